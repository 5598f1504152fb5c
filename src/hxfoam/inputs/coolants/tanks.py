"""A core's tanks and nozzles from their keys."""

import math
from dataclasses import dataclass

import numpy as np

from hxfoam.errors import BadValue, quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.coolant_split import PortKeys, TankSizeKeys, TanksKeys
from hxfoam.keys import Toml, need
from hxfoam.model.coolant_split import Nozzle, Tank, Tanks
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Array
from hxfoam.units import to_si

# The inlet's jet loses its dynamic pressure in the tank, and a sharp-edged outlet half of its own.
USUAL_LOSS = {"inlet": 1.0, "outlet": 0.5}
# Words for a nozzle's place, as a share of the way along its pass, by the axis across the tubes.
PLACES = {1: {"left": 0.0, "middle": 0.5, "right": 1.0}, 2: {"bottom": 0.0, "middle": 0.5, "top": 1.0}}
# A nozzle may lie this share of the core's size beyond its pass, for rounding.
SLACK = 0.005
# In m. A tank or a nozzle outside these is in another unit.
NARROWEST = 1e-3
WIDEST = 2.0


@dataclass(frozen=True)
class _Section:
    area: float
    diameter: float  # hydraulic

    def tank(self, opening: float) -> Tank:
        return Tank(self.area, self.diameter, opening)


@dataclass(frozen=True, eq=False)
class TanksReader:
    """Reads [cores.NAME.tanks] for a core that is complete otherwise."""

    reader: CaseReader
    core: Core

    @property
    def place(self) -> str:
        return f"cores.{self.core.name}.tanks"

    def read(self, raw: Toml) -> Tanks:
        """Between two passes the coolant leaves the one, and enters the other, where they meet."""
        reader = self.reader
        keys = reader.section(TanksKeys, raw, self.place)
        inlet = reader.section(PortKeys, keys.inlet, f"{self.place}.inlet")
        outlet = reader.section(PortKeys, keys.outlet, f"{self.place}.outlet")
        self._check_core()
        openings = reader.attempt(self._openings, keys, inlet, outlet)
        first = reader.attempt(self._section, keys, inlet, ".inlet")
        last = reader.attempt(self._section, keys, outlet, ".outlet")
        turns = [self._section(keys, keys, "").tank(float(meeting)) for meeting in self._bounds[1:-1]]
        entering, leaving = need(openings)
        return Tanks(
            dividing=(need(first).tank(entering), *turns),
            combining=(*turns, need(last).tank(leaving)),
            inlet=self._nozzle(keys, inlet, "inlet"),
            outlet=self._nozzle(keys, outlet, "outlet"),
        )

    @property
    def _bounds(self) -> Array:
        """Where each pass begins and the last ends, in m."""
        arrangement = self.core.arrangement
        return arrangement.bounds * self.core.box.size[arrangement.across_axis]

    def _check_core(self) -> None:
        if self.core.arrangement.in_depth:
            cause = "tanks between passes that lie front to back are not modelled"
            raise self.reader.error(self.place, cause, "Remove them, and give coolant.distribution instead")
        if np.isnan(self.core.coolant.fluid.viscosities).any():
            raise self.reader.error(self.place, "their friction needs the coolant's viscosity", "Add it to the fluid")

    def _section(self, common: TankSizeKeys, own: TankSizeKeys, suffix: str) -> _Section:
        """A tank's `own` section, or else the `common` one. An area alone is taken as round."""
        is_own = any((own.diameter, own.width, own.depth, own.area))
        keys = own if is_own else common
        place = self.place + suffix * is_own
        if (keys.width is None) != (keys.depth is None):
            raise self.reader.error(place, "a rectangular section needs both width and depth", "Add the other")
        self.reader.one_of(keys, place, "diameter", "width", "area")
        if keys.width and keys.depth:
            section = _Section(keys.width * keys.depth, 2 * keys.width * keys.depth / (keys.width + keys.depth))
        else:
            diameter = keys.diameter or math.sqrt(4 * need(keys.area) / math.pi)
            section = _Section(math.pi * diameter**2 / 4, diameter)
        self._check_size(section.diameter, place)
        return section

    def _check_size(self, diameter: float, place: str) -> None:
        if not NARROWEST <= diameter <= WIDEST:
            raise self.reader.error(place, f"this would be {diameter:.4g} m across", 'Check the unit, as in "30 mm"')

    def _nozzle(self, common: TanksKeys, own: PortKeys, name: str) -> Nozzle | None:
        diameter = own.nozzle_diameter or common.nozzle_diameter
        if diameter is None and own.loss_coefficient:
            raise self.reader.error(f"{self.place}.{name}", "loss_coefficient needs a nozzle_diameter", "Add it")
        if diameter is None:
            if own.loss_coefficient is None:
                missing = "the coolant's Δp leaves out each nozzle that has no nozzle_diameter"
                self.reader.warnings.append(f"{self.place}: {missing}.")
            return None
        self._check_size(diameter, f"{self.place}{f'.{name}' if own.nozzle_diameter else ''}.nozzle_diameter")
        loss = own.loss_coefficient
        if loss is None:
            loss = self.reader.default(f"{self.place}.{name}.loss_coefficient", USUAL_LOSS[name])
        return Nozzle(math.pi * diameter**2 / 4, loss)

    def _openings(self, keys: TanksKeys, inlet: PortKeys, outlet: PortKeys) -> tuple[float, float]:
        """The two nozzles' places in m. A `layout` puts the outlet level with the inlet (U), or opposite (Z)."""
        error = self.reader.error
        bounds = self._bounds
        both = "Give inlet.position and outlet.position"
        if keys.layout is None:
            if inlet.position is None or outlet.position is None:
                remedy = both if len(bounds) > 2 else 'Give layout = "U" or "Z", or both positions'
                raise error(self.place, "the nozzles' places are not given", remedy)
            return self._position(inlet, "inlet", bounds[:2]), self._position(outlet, "outlet", bounds[-2:])
        if len(bounds) > 2:
            raise error(f"{self.place}.layout", "U and Z tell the nozzles' places for one pass only", f"{both} instead")
        if outlet.position is not None:
            raise error(f"{self.place}.outlet.position", "layout already places the outlet", "Remove one of them")
        entering = 0.0 if inlet.position is None else self._position(inlet, "inlet", bounds)
        return entering, entering if keys.layout == "U" else float(bounds[-1]) - entering

    def _position(self, keys: PortKeys, name: str, span: Array) -> float:
        """A word for a place along the pass with this `span`, or a length from the core's lower corner."""
        place = f"{self.place}.{name}.position"
        words = PLACES[self.core.arrangement.across_axis]
        low, high = span.tolist()
        if (share := words.get(str(keys.position).lower())) is not None:
            return low + share * (high - low)
        try:
            position = to_si(keys.position, "length")
        except BadValue:
            cause = f"{quoted(keys.position)} is no place along this core's tanks"
            raise self.reader.error(place, cause, f"Give {', '.join(words)} or a length") from None
        slack = SLACK * self._bounds[-1]
        if not low - slack <= position <= high + slack:
            cause = f"{position * 1e3:.4g} mm is not within its pass, from {low * 1e3:.4g} to {high * 1e3:.4g} mm"
            raise self.reader.error(place, cause, "Check the unit, and measure from the core's lower corner")
        return min(max(position, low), high)
