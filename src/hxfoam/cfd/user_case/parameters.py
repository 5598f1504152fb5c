"""Finding where flow.parameters go in a user's case, and checking that each reaches the solver.

A parameter replaces the value of an entry in the working copy, and OpenFOAM's macros carry it on from there. A field
that OpenFOAM has written has no macros left, so its boundary conditions that depend on a parameter are taken again from
the field as the user wrote it, in the first time folder or in 0.orig.
"""

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hxfoam.cfd.user_case.assignments import fitted, numbers_of
from hxfoam.cfd.user_case.case_entries import ORIGINAL_FOLDERS, CaseEntries, CaseFile, Origin, StartField
from hxfoam.cfd.user_case.entries import Entry, EntryKind, Keys
from hxfoam.cfd.user_case.references import located
from hxfoam.cfd.user_case.restart_fields import BOUNDARY, INTERNAL
from hxfoam.errors import BadValue, InputError, Problem, quoted
from hxfoam.mesh.polymesh import Patch
from hxfoam.mesh.reading import parse_patches
from hxfoam.mesh.subdomains import Subdomains, times_in
from hxfoam.model.user_flow import Parameter
from hxfoam.warning import LabelledWarning

# The dictionaries in system/ that a solver reads. The others belong to tools, which are not run again.
_SOLVER_DICTIONARIES = re.compile(r"constant/.*|system/(controlDict|fv[A-Z]\w+|functions|decomposeParDict)")
_TOOL_DICTIONARIES = re.compile(r"system/(\w*Mesh\w*|create\w+|set\w+|topoSet|changeDictionary|mapFields)Dict.*")
# The top-level entries that a solver reads by name. Any other is taken for a variable, which acts only through macros.
_KEYWORDS = re.compile(
    r"application|solver|(start|end)Time|deltaT|write(Control|Interval)|numberOfSubdomains|method|value|referenceLevel"
    r"|nu|mu|rho|beta|TRef|Prt?|pRef|dpdt|(transport|viscosity|radiation)Model|simulationType|radiation|solverFreq"
)
_OF_EVERY_FIELD = ("dimensions", INTERNAL)
_MOST_LISTED = 60
_SAME_NUMBER = 1e-5  # relative; OpenFOAM writes six digits by default


@dataclass
class CaseEdits:
    """What the parameters change in the working copy."""

    written: dict[str, str] = field(default_factory=dict)  # the text of each parameter, by its name
    files: dict[Path, dict[Keys, str]] = field(default_factory=dict)  # the new text of entries, by the user's file
    # By field: the file that has its macros, and the patches that take their conditions from there.
    restored: dict[str, tuple[Path, set[str]]] = field(default_factory=dict)
    initial_values: set[str] = field(default_factory=set)  # the fields whose internalField depends on a parameter
    warnings: list[str] = field(default_factory=list)


def plan_edits(case: Path, state: Subdomains, parameters: Mapping[str, Parameter], file: str) -> CaseEdits:
    """Return the edits for a run that starts from `state`. Raises InputError, in the case file `file`."""
    if not parameters:
        return CaseEdits()
    planner = _Planner(CaseEntries.read(case, state), state, parse_patches(state.mesh_file(0, "boundary")))
    problems: list[Problem] = []
    for name in sorted(parameters, key=lambda name: "/" not in name):  # a path may mend what a name cannot reach
        try:
            planner.add(name, parameters[name])
        except BadValue as error:
            problems += error.at(file, f"flow.parameters.{name}").problems
    if problems:
        raise InputError(*problems)
    planner.edits.written = {name: planner.edits.written[name] for name in parameters}
    return planner.edits


@dataclass
class _Planner:
    entries: CaseEntries
    state: Subdomains
    patches: Iterable[Patch]
    edits: CaseEdits = field(default_factory=CaseEdits)

    def add(self, name: str, parameter: Parameter) -> None:
        """Plan one parameter. Raises BadValue if the solver would not get it."""
        if any((self.entries.case / word).is_file() for word in re.findall(r"[A-Za-z_]\w*", parameter.text)):
            raise BadValue(f"{quoted(parameter.text)} names a file", "Make a case for each file, and vary flow.case")
        found = self._at_path(name) if "/" in name else self._named(name)
        for file, entry in found:
            text = fitted(parameter, entry, file.entries[: file.entries.index(entry)])
            if self.edits.files.setdefault(entry.file, {}).setdefault(entry.keys, text) != text:
                raise BadValue("another parameter gives the same entry another value", "Remove one of them")
            self.edits.written.setdefault(name, text)
        changed = [entry for _, entry in found]
        dependents = {file: file.depending_on(changed) for file in self.entries.files}
        for file, own in dependents.items():
            _refuse_in_file_names(file, own)
        used_in_fields = [self._reaches_field(one, dependents[one.source]) for one in self.entries.fields]
        is_used = any(used_in_fields) or any(_reaches_solver(f, dependents[f]) for f in self.entries.dictionaries)
        if "/" not in name:
            self._check_lost_macros(name, changed, is_used)
        self._check_use(name, changed, dependents, is_used)

    def _named(self, name: str) -> list[tuple[CaseFile, Entry]]:
        """Return each top-level entry of this name, with the file through which it is read."""
        defined = [
            (file, entry)
            for file in self.entries.files
            for entry in file.entries
            if entry.kind == EntryKind.VALUE and len(entry.keys) == 1 and entry.keys[0] not in _OF_EVERY_FIELD
        ]
        if found := [(file, entry) for file, entry in defined if entry.keys == (name,)]:
            return found
        # Variables are listed first, and the entries of meshing tools last.
        defined.sort(key=lambda pair: (pair[1].file == pair[0].path, bool(_TOOL_DICTIONARIES.fullmatch(pair[0].name))))
        names = _listed(entry.keys[0] for _, entry in defined)
        remedy = f'Choose among {names}; or give a quoted path, such as "0/U/boundaryField/inlet/value"'
        raise BadValue(f"the case defines no top-level entry {quoted(name)} that has a value", remedy)

    def _at_path(self, name: str) -> list[tuple[CaseFile, Entry]]:
        """Return the entry that a path such as 0/U/boundaryField/inlet/value names."""
        file, keys = self._file_of(name.split("/"))
        values = [entry for entry in file.entries if entry.kind == EntryKind.VALUE]
        found = [entry for entry in values if _unquoted(entry.path) == keys]
        if not found:
            paths = [_unquoted(entry.path) for entry in values]
            depth = max((n for n in range(len(keys) + 1) for path in paths if path[:n] == keys[:n] != path), default=0)
            known = _listed(path[depth] for path in paths if path[:depth] == keys[:depth] != path)
            within = "/".join([file.name, *keys[:depth]])
            raise BadValue(f"{file.name} has no entry {quoted('/'.join(keys))} with a value", f"{within} has {known}")
        for entry in (entry for entry in found if entry.file != file.path):
            uses = [o for f in self.entries.files for o in f.entries if (o.file, o.start) == (entry.file, entry.start)]
            if len(uses) > 1:
                shared = os.path.relpath(entry.file, self.entries.case)
                cause = f"that entry stands in {shared}, which is included in other places too"
                raise BadValue(cause, f"To set it in all of them, name it {quoted('/'.join([shared, *entry.keys]))}")
        return [(file, entry) for entry in found]

    def _file_of(self, parts: list[str]) -> tuple[CaseFile, Keys]:
        """Split a path into its file and its keywords. A field is named by any time folder, or by 0.orig."""
        case = self.entries.case
        if parts[0] in ("0", self.state.time, *times_in(case), *ORIGINAL_FOLDERS):
            for one in (one for one in self.entries.fields if one.name == parts[1]):
                return one.source, tuple(parts[2:])
        files = {entry.file for file in self.entries.files for entry in file.entries}
        for count in range(1, len(parts) + 1) if "".join(parts).isprintable() else ():
            if (path := located(case.joinpath(*parts[:count]))) in files:
                return CaseFile.read(case, path), tuple(parts[count:])
        known = [f"0/{one.name}" for one in self.entries.fields] + [file.name for file in self.entries.dictionaries]
        raise BadValue("this path begins with no file of the case", f"Begin it with one of {_listed(known)}")

    def _reaches_field(self, one: StartField, dependents: list[Entry]) -> bool:
        """Plan that a field's boundary conditions get the parameter, and return whether it acts on the field."""
        keys = {entry.path[1] for entry in dependents if len(entry.path) > 1 and entry.path[0] == BOUNDARY}
        is_everywhere = any(key.startswith(("$", "#")) for key in keys) or any(
            entry.path == (BOUNDARY,) for entry in dependents
        )
        patches = [
            patch
            for patch in self.patches
            if (key := one.source.key_for(patch)) and (is_everywhere or key in keys) and "processor" not in patch.kind
        ]
        is_initial = any(entry.path == (INTERNAL,) for entry in dependents)
        acts_otherwise = any(entry.path[0] in ("sources", "referenceLevel") for entry in dependents)
        if is_initial:
            self.edits.initial_values.add(one.name)
        if one.source is not one.start and (patches or acts_otherwise or (is_initial and not one.is_solved)):
            for patch in patches:
                self._check_restorable(one, patch, dependents)
            self.edits.restored.setdefault(one.name, (one.source.path, set()))[1].update(p.name for p in patches)
        return bool(patches) or acts_otherwise or (is_initial and (one.source is one.start or not one.is_solved))

    def _check_restorable(self, one: StartField, patch: Patch, dependents: list[Entry]) -> None:
        """Refuse a patch whose condition at the start is not the one that the user's field gives it."""
        key = one.source.key_for(patch) or ""
        remedy = f"Remove the later times and any processor folders, and make the first time's {one.name} a copy of it"
        original, now = one.source.words_at(BOUNDARY, key, "type"), one.start.words_at(BOUNDARY, patch.name, "type")
        is_type_set = any(entry.path == (BOUNDARY, key, "type") for entry in dependents)
        is_profile = one.start.words_at(BOUNDARY, patch.name, "value")[:1] == ["nonuniform"] and now == ["fixedValue"]
        stated = one.source.words_at(BOUNDARY, key, "value")
        is_uniform = stated[:1] == ["uniform"] or (
            stated == [f"${INTERNAL}"] and one.source.words_at(INTERNAL)[:1] == ["uniform"]
        )
        has_other_type = original and now and original != now and not is_type_set and "$" not in original[0]
        if has_other_type or (is_profile and is_uniform and patch.size):
            cause = f"{one.start.name} has another condition on {patch.name} than {one.source.name}, which uses it"
            raise BadValue(cause, remedy)
        is_listed = any("nonuniform" in entry.words for entry in one.source.entries if entry.path[1:2] == (key,))
        if self.state.count > 1 and is_listed:
            cause = f"{one.source.name} lists values for the faces of {patch.name}, and the case is decomposed"
            raise BadValue(cause, "Reconstruct the case, and remove its processor folders")

    def _check_lost_macros(self, name: str, changed: list[Entry], is_used: bool) -> None:
        """Refuse or warn where a field may have used a variable before OpenFOAM wrote it, and has no original."""
        lost = [one for one in self.entries.fields if one.origin != Origin.USER]
        if not lost or _KEYWORDS.fullmatch(name):
            return
        present = [math.hypot(*numbers_of(entry)) for entry in changed if numbers_of(entry)]
        # A boundary value of zero is taken to come from no variable, unless that is zero too.
        values = [(one, entry) for one in lost for entry in self._unset_values(one)]
        values = [(one, entry) for one, entry in values if any(numbers_of(entry)) or 0 in present]
        equal = [(one, entry) for one, entry in values if _holds(entry, present)]
        certain = [(one, entry) for one, entry in equal if one.origin == Origin.OPENFOAM]
        has_macros = any(entry.mentions for one in self.entries.fields for entry in one.source.entries)
        written = [(one, entry) for one, entry in values if one.origin == Origin.OPENFOAM or not has_macros]
        surely_written = [(one, entry) for one, entry in written if one.origin == Origin.OPENFOAM]
        if not (suspects := certain or equal or (surely_written if is_used else written)):
            return
        names = _listed(one.start.name for one, _ in suspects)
        paths = _listed(quoted("/".join(["0", one.name, *entry.path])) for one, entry in suspects)
        cause = f"OpenFOAM has written {names} with any macros expanded, so a value there that came from {name}"
        remedy = f"Put the fields as you wrote them into 0.orig, or set such a value by its path: {paths}"
        if certain or not is_used:
            raise BadValue(f"{cause} would stay as it is", remedy)
        self.edits.warnings.append(_warning(name, f"{cause} has stayed as it was", remedy))

    def _unset_values(self, one: StartField) -> list[Entry]:
        """Return the numbers and vectors in a field's boundary conditions that no parameter sets by its path."""
        in_boundary = (entry for entry in one.start.entries if entry.path[0] == BOUNDARY and numbers_of(entry))
        return [entry for entry in in_boundary if entry.keys not in self.edits.files.get(entry.file, {})]

    def _check_use(
        self, name: str, changed: list[Entry], dependents: Mapping[CaseFile, list[Entry]], is_used: bool
    ) -> None:
        """Refuse a parameter that only meshing uses, and warn of one that does not reach the solver in full."""
        tools = _listed(
            file.name
            for file, own in dependents.items()
            if _TOOL_DICTIONARIES.fullmatch(file.name)
            and any(entry.file == file.path or len(entry.path) > 1 for entry in own)
        )
        if tools and not is_used:
            cause = f"only {tools} uses it, and hxfoam does not mesh or prepare the case again"
            raise BadValue(cause, "Make a case for each value, and vary flow.case")
        if tools:
            texts = f"{tools} uses it too, and was not run again", "If that matters, make a case for each value"
        elif is_used:
            return
        elif any(entry.path == (INTERNAL,) for own in dependents.values() for entry in own):
            texts = "it sets only initial values, which a solved start replaces", "Start from the first time"
        elif any(_is_function(file, entry) for file, own in dependents.items() for entry in own):
            texts = "only function objects use it, so it does not change the flow", "Use it in a boundary condition"
        else:
            texts = "nothing in the case uses it, so it has no effect", f"Refer to it as ${changed[0].keys[-1]}"
        self.edits.warnings.append(_warning(name, *texts))


def _holds(entry: Entry, sizes: list[float]) -> bool:
    """Return whether an entry's number, its vector's length or a component is one of these sizes, other than 0 or 1."""
    own = [*map(abs, numbers_of(entry)), math.hypot(*numbers_of(entry))]
    return any(math.isclose(number, size, rel_tol=_SAME_NUMBER) for number in own for size in set(sizes) - {0, 1})


def _warning(name: str, finding: str, remedy: str) -> str:
    return LabelledWarning(f"flow.parameters.{name}: {finding}.", f"{remedy}.")


def _reaches_solver(file: CaseFile, dependents: list[Entry]) -> bool:
    """Return whether any of these entries of a dictionary is one that the solver reads."""
    if not _SOLVER_DICTIONARIES.fullmatch(file.name):
        return False
    return any(
        _KEYWORDS.fullmatch(entry.path[0]) if len(entry.path) == 1 else file.name != "system/controlDict"
        for entry in dependents
        if not _is_function(file, entry)
    )


def _is_function(file: CaseFile, entry: Entry) -> bool:
    return entry.path[0] == "functions" or (file.name == "system/functions" and len(entry.path) > 1)


def _refuse_in_file_names(file: CaseFile, dependents: list[Entry]) -> None:
    """Refuse a parameter that chooses a file, since the working copy holds the files that the case names as it is."""
    for reference in file.references:
        uses = (entry for entry in dependents if entry.file == located(reference.file))
        names = {entry.keys[-1] for entry in dependents} & set(re.findall(r"\$\{?[:/!]?(\w+)", reference.written))
        if names and any(reference.token in entry.tokens for entry in uses):
            cause = f"{file.name} uses it in the name of a file, {quoted(reference.written)}"
            raise BadValue(cause, "Choose between the files with #ifeq, or make a case for each and vary flow.case")


def _unquoted(keys: Keys) -> Keys:
    return tuple(key.strip('"') for key in keys)


def _listed(names: Iterable[str]) -> str:
    unique = list(dict.fromkeys(names))
    return ", ".join(unique[:_MOST_LISTED]) + (", …" if len(unique) > _MOST_LISTED else "")
