"""What the user's meshing dictionaries already hold: names that are taken, patterns, and the limit on cells."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.running.installation import ReleaseName
from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.cfd.user_case.expansion import resolved_dictionaries
from hxfoam.cfd.user_meshing.commands import MeshingCommands
from hxfoam.errors import InputError, Problem, bad_input, quoted
from hxfoam.mesh.foamfile import Dictionary, FoamFileError, Item, exists
from hxfoam.mesh.foamfile.dictionary import flattened
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.unmeshed_case import UnmeshedCase

CONTROLS = "castellatedMeshControls"
_OFF = ("false", "off", "no", "n", "f", "none", "0")


@dataclass(frozen=True, eq=False)
class MeshingDictionaries:
    """The dictionaries of the programs that mesh the case, each by its path in the case.

    An entry that neither hxfoam nor foamDictionary can resolve counts as absent. A script may yet write its file.
    """

    snappy: dict[str, Dictionary]
    others: dict[str, Dictionary]  # of the programs that make zones and patches after it

    @classmethod
    def read(cls, case: Path, commands: MeshingCommands, release: ReleaseName) -> "MeshingDictionaries":
        """Raise InputError if a snappyHexMeshDict is missing or damaged, or if none of them refines the mesh."""
        snappy = []
        for name in commands.dictionaries("snappyHexMesh"):
            variants = commands.variants(name)
            snappy += [name, *variants] if exists(case / name) or not variants else variants
        programs = filter(commands.runs, ("topoSet", "createZones", "createBaffles", "createPatch"))
        others = [name for program in programs for name in commands.dictionaries(program)]
        dictionaries = resolved_dictionaries(case, release, names=[*snappy, *others])
        found = cls(
            {name: _read(dictionaries, name) for name in snappy},
            {name: _read(dictionaries, name) for name in others if dictionaries.has(name)},
        )
        if all(_word(entries, "castellatedMesh") in _OFF for entries in found.snappy.values()):
            cause = "it is switched off, so snappyHexMesh makes no zones"
            raise bad_input(case / snappy[0], "castellatedMesh", cause, "Set it to true")
        return found

    @property
    def cell_limit(self) -> int | None:
        """The largest maxGlobalCells, or None if it cannot be read."""
        limits = []
        for entries in self.snappy.values():
            with contextlib.suppress(FoamFileError, ValueError, OverflowError):
                limits.append(int(entries.child(CONTROLS).number("maxGlobalCells")))
        return max(limits, default=None)

    @property
    def location_zones(self) -> list[str]:
        """The cell zones that openfoam.com's locationsInMesh fills from points."""
        lists = [_child(entries, CONTROLS).entries.get("locationsInMesh") for entries in self.snappy.values()]
        pairs = [pair for items in lists if isinstance(items, list) for pair in _last_list(items)]
        return [
            pair[-1] for pair in pairs if isinstance(pair, list) and isinstance(pair[-1], str) and pair[-1] != "none"
        ]

    @property
    def surface_files(self) -> list[str]:
        """The `file` of each surface, as it is written."""
        surfaces = (surface for entries in self.snappy.values() for surface in _within(_child(entries, "geometry")))
        return [_word(surface, "file") for surface in surfaces]

    def has_pattern_for(self, section: str, name: str) -> bool:
        """Return whether an entry of the user's in refinementSurfaces or refinementRegions would apply to a name."""
        try:
            return any(_child(entries, CONTROLS, section).has_match(name) for entries in self.snappy.values())
        except FoamFileError:  # a pattern that only OpenFOAM can match
            return True

    def refuse_taken_names(self, case: UnmeshedCase, background: PolyMesh) -> None:
        """Raise InputError if the case already makes a zone or patch of the name that a core or fan would get."""
        zones = dict.fromkeys(background.zones, "the background mesh") | dict(self._zones())
        patches = {patch.name: "the background mesh" for patch in background.patches} | dict(self._patches())
        rename = "Remove that entry, or give another name as `zone`"
        wanted = [(f"cores.{core.name}", "cell zone", core.zone, zones, rename) for core in case.cores]
        wanted += [(f"cores.{core.name}", "surface or patch", core.walls, patches, rename) for core in case.cores]
        for fan in case.fans:
            remedy = "Remove that entry, or rename the fan" if fan.needs_baffle else rename
            wanted.append((f"fans.{fan.name}", "cell zone", fan.zone, zones, remedy))
            remedy = "To use that baffle, remove `centre` and `axis`; otherwise remove that entry"
            wanted += [(f"fans.{fan.name}.patch", "patch", side, patches, remedy) for side in fan.baffle]
        problems = [
            Problem(case.file, place, f"{taken[name]} already has a {kind} {quoted(name)}", remedy)
            for place, kind, name, taken, remedy in wanted
            if name in taken
        ]
        if problems:
            raise InputError(*problems)

    def _zones(self) -> Iterator[tuple[str, str]]:
        """Yield the name of each cell zone, with the file that makes it."""
        for file, entries in self.snappy.items():
            names = [_word(surface, "cellZone") for surface in _within(_child(entries, CONTROLS, "refinementSurfaces"))]
            yield from ((name, file) for name in [*names, *self.location_zones])
        for file, entries in self.others.items():
            actions = (action for action in _within(entries) if _word(action, "type") == "cellZoneSet")
            yield from ((_word(action, "name"), file) for action in actions)
            if "createZones" in file:
                yield from ((name, file) for name, _ in entries.children())

    def _patches(self) -> Iterator[tuple[str, str]]:
        """Yield each name of a surface or patch, with the file that has it."""
        for file, entries in self.snappy.items():
            geometry = _child(entries, "geometry")
            yield from ((name, file) for name in geometry.entries)
            yield from ((_word(surface, "name"), file) for surface in _within(geometry))
        for file, entries in self.others.items():
            if "baffles" in entries or "patches" in entries:
                yield from ((_word(patch, "name"), file) for patch in _within(entries))


def _read(dictionaries: Dictionaries, name: str) -> Dictionary:
    path = dictionaries.case / name
    if not dictionaries.has(name):
        remedy = "Name a snappyHexMesh case as flow.case, with this file in place before it is meshed"
        raise bad_input(path, "", "there is no such file", remedy)
    try:
        return dictionaries.read(name)
    except FoamFileError as error:
        raise bad_input(
            "", "", str(error), "Correct it; `foamDictionary -expand` shows how OpenFOAM reads it"
        ) from None


def _child(entries: Dictionary, *keys: str) -> Dictionary:
    """Return the sub-dictionary at these keywords, or an empty one."""
    for key in keys:
        entries = dict(entries.children()).get(key) or Dictionary(entries.path)
    return entries


def _word(entries: Dictionary, key: str) -> str:
    """Return an entry that is one word, or else an empty string."""
    try:
        return entries.word(key)
    except FoamFileError:
        return ""


def _last_list(items: list[Item]) -> list[Item]:
    return next((item for item in reversed(items) if isinstance(item, list)), [])


def _within(entries: Dictionary) -> Iterator[Dictionary]:
    """Yield all dictionaries within this one, at any depth and in lists too."""
    for item in flattened(list(entries.entries.values())):
        if isinstance(item, Dictionary):
            yield item
            yield from _within(item)
