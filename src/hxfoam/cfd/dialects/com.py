"""The dialect of openfoam.com's releases."""

import re
from pathlib import Path
from typing import ClassVar

import numpy as np

from hxfoam.cfd.dialects.dialect import Dialect, LogLines
from hxfoam.cfd.dialects.release import Release
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Ints

# The weight of a core's cell when pressure is interpolated to its faces. A cell outside the cores has the weight 1.
CORE_MOBILITY = 0.001
SOURCE_RENAMED = Release(2212)  # effectivenessHeatExchangerSource became heatExchangerSource
FAN_READS_JUMP = Release(2412)  # the earliest release in which that was verified


class ComDialect(Dialect):
    distribution = "com"
    verified = (Release(1912), Release(2412))
    oldest = Release(1912)
    why_not_older = "they use the models and keywords of v1912"
    heat_solver = "chtMultiRegionSimpleFoam"
    flow_solver = "rhoSimpleFoam"
    post_processor = "postProcess"
    stops_when_converged = True
    honours_pwd = True
    log = LogLines(
        release=re.compile(r"OPENFOAM=(\d{4})"),
        region=re.compile(r"^Solving for fluid region (\S+)"),
        overlap=re.compile(r"Overlap volume: (\S+)"),
    )

    properties_file = "thermophysicalProperties"
    turbulence_file = "turbulenceProperties"
    zone_class = "regIOobject"
    air_model_files: ClassVar = {"fvOptions": "constant"}
    coolant_model_files = ("fvOptions",)
    passive_coolant_fields: ClassVar = {"p": "coolant/p", "p_rgh": "coolant/p", "AoV": "coolant/AoV"}
    sinks_are_implicit = False

    @property
    def porosity_source(self) -> str:
        return "explicitPorositySource"

    @property
    def lumped_source(self) -> str:
        return "heatExchangerSource" if self.release >= SOURCE_RENAMED else "effectivenessHeatExchangerSource"

    @property
    def fan_reads_its_jump(self) -> bool:
        return self.release >= FAN_READS_JUMP

    def mapping(self, coincides: bool) -> str:
        return "direct" if coincides else "cellVolumeWeight"

    def conductance_file(self, case: Path, region: str, time: int) -> Path:
        return case / str(time) / region / "htcConst"

    def write_region_list(self, case: Path, regions: list[str]) -> None:
        self.write(case / "constant/regionProperties", "constant/regionProperties", regions=regions)
        self.write(case / "constant/g", "g")

    def write_pressure_weights(self, case: Path, mesh: PolyMesh, core_cells: Ints) -> None:
        mobility = np.ones(mesh.cell_count)
        mobility[core_cells] = CORE_MOBILITY
        self.write(case / "0/mobility", "air/mobility", mobility=mobility)
