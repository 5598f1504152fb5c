"""The heat balance of a duct with round fans in a shroud.

The outlet patch cannot give it, since a fan's jet entrains air there. So it is counted from the cores' heat.
"""

from dataclasses import dataclass

import numpy as np

from hxfoam.measure.air_fields import AirFields
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import TINY, Array


@dataclass(frozen=True)
class ShroudHeat:
    """The mixed-mean air temperatures around a shroud, in K."""

    outlet: float  # of the duct's net flow
    behind: float  # of all the air downstream of the fans, some of which may recirculate
    recirculated: float  # the fraction of the air through the frame that has come back around it
    recirculated_rise: float  # by how much that warms the air upstream of the cores
    excess: float  # by how much the cores' air is too warm because the returning air is not at `behind`


def shroud_heat(case: Case, shroud: Shroud, fields: AirFields, centres: Array, net_flow: float) -> ShroudHeat:
    """Measure the heat balance.

    `centres` are the cell centres, and `net_flow` the mass flow through the duct's inlet.
    """
    mesh = fields.mesh
    fluid = case.air.fluid
    fresh = case.air.temperature
    flux = fields.flux[: len(mesh.neighbour)]
    owner = mesh.owner[: len(flux)]
    upwind = np.where(flux > 0, owner, mesh.neighbour)
    carried = flux * (fluid.enthalpy(fields.temperature[upwind]) - fluid.enthalpy(fresh))

    in_core = np.zeros(mesh.cell_count)
    in_core[np.concatenate([mesh.zones[core.word] for core in case.cores])] = 1
    gain = float(carried @ (in_core[owner] - in_core[mesh.neighbour]))

    # The passage around the frame is crossed halfway along, where its flow has one direction.
    is_past = centres[:, 0] > np.mean(shroud.x_range)
    is_outside = ~shroud.encloses(centres[:, 1], centres[:, 2])
    crosses = is_past[mesh.neighbour] & ~is_past[owner] & is_outside[owner]
    passing = float(flux[crosses].sum())
    returning = max(-passing, 0.0)
    returned_heat = -float(carried[crosses].sum()) if returning else 0.0
    through = net_flow - passing

    behind = float(fluid.heated(fresh, (gain + returned_heat) / (net_flow + returning)))
    fraction = returning / through
    returned_at = float(fluid.heated(fresh, returned_heat / (returning + TINY)))
    return ShroudHeat(
        outlet=float(fluid.heated(fresh, gain / net_flow)),
        behind=behind,
        recirculated=fraction,
        recirculated_rise=float(fluid.heated(fresh, returned_heat / through) - fresh),
        # Behind a pushing fan the duct is closed, and the solver finds by itself what comes back.
        excess=fraction * (returned_at - behind) if shroud.pulls else 0.0,
    )


def inlet_warming(case: Case, air: Region) -> tuple[float, float]:
    """Return how much warmer than the ambient the entering air is, and how much warmer it should be, in K.

    Hot air that comes back around the frame may blow as far as the inlet, and out. A grille would turn it back, since
    the pressure outside is higher. So its heat is mixed into the air that enters.
    """
    if case.bypass_area == 0:
        return 0.0, 0.0
    mesh = air.mesh
    inlet = mesh.patch("inlet")
    corners = mesh.points[mesh.corners_of(inlet.faces)[1]]
    fresh = case.inlet.sample(np.unique(corners[:, 1]), np.unique(corners[:, 2]))[1]
    above_fresh = air.on_patch("T", inlet) - (fresh.ravel() if case.inlet.profiles else case.air.temperature)
    outflow = air.flux[inlet.faces]
    entering = np.maximum(-outflow, 0)
    return float(above_fresh @ entering / entering.sum()), float(above_fresh @ np.maximum(outflow, 0) / entering.sum())
