"""The dialect of openfoam.org's releases, whose solvers are modules of foamRun and foamMultiRun."""

import re
from pathlib import Path
from typing import ClassVar

import numpy as np

from hxfoam.cfd.dialects.dialect import Dialect, LogLines
from hxfoam.cfd.dialects.release import Release
from hxfoam.cfd.names import AIR
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Ints

SOURCES_RENAMED = Release(12)  # the porosity and heat-exchanger models got their present names


class OrgDialect(Dialect):
    distribution = "org"
    verified = (Release(13),)
    oldest = Release(13)
    why_not_older = "before 13, a region's flow cannot be held fixed, as the coolant's must be"
    heat_solver = "foamMultiRun"
    flow_solver = "foamRun"
    post_processor = "foamPostProcess"
    stops_when_converged = False
    honours_pwd = False
    log = LogLines(
        release=re.compile(r"Build +: (\d+|dev)\b"),
        region=re.compile(r"^(\S+) +\w+: +Solving for "),
        overlap=re.compile(r"Overlapping volume = (\S+)|No couplings found"),
    )

    properties_file = "physicalProperties"
    turbulence_file = "momentumTransport"
    zone_class = "cellZoneList"
    air_model_files: ClassVar = {"fvModels": "constant", "fvConstraints": "system"}
    coolant_model_files = ("fvModels",)
    passive_coolant_fields: ClassVar = {"p": "coolant/p"}
    decompose_options = ("-constant",)  # the conductance field is in constant/
    sinks_are_implicit = True
    lumped_source_needs_flow = True

    @property
    def porosity_source(self) -> str:
        return "porosityForce" if self.release >= SOURCES_RENAMED else "explicitPorositySource"

    @property
    def lumped_source(self) -> str:
        return "effectivenessHeatExchanger" if self.release >= SOURCES_RENAMED else "effectivenessHeatExchangerSource"

    def mapping(self, coincides: bool) -> str:
        return "matching" if coincides else "intersection"

    def conductance_file(self, case: Path, region: str, time: int) -> Path:
        return case / "constant" / region / "htc"

    def write_region_list(self, case: Path, regions: list[str]) -> None:
        """Write only `g`, since the regions are listed in controlDict."""
        self.write(case / "constant" / AIR / "g", "g")

    def write_pressure_weights(self, case: Path, mesh: PolyMesh, core_cells: Ints) -> None:
        is_outside = np.ones(mesh.cell_count, bool)
        is_outside[core_cells] = False
        owner_is_outside = is_outside[mesh.owner[: len(mesh.neighbour)]]
        on_core = owner_is_outside != is_outside[mesh.neighbour]
        for name, values, meaning in (
            ("pBlendingMean", on_core, "1 on the faces that bound a core, where pWeightsMean applies."),
            (
                "pWeightsMean",
                owner_is_outside,
                "The owner's weight in a face's pressure: 1 if it is outside the cores.",
            ),
        ):
            self.write(case / "0" / name, "air/faceField", values=values, meaning=meaning)
        self.write(case / "constant/polyMesh/faceZones", "air/faceZones", faces=np.flatnonzero(on_core))
