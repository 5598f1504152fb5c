"""The results that only a rating on saved air has: where its air came from, and what that says of recirculation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.physics.numerics import Array, floats
from hxfoam.physics.points import stack
from hxfoam.rating.result import Rating
from hxfoam.rating.saved_inflow import SavedInflow
from hxfoam.rating.saved_warnings import heating_errors
from hxfoam.results.keys.saved_air import SavedAirRecord, SavedCoreRecord, SavedPointRecord
from hxfoam.results.recirculation import recirculated_warming


@dataclass(frozen=True, eq=False)
class SavedAirResults:
    """The results of one point on saved air."""

    rating: Rating

    @cached_property
    def _batch(self) -> Rating:
        return stack([self.rating])

    @cached_property
    def _air(self) -> SavedInflow:
        return SavedInflow(self.rating.case, self._batch.point)

    def _interpolated(self, name: str) -> Array:
        """Return an attribute of the saved points at this point."""
        return self._air.mixed(floats([getattr(point, name) for point in self._air.saved.points]))[..., 0]

    @cached_property
    def recirculated_warming(self) -> Array:
        """The rise in each core's air inlet temperature that recirculation causes, in K."""
        saved = self._air.saved
        return recirculated_warming(
            self.rating.case,
            [rated.elements.performance for rated in self.rating.cores],
            self._interpolated("air_from"),
            self._interpolated("recirculation"),
            saved.is_upstream,
            all(point.is_only_heat for point in saved.points) and not saved.source_keys,
        )

    def free_flows(self) -> dict[str, float]:
        """Return by core the air flow in kg/s at the free point of its fans, where all points around this have one.

        That flow is proportional to a fan's speed, so it is interpolated linearly. It is not extrapolated.
        """
        air = self._air
        if not np.allclose(air.saved.interpolation.nearest(air.places.T), air.places.T):
            return {}
        flows = sum(
            weight * point.free_flows * (air.density[0] / point.density) ** point.density_exponent
            for point, weight in zip(air.saved.points, air.weights[:, 0], strict=True)
            if weight
        )
        names = air.saved.points[0].cores
        return {name: float(flow) for name, flow in zip(names, floats(flows), strict=True) if np.isfinite(flow)}

    def notes(self) -> list[str]:
        """Return the assumptions of the rating."""
        saved = self._air.saved
        first = saved.points[0]
        ambient = {0.0: "its mass flows", 0.5: "its dynamic pressures"}.get(first.density_exponent, "its velocities")
        notes = [
            f"The air is that which the CFD saved in {saved.folder}. At another ambient {ambient} are held. Its "
            "temperatures follow each core and each other source of heat, but its flow follows neither."
        ]
        if "flow" not in first.document and (len(first.cores) > 1 or first.recirculation.any()):
            notes.append(
                "In a generated duct, how one core's air answers to another is estimated from their positions and "
                "from the temperatures that the CFD found."
            )
        return [*notes, *saved.notes]

    def record(self) -> SavedAirRecord:
        air = self._air
        saved = air.saved
        names = saved.points[0].cores
        weights = air.weights[:, 0]
        figures = self._interpolated("recirculation"), self._interpolated("air_from"), heating_errors(self._batch, air)
        return SavedAirRecord(
            folder=saved.folder,
            sha256=saved.checksum,
            parameters={
                axis.label: axis.shown(value) for axis, value in zip(saved.axes, air.places[:, 0], strict=True)
            },
            points=[
                SavedPointRecord(name=saved.points[number].name, weight=float(weights[number]))
                for number in np.argsort(-weights, kind="stable")
                if weights[number]
            ],
            cores={
                name: SavedCoreRecord(
                    recirculation=float(own), air_from=dict(zip(names, fractions, strict=True)), flow_error=error.item()
                )
                for name, own, fractions, error in zip(names, *figures, strict=True)
            },
        )
