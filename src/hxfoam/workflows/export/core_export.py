"""The data of a core that every export format needs: zone, axes, porous coefficients and heat table.

The transverse factor is the porous resistance across the air direction divided by that along it.
"""

import re
from dataclasses import dataclass, replace

from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.names import upstream_zone
from hxfoam.errors import bad_input
from hxfoam.exchangers.core_cells import tube_direction
from hxfoam.exchangers.performance import Performance
from hxfoam.mesh.shaped_frame import is_bent
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Array
from hxfoam.rating.result import Rating
from hxfoam.workflows.export.heat_table import HeatTable, tabulate

# Without thin cell layers at a core's faces, OpenFOAM underpredicts Δp by about (U relaxation factor)/(1 + 2·factor).
# That is 0.5 % at a factor of 100, which is also the least that STAR-CCM+'s manual advises. But where air can bypass
# the core, the iterations needed to converge grow with the factor, so a user's own OpenFOAM case gets a lower one.
TRANSVERSE_FACTOR = 100.0
USER_CASE_TRANSVERSE_FACTOR = 10.0


@dataclass(frozen=True, eq=False)
class CoreExport:
    """One core, as the export templates see it."""

    core: Core
    zone: str  # the name of its cell zone
    depth_ratio: float  # the zone's depth divided by the core's
    viscous: float  # the Darcy coefficient G, in 1/m²
    inertial: float  # the Forchheimer coefficient H, in 1/m
    transverse_factor: float
    axes: Array  # unit vectors as rows: along the air flow, along the width, along the height
    tube_direction: Array
    point: Performance  # the operating point, from the analytic model
    table: HeatTable

    @property
    def face_zone(self) -> str:
        """The name of the face zone on the core's air inlet face."""
        return upstream_zone(self.core)

    @property
    def mean_temperature(self) -> float:
        """The mean temperature of the air in the core, in K."""
        return float(self.point.state.air_temperature)

    @property
    def velocity_coefficients(self) -> tuple[float, float]:
        """P_v in kg/(m³·s) and P_i in kg/m⁴ of Δp/L = P_v·v + P_i·v², at the air's mean temperature in the core."""
        fluid = self.table.air.fluid
        mean = self.mean_temperature
        return self.viscous * float(fluid.viscosity(mean)), self.inertial * float(fluid.density(mean)) / 2

    def principal(self, coefficient: float) -> list[float]:
        """Return a porous coefficient along each of the three axes, scaled so that the zone has the core's Δp."""
        coefficient /= self.depth_ratio
        return [coefficient, coefficient * self.transverse_factor, coefficient * self.transverse_factor]


def core_exports(
    rating: Rating, air_flow_ratios: Array, coolant_flow_ratios: Array, default_factor: float = TRANSVERSE_FACTOR
) -> list[CoreExport]:
    """Return the export data of each core.

    The ratios are the heat table's flows divided by the operating flows. `default_factor` is the transverse factor of
    the cores that state none.
    """
    case = rating.case
    entries = []
    for rated in rating.cores:
        core = rated.core
        porous = rated.characteristic.porous
        point = rated.analytic
        air = replace(case.air, temperature=point.air_inlet, mass_flow=point.air_flow)
        table = tabulate(
            rated.characteristic, air, point.coolant_stream(core.coolant), air_flow_ratios, coolant_flow_ratios
        )
        frame = frame_of(case, core)
        if is_bent(frame):
            cause = (
                f"its zone is bent, so its {len(frame.parts)} flat parts need a resistance each, in zones of their own"
            )
            remedy = "Give each part a zone and a core, or let `hxfoam run` add them"
            raise bad_input(case.source.file, f"cores.{core.name}", cause, remedy)
        transverse_factor = core.transverse_factor if _states_factor(case, core) else default_factor
        zone = _zone_of(case, core)
        tubes = tube_direction(core, frame)
        entries.append(
            CoreExport(
                core,
                zone,
                frame.size[0] / core.depth,
                float(porous.viscous),
                float(porous.inertial),
                transverse_factor,
                frame.axes,
                tubes,
                point,
                table,
            )
        )
    return entries


def _zone_of(case: Case, core: Core) -> str:
    """Return the cell zone that the case file names, if that is a valid OpenFOAM word, or else the core's name."""
    stated = str(case.source.cores[core.name].get("zone", ""))
    return stated if re.fullmatch(r"[A-Za-z_][\w.-]*", stated, re.ASCII) else core.word


def _states_factor(case: Case, core: Core) -> bool:
    """Return whether the case file gives this core a `transverse_factor`."""
    sections = case.source.cores[core.name].values()
    return any(isinstance(keys, dict) and "transverse_factor" in keys for keys in sections)
