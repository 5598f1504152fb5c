"""Finds the fans of `[fans]` in the user's mesh, and what the case already has in their places."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd.user_case.baffles import Baffle
from hxfoam.cfd.user_case.user_models import MomentumSource, UserModels
from hxfoam.errors import InputError, bad_input, quoted
from hxfoam.keys import KeyReader, need
from hxfoam.measure.installed_fans import FanMesh, FanPosition
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.installed_fan import InstalledFan
from hxfoam.model.unmeshed_case import FanToMesh
from hxfoam.warning import LabelledWarning, Severity

CUT_REMEDY = "Decompose the case again with a preservePatches constraint on both sides, or let hxfoam decompose it"
# A zone lets no air along a direction if its open area across it is below this fraction of its volume to the power 2/3.
CLOSED = 1e-3
# In diameters, apart from one cell: how near its stated rim the cells of a fan end, and how near its disc they lie.
RIM_TOLERANCE = 0.05
DEEPEST_ZONE = 0.125


@dataclass(frozen=True, eq=False)
class FanPositions:
    """The fans of a case file in the mesh, beside the case's own baffles and models."""

    file: str  # the case file, for messages
    mesh: FanMesh
    baffles: Sequence[Baffle]
    models: UserModels

    @classmethod
    def find(
        cls, file: str, fans: Sequence[InstalledFan], state: Subdomains, baffles: Sequence[Baffle], models: UserModels
    ) -> "FanPositions":
        """Locate the fans. Raises InputError with every fan that cannot stand where it is put."""
        errors = KeyReader(file)
        attempts = {fan.name: errors.attempt(_position, file, fan, state, baffles) for fan in fans}
        positions = {name: position for name, position in attempts.items() if position}
        if not positions:
            raise InputError(*errors.problems)
        found = cls(file, FanMesh.extract(state, positions), baffles, models)
        placed = [fan for fan in fans if fan.name in positions]
        for index, fan in enumerate(placed):
            errors.attempt(found._check, fan, placed[:index])
        if errors.problems:
            raise InputError(*errors.problems)
        return found

    def replaced_sources(self, fan: InstalledFan) -> list[MomentumSource]:
        """Return the case's momentum sources whose cell zone is the fan's."""
        return [source for source in self.models.momentum if fan.zone and source.zones == (fan.zone,)]

    def notes(self, fan: InstalledFan, field: str) -> Iterator[str]:
        """Yield what the fan replaces. `field` is the pressure that jumps."""
        baffle = self.mesh.positions[fan.name].baffle
        if baffle and (kind := baffle.kind(field)):
            yield f"The fan {fan.name} replaces the case's `{kind}` condition on {fan.patch}."
        for source in self.replaced_sources(fan):
            yield f"The fan {fan.name} replaces the case's {source.name} in {source.file.name}."

    def warnings(self, fan: InstalledFan) -> Iterator[str]:
        if fan.count is None and len(planes := self.mesh.mirror_planes(fan.name)) == 1:
            yield LabelledWarning(
                f"it touches the symmetry plane {planes[0]}, but the mesh is taken to hold the whole fan.",
                "State its `count`: 0.5 if the plane halves it, and otherwise 1.",
                cause="fan on a symmetry plane",
                subject=fan.name,
            )
        for source in self.models.momentum if fan.zone else ():
            if not source.zones:
                yield LabelledWarning(
                    f"the case's {source.name} in {source.file.name} names no cell zone, and drives the air too.",
                    "Remove it if it stands for this fan.",
                    severity=Severity.MINOR,
                    subject=fan.name,
                )

    def _check(self, fan: InstalledFan, earlier: Sequence[InstalledFan]) -> None:
        submesh = self.mesh.submesh
        cells = submesh.selected[fan.name]
        if not len(cells):
            raise _refusal(self.file, fan, "it is empty in the mesh", "Check the commands that made it")
        for other in earlier:
            baffles = [self.mesh.positions[one.name].baffle for one in (fan, other)]
            is_shared = baffles[0] is baffles[1] if all(baffles) else np.isin(cells, submesh.selected[other.name]).any()
            if is_shared:
                raise _refusal(self.file, fan, f"the fan {other.name} is there too", "Give each fan its own place")
        if fan.disc:
            self._check_disc(fan, fan.disc)
        if fan.zone:
            self._check_zone(fan)

    def _check_disc(self, fan: InstalledFan, disc: FanToMesh) -> None:
        """Refuse a fan that was meshed with another centre, axis or diameter than the case file now gives."""
        submesh = self.mesh.submesh
        cells = submesh.mesh.cells(submesh.selected[fan.name])
        along = (cells.centres - disc.centre) @ disc.axis
        radii = np.linalg.norm(cells.centres - disc.centre - np.outer(along, disc.axis), axis=1)
        allowance = np.cbrt(cells.volumes.max())
        misses_rim = abs(radii.max() - disc.diameter / 2) > allowance + RIM_TOLERANCE * disc.diameter
        if misses_rim or np.abs(along).max() > allowance + DEEPEST_ZONE * disc.diameter:
            cause = "its centre, axis and diameter are not those of its cells in the mesh"
            raise bad_input(self.file, f"fans.{fan.name}", cause, "Mesh it again with `hxfoam mesh`")

    def _check_zone(self, fan: InstalledFan) -> None:
        mesh = self.mesh.submesh.mesh
        cells = self.mesh.submesh.selected[fan.name]
        if self.mesh.passages[fan.name].area < CLOSED * mesh.cells(cells).volumes.sum() ** (2 / 3):
            raise _refusal(self.file, fan, "no air can pass it along `direction`", "Check that direction")
        overlapped = [zone for zone, own in mesh.zones.items() if np.isin(own, cells).any()]
        for source in self.models.momentum:
            if source not in self.replaced_sources(fan) and any(map(source.acts_on, overlapped)):
                cause = f"{source.name} in {source.file.name} drives the air in its cells too, and in others"
                raise _refusal(self.file, fan, cause, "Remove that entry, or give the fan that entry's zone")
        for frame in self.models.frames:
            if any(map(frame.acts_on, overlapped)):
                cause = f"its cells rotate in the frame {frame.name} of {Path(frame.file).name}"
                remedy = "Remove that frame and the fan's blades from the case, or remove this fan to keep them"
                raise _refusal(self.file, fan, cause, remedy)
        for baffle in self.baffles:
            is_fan = any(baffle.kind(field).startswith("fan") for field in baffle.conditions)
            if is_fan and any(np.isin(mesh.owner[mesh.patch(side).faces], cells).any() for side in baffle.sides):
                cause = f"the case has a fan on the baffle {quoted(baffle.owner)} there"
                raise _refusal(self.file, fan, cause, "Name that baffle's upstream side as `patch`, in place of `zone`")


def _position(file: str, fan: InstalledFan, state: Subdomains, baffles: Sequence[Baffle]) -> FanPosition:
    if fan.zone:
        return FanPosition(fan.zone, direction=need(fan.direction))
    baffle = next((baffle for baffle in baffles if fan.patch in baffle.sides), None)
    if baffle is None:
        raise _refusal(file, fan, "it has no neighbourPatch in the mesh's boundary file", "Give both sides one")
    if cut := baffle.cut_faces(state):
        cause = f"{cut} of its faces have their two sides on different ranks, where OpenFOAM applies no jump"
        raise _refusal(file, fan, cause, CUT_REMEDY)
    return FanPosition(None, baffle=baffle, is_reversed=fan.patch == baffle.neighbour)


def _refusal(file: str, fan: InstalledFan, cause: str, remedy: str) -> InputError:
    return bad_input(file, f"fans.{fan.name}.{'zone' if fan.zone else 'patch'}", cause, remedy)
