"""Everything that is decided about a generated case before it is written."""

import math
from dataclasses import dataclass
from functools import cached_property

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.coolants import CoupledCoolant, coolants_of
from hxfoam.cfd.couplings.choice import source_cores
from hxfoam.cfd.dialects import Release
from hxfoam.cfd.meshing.domain import Domain, generated_domain, own_domain
from hxfoam.cfd.meshing.grid import DuctGrid, plan_grid
from hxfoam.cfd.thermo import Thermo, air_thermo, possible_temperatures
from hxfoam.rating.result import Rating

# The turbulent length scale at the inlet, as a fraction of the duct's size, as downstream of a grille.
EDDY_SIZE = 0.02


@dataclass(frozen=True)
class InletTurbulence:
    """The turbulence at the inlet."""

    k: float  # in m²/s²
    omega: float  # in 1/s


@dataclass(frozen=True, eq=False)
class CaseSetup:
    """A rated case with its meshes, turbulence and fluid properties, each computed when first needed."""

    rating: Rating
    ranks: int
    release: Release
    refinement: float = 1.0  # for a mesh study: the factor on the number of cells in each direction

    @property
    def layout(self) -> CaseLayout:
        """The layout with which the case is first written."""
        return CaseLayout(self.release, flow_apart=self.rating.case.is_skewed, sources=source_cores(self.rating))

    @cached_property
    def grid(self) -> DuctGrid:
        return plan_grid(self.rating, self.refinement)

    @property
    def mesh_warnings(self) -> tuple[str, ...]:
        return () if self.rating.case.user_mesh else self.grid.warnings

    @cached_property
    def domain(self) -> Domain:
        case = self.rating.case
        if case.user_mesh:
            return own_domain(case, case.user_mesh)
        return generated_domain(case, self.grid, self.ranks, self.release)

    @cached_property
    def turbulence(self) -> InletTurbulence | None:
        """The inlet's turbulence, or None for laminar flow. By default, a flow with shear layers or wakes is turbulent.

        With the intensity I and the length scale L, k = 1.5·(I·U)² and ω = √k/(C_μ^¼·L).
        """
        case = self.rating.case
        duct = self.rating.case.duct
        flux = self.domain.inlet_flux / case.air.fluid.density(self.domain.inlet_temperature)
        sheared = case.is_obstructed or duct.no_slip or case.is_skewed or case.shroud or flux.min() < 0.4 * flux.max()
        if duct.turbulence == "laminar" or (duct.turbulence == "auto" and not sheared):
            return None
        area = duct.inlet_area
        speed = self.rating.paths["elements"].mass_flow / (area * float(case.air.fluid.density(case.air.temperature)))
        k = 1.5 * (duct.turbulence_intensity * speed) ** 2
        return InletTurbulence(float(k), math.sqrt(k) / (0.09**0.25 * EDDY_SIZE * math.sqrt(area)))

    @cached_property
    def _temperature_range(self) -> tuple[float, float]:
        return possible_temperatures(self.rating, self.domain.inlet_temperature, bool(self.layout.sources))

    @cached_property
    def air_thermo(self) -> Thermo:
        return air_thermo(self.rating, self._temperature_range)

    @cached_property
    def coolants(self) -> list[CoupledCoolant]:
        return coolants_of(self.rating, self.layout, self.domain.zones, self.domain.coolants, self._temperature_range)
