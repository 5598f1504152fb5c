"""Reads a core's tanks and nozzles from their keys."""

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

# The default loss coefficients of the nozzles. The inlet jet loses its whole dynamic pressure in the tank, and a
# sharp-edged outlet loses half.
DEFAULT_LOSS = {"inlet": 1.0, "outlet": 0.5}
# The names of a nozzle's position and the fraction of its pass that each stands for, by the axis across the tubes.
NAMED_POSITIONS = {1: {"left": 0.0, "middle": 0.5, "right": 1.0}, 2: {"bottom": 0.0, "middle": 0.5, "top": 1.0}}
# A nozzle may lie outside its pass by this fraction of the core's size, to allow for rounding.
POSITION_TOLERANCE = 0.005
# A tank or nozzle diameter outside this range, in m, is taken to be in the wrong unit.
NARROWEST = 1e-3
WIDEST = 2.0


@dataclass(frozen=True)
class _CrossSection:
    area: float  # m²
    diameter: float  # hydraulic, m

    def tank(self, opening: float) -> Tank:
        return Tank(self.area, self.diameter, opening)


@dataclass(frozen=True, eq=False)
class TanksReader:
    """Reads [cores.NAME.tanks] for a core that has been read otherwise."""

    reader: CaseReader
    core: Core

    @property
    def place(self) -> str:
        return f"cores.{self.core.name}.tanks"

    def read(self, raw: Toml) -> Tanks:
        """Return the tanks. In a turning tank, the coolant crosses from one pass to the next at their
        common boundary.
        """
        reader = self.reader
        keys = reader.section(TanksKeys, raw, self.place)
        inlet = reader.section(PortKeys, keys.inlet, f"{self.place}.inlet")
        outlet = reader.section(PortKeys, keys.outlet, f"{self.place}.outlet")
        self._check_core()
        openings = reader.attempt(self._openings, keys, inlet, outlet)
        first = reader.attempt(self._cross_section, keys, inlet, ".inlet")
        last = reader.attempt(self._cross_section, keys, outlet, ".outlet")
        turns = [self._cross_section(keys, keys, "").tank(float(boundary)) for boundary in self._bounds[1:-1]]
        entering, leaving = need(openings)
        return Tanks(
            dividing=(need(first).tank(entering), *turns),
            combining=(*turns, need(last).tank(leaving)),
            inlet=self._nozzle(keys, inlet, "inlet"),
            outlet=self._nozzle(keys, outlet, "outlet"),
        )

    @property
    def _bounds(self) -> Array:
        """The positions across the tubes at which each pass begins and the last ends, in m."""
        arrangement = self.core.arrangement
        return arrangement.bounds * self.core.box.size[arrangement.across_axis]

    def _check_core(self) -> None:
        if self.core.arrangement.in_depth:
            cause = "tanks between passes that lie front to back are not modelled"
            raise self.reader.error(self.place, cause, "Remove them, and give coolant.distribution instead")
        if np.isnan(self.core.coolant.fluid.viscosities).any():
            raise self.reader.error(self.place, "their friction needs the coolant's viscosity", "Add it to the fluid")

    def _cross_section(self, common: TankSizeKeys, own: TankSizeKeys, suffix: str) -> _CrossSection:
        """Return a tank's `own` cross-section, or else the `common` one. An area alone is taken as circular."""
        is_own = any((own.diameter, own.width, own.depth, own.area))
        keys = own if is_own else common
        place = self.place + suffix if is_own else self.place
        if (keys.width is None) != (keys.depth is None):
            raise self.reader.error(place, "a rectangular section needs both width and depth", "Add the other")
        self.reader.one_of(keys, place, "diameter", "width", "area")
        if keys.width and keys.depth:
            section = _CrossSection(keys.width * keys.depth, 2 * keys.width * keys.depth / (keys.width + keys.depth))
        else:
            diameter = keys.diameter or math.sqrt(4 * need(keys.area) / math.pi)
            section = _CrossSection(math.pi * diameter**2 / 4, diameter)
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
        place = f"{self.place}.{name}" if own.nozzle_diameter else self.place
        self._check_size(diameter, f"{place}.nozzle_diameter")
        loss = own.loss_coefficient
        if loss is None:
            loss = self.reader.default(f"{self.place}.{name}.loss_coefficient", DEFAULT_LOSS[name])
        return Nozzle(math.pi * diameter**2 / 4, loss)

    def _openings(self, keys: TanksKeys, inlet: PortKeys, outlet: PortKeys) -> tuple[float, float]:
        """Return the positions of both nozzles, in m.

        `layout` puts the outlet level with the inlet (U) or opposite (Z).
        """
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
        """Return a nozzle's position in m, from a name such as "top" within the pass `span`, or from a length."""
        place = f"{self.place}.{name}.position"
        named_positions = NAMED_POSITIONS[self.core.arrangement.across_axis]
        low, high = span.tolist()
        if (fraction := named_positions.get(str(keys.position).lower())) is not None:
            return low + fraction * (high - low)
        try:
            position = to_si(keys.position, "length")
        except BadValue:
            cause = f"{quoted(keys.position)} is no place along this core's tanks"
            raise self.reader.error(place, cause, f"Give {', '.join(named_positions)} or a length") from None
        tolerance = POSITION_TOLERANCE * self._bounds[-1]
        if not low - tolerance <= position <= high + tolerance:
            cause = f"{position * 1e3:.4g} mm is not within its pass, from {low * 1e3:.4g} to {high * 1e3:.4g} mm"
            raise self.reader.error(place, cause, "Check the unit, and measure from the core's lower corner")
        return min(max(position, low), high)
