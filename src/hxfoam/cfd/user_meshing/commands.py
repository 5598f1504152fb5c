"""The commands that mesh the user's case: its own script, or else the usual commands for its dictionaries."""

import glob
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.templates import render
from hxfoam.cfd.user_case.case_entries import ORIGINAL_FOLDERS
from hxfoam.errors import bad_input, quoted
from hxfoam.mesh.foamfile import exists

ALLMESH = "Allmesh"
_SCRIPT_PATTERNS = (ALLMESH, "Allrun", "Allmesh*", "Allrun.pre", "Allrun.mesh", "Allpre*", "Allrun*", "*.sh")
# In their order. One other than blockMesh and snappyHexMesh is run only if the case has its dictionary.
_USUAL_COMMANDS = (
    "surfaceFeatureExtract",
    "surfaceFeatures",
    "blockMesh",
    "snappyHexMesh -overwrite",
    "topoSet",
    "createZones",
    "createBaffles -overwrite",
    "createPatch -overwrite",
)
_COMMENT = re.compile(r"(^|\s)#.*")
_SEPARATOR = re.compile(r";|&&|\|\|")
_MESSAGE = re.compile(r"\s*(echo|printf)\b")
_CALLED_SCRIPT = re.compile(r"(?:^\s*|\b(?:sh|bash|source|then|do)\s+|\.\s+)(?:\./)?([\w./-]+)")
_ASSIGNMENT = re.compile(r"\s*(export\s+)?\w+=")
# A solver, which is neither a converter such as gmshToFoam nor a tool that only prepares or shows the fields.
_SOLVER = re.compile(r"getApplication|\$\{?application\b|\bfoamRun\b|\b(?!potential|para)[a-z]\w*(?<!To)Foam(?![\w/.])")
_DICTIONARY = re.compile(r"""-dict\s+["']?(?:\./)?([^\s"']+)""")
_UNIFORM_SCALE = re.compile(r"""\s*(?:-scale\s+["']?|["']scale=)(?:\(\s*(\S+)\s+\1\s+\1\s*\)|([-+.\deE]+))["']?\s*""")
_REDIRECTION = re.compile(r"\s-parallel\b|\s*(\d?>|&>|\|).*")


@dataclass(frozen=True)
class MeshingCommands:
    """A shell script that meshes the case. It is only searched for the names of programs, and never interpreted."""

    script: Path  # the user's own; if there is none, where the one that hxfoam writes would be
    statements: tuple[str, ...]  # with those of the scripts that it calls
    written: str | None = None  # the text of an Allmesh that the copy is to get
    note: str | None = None  # why it gets one

    @property
    def name(self) -> str:
        """The script that meshes the copy."""
        return ALLMESH if self.written else self.script.name

    def runs(self, program: str) -> bool:
        return bool(self._positions(program))

    def runs_twice(self, program: str) -> bool:
        """Return whether a program is run with several dictionaries, or again after one has been changed."""
        positions = self._positions(program)
        is_edited = any(positions[0] < edit < positions[-1] for edit in self._positions("(foamDictionary|sed|cp|ln)"))
        return len(self.dictionaries(program)) > 1 or is_edited

    def dictionaries(self, program: str) -> list[str]:
        """Return the dictionaries that a program is run with, relative to the case."""
        named = (_DICTIONARY.search(self.statements[position]) for position in self._positions(program))
        default = f"system/{program}Dict"
        names = list(dict.fromkeys(match[1] if match else default for match in named)) or [default]
        for name in names:
            if name.startswith(("/", "~")) or "$" in name or ".." in Path(name).parts:
                cause = f"it runs {program} with {quoted(name)}, which hxfoam cannot find in a copy of the case"
                raise bad_input(self.script, "", cause, "Name a file within the case, without variables")
        return names

    def variants(self, dictionary: str) -> list[str]:
        """Return the files that the script may put in a dictionary's place, such as snappyHexMeshDict.fine."""
        case, name = self.script.parent, Path(dictionary).name
        is_replaced = any(name in self.statements[position] for position in self._positions("(cp|ln|mv|sed|cat)"))
        files = sorted((case / dictionary).parent.glob(f"{glob.escape(name)}?*")) if is_replaced else []
        return [str(file.relative_to(case)) for file in files if file.is_file() and file.suffix != ".gz"]

    def scale_after(self, program: str) -> float:
        """Return the factor by which transformPoints scales the mesh after a program has run.

        Raises InputError if it turns or moves the mesh, since a core's position is given in the finished mesh.
        """
        start = min(self._positions(program), default=len(self.statements))
        later = (self.statements[position] for position in self._positions("transformPoints") if position > start)
        return math.prod(map(self._scale_of, later), start=1.0)

    def _scale_of(self, statement: str) -> float:
        match = _UNIFORM_SCALE.fullmatch(_REDIRECTION.sub("", statement.partition("transformPoints")[2]))
        try:
            factor = float(match[1] or match[2]) if match else math.nan
        except ValueError:
            factor = math.nan
        if not 0 < factor < math.inf:
            cause = "it moves the mesh, and hxfoam can follow only a scaling by one number"
            remedy = "Put the blocks and the surfaces in their final position, and remove this command"
            raise bad_input(self.script, quoted(statement.strip()), cause, remedy)
        return factor

    def _positions(self, program: str) -> list[int]:
        pattern = re.compile(rf"(?<![\w.-]){program}(?![\w./-])")
        return [position for position, statement in enumerate(self.statements) if pattern.search(statement)]


def find_commands(case: Path, needs_baffles: bool) -> MeshingCommands:
    """Return the first of the case's scripts that runs snappyHexMesh, or else the usual commands.

    A script that goes on to solve the case is copied as Allmesh, which ends before the solver.
    """
    for script in (file for pattern in _SCRIPT_PATTERNS for file in sorted(case.glob(pattern)) if file.is_file()):
        lines = _lines_of(script)
        whole = MeshingCommands(script, tuple(_statements(case, lines, (script,))))
        if not whole.runs("snappyHexMesh"):
            continue
        _refuse_own_path(case, whole)
        end = _line_of_solver(case, script, lines)
        if end is None or (case / ALLMESH).exists():
            return whole
        stop = f"exit 0    # Added by hxfoam: this copy of {script.name} ends before the solver."
        note = f"{script.name} also solves the case, so the copy has an {ALLMESH} that ends before the solver."
        statements = tuple(_statements(case, lines[:end], (script,)))
        return MeshingCommands(script, statements, "\n".join([*lines[:end], stop, *lines[end:], ""]), note)
    return _usual_commands(case, needs_baffles)


def _refuse_own_path(case: Path, commands: MeshingCommands) -> None:
    """Refuse a script that names the case's folder in full, since its copy would then work on the user's own files."""
    paths = "|".join(re.escape(os.fsencode(path).decode("latin-1")) for path in (case.resolve(), case.absolute()))
    for statement in commands.statements:
        if re.search(rf"({paths})(?![\w.-])", statement):
            cause = "it names the case's own folder, so a copy of this script would work there too"
            raise bad_input(
                commands.script, quoted(statement.strip()), cause, 'Use a relative path, or "$(dirname "$0")"'
            )


def _usual_commands(case: Path, needs_baffles: bool) -> MeshingCommands:
    if (case / ALLMESH).exists():
        raise bad_input(case / ALLMESH, "", "it does not run snappyHexMesh", "Add that command, or rename this file")
    commands = [
        command
        for command in _USUAL_COMMANDS
        if exists(case / f"system/{command.split()[0]}Dict") or (needs_baffles and command.startswith("createBaffles"))
    ]
    originals = next((name for name in ORIGINAL_FOLDERS if (case / name).is_dir()), None)
    text = render("user_meshing/Allmesh", commands=commands, originals=originals)
    note = f"The case has no meshing script, so the copy has an {ALLMESH} that runs {'; '.join(commands)}."
    return MeshingCommands(case / ALLMESH, tuple(commands), text, note)


def _line_of_solver(case: Path, script: Path, lines: list[str]) -> int | None:
    """Return the index of the first line after snappyHexMesh's that starts a solver, or None if there is none."""
    has_meshed = False
    for index, line in enumerate(lines):
        commands = MeshingCommands(script, tuple(_statements(case, [line], (script,))))
        solves = any(
            _SOLVER.search(statement) and not _ASSIGNMENT.match(statement) for statement in commands.statements
        )
        if has_meshed and solves:
            return index
        has_meshed |= commands.runs("snappyHexMesh")
    return None


def _lines_of(script: Path) -> list[str]:
    """Return a script's lines. One that ends with a backslash or an operator stays joined to the next."""
    return re.split(r"(?<!\\)(?<!&&)(?<!\|)\n", script.read_bytes().decode("latin-1").removesuffix("\n"))


def _statements(case: Path, lines: list[str], callers: tuple[Path, ...]) -> Iterator[str]:
    """Yield the statements in these lines, without comments and messages, and those of the scripts that they call."""
    for line in lines:
        for statement in _SEPARATOR.split(_COMMENT.sub(r"\1", line).replace("\\\n", " ").replace("\n", " ")):
            if _MESSAGE.match(statement):
                continue
            yield statement
            for called in (case / name[:200] for name in _CALLED_SCRIPT.findall(statement) if name[0] != "/"):
                if called.is_file() and called not in callers:
                    yield from _statements(case, _lines_of(called), (*callers, called))
