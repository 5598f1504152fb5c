"""Read the air from any solved case, generated or the user's, with that solver's own conventions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hxfoam.cfd.names import AIR
from hxfoam.cfd.user_case.frozen_air import HXFOAM_RESULT_KEY
from hxfoam.measure.air_fields import AirFields, FaceValues
from hxfoam.measure.boundary_heat import boundary_heat
from hxfoam.measure.case_fields import CaseFields, SolvedCase
from hxfoam.measure.convection import is_known
from hxfoam.measure.face_pressure import MomentumFlux, free_air_pressure
from hxfoam.measure.heat_flux import heat_flux, specific_energy
from hxfoam.measure.schemes import Schemes
from hxfoam.measure.stencil import Stencil
from hxfoam.measure.stored_air import is_stored, stored_fields, stored_fluid
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import SubMesh
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array
from hxfoam.warning import LabelledWarning


@dataclass(frozen=True, eq=False)
class SolvedAir:
    """The air in a solved case. Reading raises FoamFileError if a file is damaged, and may raise UnknownDensity."""

    state: Subdomains  # the flow: flux, pressure and U; and T, if the case has it and `heat` is None
    air: Stream | None = None  # the density of kinematic fields, and the fluid and temperature if the case has none
    suffix: str = ""  # "Mean" to prefer time-averaged fields where they exist
    heat: Subdomains | None = None  # a separate heat solution on this flux, from which T is read
    flux_name: str | None = None  # a corrected flux to read in place of phi
    stated_density: float | None = None  # kg/m³; overrules that of `air`
    stated_specific_heat: float | None = None  # J/(kg·K); overrules the case's
    ignore_temperature: bool = False  # take the flow as cold, even if the case has a field T

    @cached_property
    def flow_case(self) -> SolvedCase:
        return SolvedCase(self.state, self.suffix, self.air, self.stated_density, self.stated_specific_heat)

    @cached_property
    def heat_case(self) -> SolvedCase:
        """Return the case whose energy equation gave the temperature."""
        return replace(self.flow_case, subdomains=self.heat, suffix="") if self.heat else self.flow_case

    @property
    def has_temperature(self) -> bool:
        return not self.ignore_temperature and self.heat_case.name_of("T") is not None

    @cached_property
    def fluid(self) -> Fluid:
        """Return the fluid with the solver's c_p(T).

        Its density has the right trend only, and the rest are placeholders.
        """
        return stored_fluid(self.state) if is_stored(self.state) else self.heat_case.fluid

    def fields(self, submesh: SubMesh) -> AirFields:
        """Return the air in a sub-mesh. Around the selected cells, the face values follow the solver's schemes."""
        if is_stored(self.state):
            return stored_fields(self.state, submesh)
        flux, by_mass = submesh.flux(self.state, self._flux_name)
        flux = flux if by_mass else flux * self.flow_case.density
        stencil = Stencil.within(submesh.mesh, submesh.near_selected())
        flow = CaseFields(self.flow_case, partial(_values, submesh, self.state))
        heat = CaseFields(self.heat_case, partial(_values, submesh, self.heat)) if self.heat else flow
        air = self._with_upwind_faces(submesh, flux, flow, heat)
        self._set_heat_flux(air, stencil, heat)
        self._set_pressure(air, stencil, flow, submesh)
        return air

    def boundary_heat(self) -> dict[str, float]:
        """Return the heat leaving through each patch, in W, counted from the enthalpy at the ambient temperature."""
        return boundary_heat(self.heat_case, self.state, self._flux_name) if self.has_temperature else {}

    def warnings(self) -> Iterator[str]:
        """Yield a warning for each convection scheme of the case that the measurement can only approximate."""
        terms = []
        if not self._is_free_of_oscillation:
            terms.append((self.flow_case, "U", "Δp"))
        if self.has_temperature and not self._is_carried_upwind:
            terms.append((self.heat_case, self.heat_case.energy_field, "the duty"))
        for case, field, figure in terms:
            if case.schemes and not is_known(scheme := case.schemes.convection(field)):
                yield LabelledWarning(
                    f"The scheme of div(phi,{field}), {scheme.name}, is taken as linearUpwind. On few layers of cells, "
                    f"{figure} may be some per cent off.",
                    "Use linearUpwind for it, or give the cores more layers.",
                )

    @property
    def _flux_name(self) -> str:
        return self.flux_name or self.flow_case.name_of("phi") or "phi"

    @cached_property
    def _is_own_duct(self) -> bool:
        """Tell whether hxfoam generated the case: its cores have skin cells, or its flow is solved separately in flow/.

        Nothing diffuses into such a core, and pressure does not oscillate beside it.
        """
        if self.state.region != AIR:
            return False
        apart = Schemes.read(self.flow_case.folder / "flow")
        has_skins = any(name.endswith(".skin") for name in self.state.zone_names)
        return has_skins or (apart is not None and apart.weights_pressure_by_resistance)

    @cached_property
    def _is_carried_upwind(self) -> bool:
        """Tell whether the heat was convected by the upwind scheme alone. That is assumed if the schemes are unknown.

        That holds too for a field T that an earlier run left beside a cold flow.
        """
        case = self.heat_case
        if case.schemes is None or self._is_own_duct:
            return True
        subdomains = case.subdomains
        if not (case.is_kinematic and subdomains.has("T")):
            return False
        return HXFOAM_RESULT_KEY in subdomains.open(0, subdomains.time, subdomains.region, "T").dictionary()

    @property
    def _is_free_of_oscillation(self) -> bool:
        """Tell whether the pressure in the cells beside a core needs no correction, or cannot be corrected."""
        schemes = self.flow_case.schemes
        if schemes is None or self.flow_case.name_of("U") is None:
            return True
        return self._is_own_duct or schemes.weights_pressure_by_resistance

    def _with_upwind_faces(self, submesh: SubMesh, flux: Array, flow: CaseFields, heat: CaseFields) -> AirFields:
        """Return the air's fields with upwind face values and without diffusion."""
        mesh = submesh.mesh
        temperature = heat.temperature
        if not self.has_temperature:
            temperature = np.full(len(temperature), self.flow_case.air_temperature)
        energy = specific_energy(heat) if self.has_temperature else self.fluid.enthalpy(temperature)
        beyond = mesh.across(np.arange(len(flux)), np.ones(len(flux)))
        upwind = np.where(flux > 0, mesh.owner, beyond)
        faces = FaceValues(
            energy_flux=flux * energy[upwind],
            temperature=temperature[upwind],
            conduction=np.zeros(len(flux)),
            pressure=np.column_stack([flow.pressure[mesh.owner], flow.pressure[beyond]]),
            stress_flux=np.zeros((len(flux), 2)),
            potential=np.zeros(len(flux)),
        )
        buoyant_density = flow.buoyant_density if self.flow_case.gravity.any() else np.zeros(len(energy))
        return AirFields(mesh, self.fluid, flux, temperature, flow.pressure, energy, buoyant_density, faces)

    def _set_heat_flux(self, air: AirFields, stencil: Stencil, heat: CaseFields) -> None:
        """Replace the upwind heat flux by the solver's own.

        Gravity's work ρ·U·g counts as a flux of potential energy.
        """
        if not self.has_temperature or heat.case.schemes is None or self._is_carried_upwind:
            return
        flux = air.flux[stencil.faces]
        solved = heat_flux(stencil, flux, heat, heat.case.schemes)
        gravity = np.zeros(3) if heat.case.is_kinematic else heat.case.gravity
        air.energy[stencil.cells.labels] -= stencil.cells.centres @ gravity
        air.faces.energy_flux[stencil.faces] = solved.energy - flux * (stencil.centres @ gravity)
        air.faces.temperature[stencil.faces] = solved.temperature
        air.faces.conduction[stencil.faces] = solved.conduction

    def _set_pressure(self, air: AirFields, stencil: Stencil, flow: CaseFields, submesh: SubMesh) -> None:
        """Set the physical pressure on the faces. A uniform velocity was not solved for, and needs no correction."""
        faces = stencil.faces
        schemes = flow.case.schemes
        air.faces.potential[faces] = -stencil.centres @ flow.case.gravity
        if self._is_free_of_oscillation or schemes is None or not np.ptp(flow.velocity, axis=0).any():
            is_porous = np.zeros(len(air.pressure), bool)
            is_porous[np.concatenate(list(submesh.selected.values()))] = True
            air.faces.pressure[faces] = free_air_pressure(stencil, flow, is_porous)
            return
        flux = air.flux[faces]
        density = stencil.upwind(flow.density, flux)
        if self.has_temperature and not self.heat:  # the air that a face carries has expanded to its temperature
            density *= self.fluid.density(air.faces.temperature[faces])
            density /= self.fluid.density(stencil.upwind(air.temperature, flux))
        momentum = MomentumFlux(stencil, flow, schemes, flux, density)
        air.faces.pressure[faces] = momentum.pressure()
        air.faces.stress_flux[faces] = momentum.stress_flux()


def _values(submesh: SubMesh, subdomains: Subdomains, name: str) -> tuple[Array, bool]:
    """Read a field in a sub-mesh.

    An averaged pressure takes its jumps across cyclics from the pressure that is solved for.
    """
    solved = next((own for own in ("p_rgh", "p") if subdomains.has(own)), None)
    return submesh.values(subdomains, name, solved if name.startswith("p") else None)
