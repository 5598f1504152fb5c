"""The physical pressure on the faces of a porous zone.

On a collocated mesh, a step in resistance makes p and U oscillate in the cells on both sides of it. Neither the cell
outside nor an interpolation then has the true pressure. But the solver conserves momentum, so the momentum flux
through a face is right, however it is split between pressure, convection and viscous stress. The true pressure is that
flux, less the momentum that the mass flux really carries.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.measure.case_fields import CaseFields
from hxfoam.measure.convection import convected
from hxfoam.measure.schemes import GradScheme, Schemes
from hxfoam.measure.stencil import Stencil, dot, times
from hxfoam.physics.numerics import Array, Mask


def pressure_at_faces(stencil: Stencil, fields: CaseFields) -> tuple[Array, Array]:
    """Return the pressures of owner P and neighbour N at each face's height, p + ρ·g·(x_face − x_cell), in Pa."""
    own, other = stencil.sides(fields.pressure)
    gravity = fields.case.gravity
    if not gravity.any():
        return own, other
    own_density, other_density = stencil.sides(fields.buoyant_density)
    arms = stencil.from_owner, stencil.from_neighbour
    if fields.case.name_of("p") is None:  # p = p_rgh + ρ·g·x
        arms = stencil.centres, stencil.centres
    return own + own_density * (arms[0] @ gravity), other + other_density * (arms[1] @ gravity)


def free_air_pressure(stencil: Stencil, fields: CaseFields, is_porous: Mask) -> Array:
    """Return the face pressures of a solution without oscillation, in one column for P and one for N.

    A cell outside the zone keeps its own pressure up to the face. A porous cell gets the interpolated pressure.
    """
    own, other = pressure_at_faces(stencil, fields)
    between = stencil.between(own, other)
    sides = (stencil.owner, own), (stencil.neighbour, other)
    return np.column_stack([np.where(is_porous[cells], between, pressure) for cells, pressure in sides])


@dataclass(frozen=True, eq=False)
class MomentumFlux:
    """The momentum flux through a stencil's faces.

    U is the solver's velocity, and u the one that the mass flux implies.

    Momentum is taken along v, the velocity just inside the zone. On a flat face that is the balance along its normal,
    and on a stepped one the balance along the core's depth.
    """

    stencil: Stencil
    fields: CaseFields
    schemes: Schemes
    flux: Array  # kg/s
    density: Array  # kg/m³, of the air that crosses each face

    def pressure(self) -> Array:
        """Return p_face + ρ·(U − u)·v in Pa, in one column for the equation of P and one for that of N.

        p_face is interpolated linearly. A limited gradient gives a cell only a fraction of its difference to that.
        """
        own, other = self._pressures
        between = self.stencil.between(own, other)
        excess = self._convected(self.fields.velocity) - self._with_true_normal(self._convected(self._implied))
        sides = zip((own, other), self._limiters, self._velocities_beyond, strict=True)
        return np.column_stack(
            [side + limiter * (between - side) + self.density * dot(excess, v) for side, limiter, v in sides]
        )

    def stress_flux(self) -> Array:
        """Return ρ·F·v in Pa·kg/s, for P and for N, where F are the forces on a face that need no flow through it.

        Those are the viscous force −τ·S, and what a least-squares gradient of p adds to Gauss's.
        """
        own, other = self._pressures
        vectors = zip(*map(self.stencil.gradient_vectors, (self._gradient_scheme, GradScheme())), strict=True)
        viscous = _viscous_force(self.stencil, self.fields, self.schemes)
        forces = [
            times(sign * limiter * (other - own), solved - gauss) - viscous
            for sign, limiter, (solved, gauss) in zip((1, -1), self._limiters, vectors, strict=True)
        ]
        return np.column_stack(
            [self.density * dot(force, v) for force, v in zip(forces, self._velocities_beyond, strict=True)]
        )

    @cached_property
    def _pressures(self) -> tuple[Array, Array]:
        return pressure_at_faces(self.stencil, self.fields)

    @property
    def _gradient_scheme(self) -> GradScheme:
        """Return the scheme of ∇p. A buoyant solver's reconstruction equals Gauss's on an orthogonal mesh."""
        return GradScheme() if self.fields.case.name_of("p_rgh") else self.schemes.gradient("grad(p)")

    @cached_property
    def _limiters(self) -> tuple[Array, Array]:
        limiter = self.stencil.gradient_limiter(self.fields.pressure, self._gradient_scheme)
        return limiter[self.stencil.owner], limiter[self.stencil.neighbour]

    @cached_property
    def _implied(self) -> Array:
        """Return the velocity u that the mass flux implies in each cell."""
        return times(1 / self.fields.density, self.stencil.reconstructed(self.flux))

    @cached_property
    def _velocities_beyond(self) -> tuple[Array, Array]:
        """Return v for P and for N, which is u on the face's other side. In a core it points along the depth."""
        own, other = self.stencil.sides(self._implied)
        return self._with_true_normal(other), self._with_true_normal(own)

    def _with_true_normal(self, velocity: Array) -> Array:
        """Return a velocity on the faces with its normal component set to ṁ/(ρ·A)."""
        normals = self.stencil.normals
        return velocity + times(self.flux / (self.density * self.stencil.sizes) - dot(velocity, normals), normals)

    def _convected(self, velocity: Array) -> Array:
        return convected(self.stencil, self.flux, velocity, self.schemes.convection("U"))


def _viscous_force(stencil: Stencil, fields: CaseFields, schemes: Schemes) -> Array:
    """Return the viscous force τ·S in N, with τ = μ_eff·(∇U + ∇Uᵀ − ⅔·(∇·U)·I)."""
    scheme = schemes.laplacian("nuEff" if fields.case.is_kinematic else "(rho*nuEff)", "U")
    conductance = stencil.diffusivity(fields.viscosity, scheme) * stencil.sizes
    gradient = stencil.gradient(fields.velocity, scheme.gradient)
    expansion = np.trace(gradient, axis1=1, axis2=2)
    rest = gradient.transpose(0, 2, 1) - 2 / 3 * expansion[:, None, None] * np.eye(3)
    normal = times(conductance, stencil.normal_gradient(fields.velocity, scheme))
    return normal + dot(stencil.areas, stencil.linear(times(fields.viscosity, rest)))
