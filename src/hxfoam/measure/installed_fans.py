"""Measures the air that passes the fans of a user's case, on baffles and in cell zones."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from hxfoam.cfd.user_case.baffles import Baffle
from hxfoam.keys import need
from hxfoam.measure.case_fields import CaseFields
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import CellSelection, SubMesh, extract_submesh
from hxfoam.model.installed_fan import FanAir
from hxfoam.physics.numerics import TINY, Array, Ints

_MIRRORS = "symmetry", "symmetryPlane"
_CLOSED = "wall", "mappedWall", "empty", *_MIRRORS


@dataclass(frozen=True, eq=False)
class FanPosition(CellSelection):
    """Where a fan stands. Its cells are those of its zone, or those on both sides of its baffle."""

    baffle: Baffle | None = None
    is_reversed: bool = False  # whether the air enters by the baffle's neighbour side
    direction: Array | None = None  # of a zone's fan, as a unit vector

    def cells(self, mesh: PolyMesh) -> Ints:
        if self.baffle is None:
            return super().cells(mesh)
        return np.unique(np.concatenate([mesh.owner[mesh.patch(side).faces] for side in self.baffle.sides]))


@dataclass(frozen=True, eq=False)
class FanPassage:
    """A fan's part of a sub-mesh. Its mass flow is the sum of `weights` times the flux through `faces`."""

    area: float  # in m²
    faces: Ints
    weights: Array
    intake: Ints  # the cell from which each of those faces takes its air's state
    opposite: Ints | None  # the faces on a baffle's downstream side; None for a zone

    @classmethod
    def of(cls, mesh: PolyMesh, position: FanPosition) -> "FanPassage":
        if position.baffle is None:
            return cls._in_zone(mesh, position.cells(mesh), need(position.direction))
        sides = [mesh.patch(side).faces for side in position.baffle.sides]
        upstream, downstream = sides[::-1] if position.is_reversed else sides
        area = np.linalg.norm(mesh.face_geometry(upstream)[1], axis=1).sum()
        return cls(float(area), upstream, np.ones(len(upstream)), mesh.owner[upstream], downstream)

    @classmethod
    def _in_zone(cls, mesh: PolyMesh, labels: Ints, direction: Array) -> "FanPassage":
        """Return the passage through a zone, whose flow is the mean over its depth L: ∫ρ·U·n dV / L.

        In each cell that integral is Σ ṁ_face·(x_face − x_cell)·n. The depth is the volume over the open area.
        """
        cells = mesh.cells(labels)
        is_open = (cells.others < 0) & ~np.isin(cells.faces, _faces_of_kind(mesh, _CLOSED))
        area = float(np.abs(cells.face_areas[is_open] @ direction).sum() / 2)
        along = (cells.face_centres - cells.centres[cells.members]) @ direction
        return cls(area, cells.faces, cells.signs * along * area / cells.volumes.sum(), labels[cells.members], None)


@dataclass(frozen=True, eq=False)
class FanMesh:
    """The sub-mesh around some fans, with their positions by name."""

    submesh: SubMesh
    positions: Mapping[str, FanPosition]

    @classmethod
    def extract(cls, subdomains: Subdomains, positions: Mapping[str, FanPosition]) -> "FanMesh":
        return cls(extract_submesh(subdomains, positions), positions)

    @cached_property
    def passages(self) -> dict[str, FanPassage]:
        return {name: FanPassage.of(self.submesh.mesh, position) for name, position in self.positions.items()}

    def mirror_planes(self, name: str) -> list[str]:
        """Return the symmetry patches that a fan's cells touch."""
        mesh = self.submesh.mesh
        mirrors = (patch for patch in mesh.patches if patch.kind in _MIRRORS)
        return [patch.name for patch in mirrors if np.isin(mesh.owner[patch.faces], self.submesh.selected[name]).any()]

    def measure(self, air: SolvedAir, field: str, thrusts: Mapping[str, float]) -> dict[str, FanAir]:
        """Return the air at each fan. `field` is the pressure that jumps, and `thrusts` are those of zones, in N.

        The real density is the solver's own if that follows the temperature, and otherwise that of `air.fluid`.
        """
        case = air.flow_case
        flux, by_mass = self.submesh.flux(air.state, air.flux_name or case.name_of("phi") or "phi")
        flux = flux if by_mass else flux * case.density
        flow = CaseFields(case, partial(self.submesh.values, air.state))
        heat = CaseFields(air.heat_case, partial(self.submesh.values, air.heat)) if air.heat else flow
        is_expanding = not (case.is_kinematic or case.properties.has_constant_density)
        found = {}
        for name, passage in self.passages.items():
            flows = passage.weights * flux[passage.faces]
            mixed = partial(np.average, weights=np.abs(flows) + TINY)
            temperature = mixed(heat.temperature[passage.intake]) if air.has_temperature else case.air_temperature
            solver_density = float(1 / mixed(1 / flow.density[passage.intake]))
            is_zone = passage.opposite is None
            found[name] = FanAir(
                area=passage.area,
                mass_flow=float(flows.sum()),
                backflow=0.0 if is_zone else float(np.maximum(-flows, 0).sum()),
                jump=thrusts.get(name, 0.0) / passage.area if is_zone else self._jump(air, field, passage),
                temperature=float(temperature),
                density=solver_density if is_expanding else float(case.real_fluid.density(temperature)),
                solver_density=solver_density,
            )
        return found

    def _jump(self, air: SolvedAir, field: str, passage: FanPassage) -> float:
        """Return the mean pressure jump across a baffle, in Pa.

        A time-averaged field has no jump condition. Its jump is that of the last iteration, plus the difference that
        averaging makes to the pressure between the cells on either side.
        """
        mesh = self.submesh.mesh
        areas = np.linalg.norm(mesh.face_geometry(passage.faces)[1], axis=1)
        sides = np.array([passage.faces, need(passage.opposite)])
        last, has_mass = self.submesh.values(air.state, field)
        mean = self.submesh.values(air.state, air.flow_case.name_of(field) or field)[0]
        upstream, downstream = last[sides - len(mesh.neighbour) + mesh.cell_count] + (mean - last)[mesh.owner[sides]]
        return float(np.average(downstream - upstream, weights=areas)) * (1 if has_mass else air.flow_case.density)


def _faces_of_kind(mesh: PolyMesh, kinds: tuple[str, ...]) -> Ints:
    return np.concatenate([np.zeros(0, int), *(patch.faces for patch in mesh.patches if patch.kind in kinds)])
