"""The heat that leaves a solved case through each patch. Only one subdomain is read at a time."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.cfd.user_case.fields import CONSTRAINED
from hxfoam.measure.case_fields import CaseFields, SolvedCase
from hxfoam.measure.heat_flux import specific_energy
from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.patch_values import PatchValues, wall_distances
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import Array, Ints

# A face is closed if its flux is below this fraction of the largest one.
CLOSED = 1e-9
# A face conducts if its temperature is further than this from its cell's, in K.
ROUND_OFF = 1e-9
# A closed patch passes no heat if it passes less than this, in W.
NO_HEAT = 1e-6


def boundary_heat(case: SolvedCase, flow: Subdomains, flux_name: str) -> dict[str, float]:
    """Return the heat leaving each patch, in W: Σ ṁ·(h + K − g·x − h_ref) + Σ Γ·A·(h_cell − h_face)/d + Σ q_r·A.

    h_ref is the enthalpy at the air's temperature. Potential energy and flow work have no natural zero, so they are
    counted from their mean in the air that enters.
    """
    heat: dict[str, float] = defaultdict(float)
    outflows: dict[str, float] = defaultdict(float)
    entering = entering_mechanical = 0.0
    for rank in range(flow.count):
        boundary = _RankBoundary(case, flow, flux_name, rank)
        on_faces = boundary.convected() + boundary.conducted() + boundary.radiated()
        for patch in boundary.patches:
            own = boundary.slice_of(patch)
            if abs(on_faces[own].sum()) > NO_HEAT or boundary.outflow[own].any():
                heat[patch.name] += float(on_faces[own].sum())
                outflows[patch.name] += float(boundary.outflow[own].sum())
        inflow = np.maximum(-boundary.outflow, 0)
        entering += float(inflow.sum())
        entering_mechanical += float(inflow @ boundary.mechanical_energy)
    level = entering_mechanical / entering if entering else 0.0
    return {name: watts - outflows[name] * level for name, watts in heat.items()}


@dataclass(frozen=True, eq=False)
class _RankBoundary:
    """The boundary of one subdomain. Arrays have an entry for each face of the patches that can pass heat."""

    case: SolvedCase
    flow: Subdomains
    flux_name: str
    rank: int

    @cached_property
    def topology(self) -> PolyMesh:
        return self.flow.topology(self.rank)

    @cached_property
    def mesh(self) -> PolyMesh:
        """Read the mesh with its points, which only open, conducting or radiating faces need."""
        return self.flow.mesh(self.rank)

    @cached_property
    def patches(self) -> list[Patch]:
        return [patch for patch in self.topology.patches if patch.kind not in CONSTRAINED]

    @cached_property
    def faces(self) -> Ints:
        return np.concatenate([np.zeros(0, int), *(patch.faces for patch in self.patches)])

    def slice_of(self, patch: Patch) -> slice:
        """Return where a patch's faces lie in this object's arrays."""
        start = int(np.searchsorted(self.faces, patch.start))
        return slice(start, start + patch.size)

    @cached_property
    def outflow(self) -> Array:
        """Return the mass flow out of each face, in kg/s.

        A wall's flux in an MRF zone is relative, and is set to zero.
        """
        field = self.flow.field(self.rank, self.flux_name, self.topology)
        flux = field.on_faces() * (1 if field.has_mass else self.case.density)
        outflow = flux[self.faces]
        outflow[np.abs(outflow) <= CLOSED * np.abs(flux).max(initial=0)] = 0
        is_relative = self.case.subdomains is self.flow and exists(self.case.folder / "constant/MRFProperties")
        for patch in self.patches if is_relative else ():
            if patch.kind.lower().endswith("wall"):
                outflow[self.slice_of(patch)] = 0
        return outflow

    @cached_property
    def fields(self) -> CaseFields:
        """Return the case's fields on the faces, followed by their values in the adjacent cells."""
        return CaseFields(self.case, self._read)

    def _read(self, name: str) -> tuple[Array, bool]:
        field = self.case.subdomains.field(self.rank, name, self.topology)
        written = PatchValues.of(field).at(self.faces - len(self.topology.neighbour))
        on_faces = written.on(self.mesh, self.faces) if written.gradients.any() else written.values
        return np.concatenate([on_faces, field.in_cells()[self.topology.owner[self.faces]]]), field.has_mass

    @cached_property
    def mechanical_energy(self) -> Array:
        """Return the potential energy and flow work on each face, in J/kg, if the energy equation includes them."""
        return self._potential + (self._on_faces(self.fields.flow_work) if self.case.properties.adds_flow_work else 0)

    @cached_property
    def _potential(self) -> Array:
        potential = np.zeros(len(self.faces))
        is_open = self.outflow != 0
        if self.case.gravity.any() and not self.case.is_kinematic and is_open.any():
            potential[is_open] = -self.mesh.face_geometry(self.faces[is_open])[0] @ self.case.gravity
        return potential

    def _on_faces(self, values: Array) -> Array:
        return values[: len(self.faces)]

    def convected(self) -> Array:
        """Return the heat convected out of each face, in W."""
        reference = self.case.fluid.enthalpy(self.case.air_temperature)
        return self.outflow * (self._on_faces(specific_energy(self.fields)) + self._potential - reference)

    def conducted(self) -> Array:
        """Return the heat conducted out of each face, in W.

        Every wall function and boundary condition reduces to Γ·A·Δh/d, with the α_t and T that it left on the face.
        """
        on_faces, in_cells = np.split(self.fields.temperature, 2)
        conducts = np.abs(in_cells - on_faces) > ROUND_OFF
        heat = np.zeros(len(self.faces))
        if conducts.any():
            enthalpy = self.case.fluid.enthalpy
            per_length = self._on_faces(self.fields.diffusivity) * (enthalpy(in_cells) - enthalpy(on_faces))
            faces = self.faces[conducts]
            heat[conducts] = per_length[conducts] * self._areas(faces) / wall_distances(self.mesh, faces)
        return heat

    def radiated(self) -> Array:
        """Return the radiative heat flow of each face, q_r·A, in W."""
        if (name := self.case.name_of("qr")) is None:
            return np.zeros(len(self.faces))
        return self._on_faces(self._read(name)[0]) * self._areas(self.faces)

    def _areas(self, faces: Ints) -> Array:
        return np.asarray(np.linalg.norm(self.mesh.face_geometry(faces)[1], axis=1))
