"""The energy flux through each face, discretised as in the solver's energy equation."""

from dataclasses import dataclass

import numpy as np

from hxfoam.measure.case_fields import CaseFields
from hxfoam.measure.convection import convected
from hxfoam.measure.schemes import Schemes
from hxfoam.measure.stencil import Stencil
from hxfoam.physics.numerics import TINY, Array


@dataclass(frozen=True, eq=False)
class HeatFlux:
    """The heat that crosses a stencil's faces, positive out of their owner cells."""

    energy: Array  # W: convected and diffused, with kinetic energy and flow work
    temperature: Array  # K: at which the mass flux alone would carry the convected and diffused heat
    conduction: Array  # W: the diffused heat that this temperature does not account for


def specific_energy(fields: CaseFields) -> Array:
    """Return the energy that the solver conserves, in J/kg, without potential energy."""
    energy = fields.case.fluid.enthalpy(fields.temperature) + fields.kinetic_energy
    return energy + fields.flow_work if fields.case.properties.adds_flow_work else energy


def heat_flux(stencil: Stencil, flux: Array, fields: CaseFields, schemes: Schemes) -> HeatFlux:
    """Return the heat flux ṁ·(h + K)_face − Γ·|S|·∂h/∂n, for a mass `flux` in kg/s.

    The face's temperature is Danckwerts's: that at which ṁ·h is the convected and the diffused heat together. Where
    the cell Péclet number is below 1, it takes in only Pe² of the diffused heat, and so stays between its neighbours.
    """
    fluid = fields.case.fluid
    name = fields.case.energy_field
    enthalpy = fluid.enthalpy(fields.temperature)
    on_faces, other_energy = _convected_energy(stencil, flux, fields, schemes, enthalpy)

    scheme = schemes.laplacian("alphaEff", name)
    diffusivity = stencil.diffusivity(fields.diffusivity, scheme) * stencil.sizes
    diffused = -diffusivity * stencil.normal_gradient(enthalpy, scheme)
    conductance = diffusivity / stencil.distances
    as_enthalpy = diffused * flux / (np.maximum(np.abs(flux), conductance) ** 2 + TINY)

    upwind = stencil.upwind(fields.temperature, flux)
    temperature = fluid.heated(upwind, on_faces + as_enthalpy - fluid.enthalpy(upwind))
    return HeatFlux(flux * (on_faces + other_energy) + diffused, temperature, diffused - flux * as_enthalpy)


def _convected_energy(
    stencil: Stencil, flux: Array, fields: CaseFields, schemes: Schemes, enthalpy: Array
) -> tuple[Array, Array]:
    """Return ∫c_p·dT and the remaining energy on the faces, in J/kg. Each term has its own convection scheme."""
    properties = fields.case.properties
    name = fields.case.energy_field

    def carried(values: Array, term: str) -> Array:
        return convected(stencil, flux, values, schemes.convection(term))

    if name == "T":
        return carried(enthalpy, name), np.zeros(len(flux))
    in_enthalpy = fields.flow_work if properties.adds_flow_work else np.zeros(len(enthalpy))
    work = carried(in_enthalpy, name) if properties.adds_flow_work else 0.0
    if name == "h":
        return carried(enthalpy + in_enthalpy, name) - work, carried(fields.kinetic_energy, "K") + work

    internal = carried(enthalpy + in_enthalpy - fields.flow_work, name)
    if properties.is_org:
        kinetic = carried(fields.kinetic_energy, "K")
        return internal + carried(fields.flow_work, "(p|rho)") - work, kinetic + work
    kinetic = carried(fields.kinetic_energy, "Ekp")
    return internal + carried(fields.kinetic_energy + fields.flow_work, "Ekp") - kinetic, kinetic
