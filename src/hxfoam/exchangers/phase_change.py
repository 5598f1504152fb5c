"""The data that the report plots for a coolant that changes phase."""

from dataclasses import dataclass

from hxfoam.physics.numerics import Array, Ints


@dataclass(frozen=True, eq=False)
class RefrigerantStates:
    """A sequence of states in the pressure–enthalpy diagram."""

    enthalpy: Array  # J/kg
    pressure: Array  # Pa


@dataclass(frozen=True, eq=False)
class PhaseChange:
    """The zones of a refrigerant over a core's face, and its path in the pressure–enthalpy diagram."""

    fluid: str
    zone_names: tuple[str, ...]  # this exchanger's names for the liquid, two-phase and vapour zones
    zones: Ints  # for each cell of the face, an index into `zone_names`
    dome: RefrigerantStates  # the saturation dome: up the bubble line, then down the dew line
    path: RefrigerantStates  # from inlet to outlet, as means over the tubes
    headers: RefrigerantStates  # at the inlet, and after each pass
