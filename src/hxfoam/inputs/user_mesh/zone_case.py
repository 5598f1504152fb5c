"""Reads a case file for `post --zone`, whose cores take their air, and perhaps their size, from a finished CFD run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hxfoam.errors import InputError, quoted
from hxfoam.inputs.air_path.duct import read_duct
from hxfoam.inputs.air_path.inlet import read_air
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.circuit import cores_in_circuits
from hxfoam.inputs.cores.core_types import check_types, located_as_written, with_types_merged
from hxfoam.inputs.cores.original_size import read_given_for
from hxfoam.inputs.document import CaseSource, open_document
from hxfoam.inputs.loader import NOMINAL_VELOCITY, build_case, locator
from hxfoam.inputs.names import safe_names
from hxfoam.inputs.schema.air import AIR_FLOW_KEYS, AirKeys
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.schema.core import IN_A_MESH, CoreKeys
from hxfoam.inputs.user_mesh.core_faces import fill_of, with_shape
from hxfoam.inputs.user_mesh.core_zones import DIMENSIONS, ZoneReader
from hxfoam.keys import Toml
from hxfoam.mesh.zone_shape import Placement
from hxfoam.model.case import Case
from hxfoam.model.core import Box
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array

_IN_A_DUCT = ("gap", "offset", "beside")


@dataclass(frozen=True, eq=False)
class ZoneCase:
    """A case file that is read only as far as is possible before the zone has been measured."""

    document: Toml  # with the types merged into the cores
    reader: CaseReader
    cores: dict[str, CoreKeys]
    written: Toml  # the document with its types, for the places of errors

    @classmethod
    def open(cls, case: Case | CaseSource) -> "ZoneCase":
        """Open a case. Only the top-level keys and those of the cores are checked, and no mesh is read."""
        if isinstance(case, Case):
            document = case.source.document
            reader = CaseReader(case.source.file, Path, files=dict(case.source.files))
        else:
            document, path = open_document(case)
            reader = CaseReader(str(path), locator(path))
        check_types(document, reader.file)
        merged = with_types_merged(document)
        keys = reader.section(CaseKeys, merged, "")
        raw = reader.attempt(getattr, keys, "cores") or {}
        cores = {name: reader.section(CoreKeys, section, f"cores.{name}") for name, section in raw.items()}
        if reader.problems:
            raise located_as_written(reader.problems, document)
        return cls(merged, reader, cores, document)

    def core_in(self, zone: str) -> str:
        """Return the name of the core that names this zone, or is named after it, or is the only core."""
        words = safe_names(list(self.cores))
        naming = [name for name, keys in self.cores.items() if keys.zone == zone]
        named = [name for name in self.cores if zone in (name, words[name])]
        if naming or named:
            return (naming or named)[0]
        if len(self.cores) == 1:
            return next(iter(self.cores))
        raise self.reader.error("cores", f"none is named {quoted(zone)}", "Name the core after the zone")

    def is_in_mesh(self, name: str) -> bool:
        """Return whether the core is described as a zone of a mesh, and not as a part of a generated duct."""
        return any(key in self.document["cores"][name] for key in IN_A_MESH)

    def zone_reader(self, name: str, folder: Path) -> ZoneReader:
        """Return the reader of a core in the OpenFOAM case in `folder`."""
        return ZoneReader.for_cores(self.reader, self.cores, folder)[name]

    def with_feeders(self, name: str) -> list[str]:
        """Return the name of a core, then that of the core that feeds it with coolant, and so on.

        In a circuit, the coolant of each core depends on all the others.
        """
        circuit_of = cores_in_circuits(self.document.get("circuits"))
        if name in circuit_of:
            return [name, *(core for core in self.cores if core != name and circuit_of.get(core) == circuit_of[name])]
        names = [name]
        while (feeder := self.cores[names[-1]].coolant.get("fed_by")) in self.cores.keys() - names:
            names.append(feeder)
        return names

    def as_written(self) -> Case:
        """Return the case as the file describes it, with a nominal air flow if it gives none."""
        air = self.document["air"]
        is_given = "fan" in self.document or any(key in air for key in (*AIR_FLOW_KEYS, "ram_pressure"))
        return self._build(self.document if is_given else self.document | {"air": air | {"velocity": NOMINAL_VELOCITY}})

    def air(self) -> Stream:
        """Return the case's air. Its mass flow is a nominal one, which must not be used."""
        problems = self.reader.problems
        keys = self.reader.section(AirKeys, self._nominal_air(), "air")
        duct = read_duct(self.reader, {}, {"": Box(np.zeros(3), np.ones(3))}, None)
        air_and_inlet = self.reader.attempt(read_air, self.reader, keys, duct, False)
        if air_and_inlet is None or problems:
            raise InputError(*problems)
        return air_and_inlet[0]

    def _nominal_air(self) -> Toml:
        air = self.document["air"]
        if isinstance(air.get("temperature"), dict):
            raise self.reader.error("air.temperature", "a profile has no place in a finished flow", "Give one value")
        state = {key: value for key, value in air.items() if key not in (*AIR_FLOW_KEYS, "ram_pressure")}
        return state | {"velocity": NOMINAL_VELOCITY}

    def with_zones(self, sizes: Mapping[str, Array], placements: Mapping[str, Placement | None]) -> Case:
        """Return a case of only these cores, in a nominal duct.

        `sizes` holds each real core's overall depth, width and height in m. The `placements` give them their shapes.
        """
        cores = {}
        for name, size in sizes.items():
            section = self.document["cores"][name]
            fill = fill_of(placements[name])
            remaining = {key: value for key, value in section.items() if key not in (*IN_A_MESH, *_IN_A_DUCT)}
            cores[name] = remaining | dict(zip(DIMENSIONS, (size * [1, fill, 1]).tolist(), strict=True))
            if fill < 1 and self.cores[name].given_for:
                given_for = vars(read_given_for(self.reader, self.cores[name], f"cores.{name}", fill))
                cores[name]["given_for"] = {
                    part: keys.model_dump(exclude_none=True) for part, keys in given_for.items()
                }
        circuit_of = cores_in_circuits(self.document.get("circuits"))
        circuits = {
            circuit_of[name]: self.document["circuits"][circuit_of[name]] for name in cores if name in circuit_of
        }
        case = self._build({"air": self._nominal_air(), "cores": cores, "circuits": circuits})
        return replace(case, cores=tuple(with_shape(self.reader, core, placements[core.name]) for core in case.cores))

    def _build(self, document: Toml) -> Case:
        try:
            return build_case(document, self.reader.file, self.reader.locate, self.reader.files)
        except InputError as error:
            raise located_as_written(error.problems, self.written) from None
