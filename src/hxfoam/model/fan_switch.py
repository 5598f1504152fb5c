"""`FanSwitch`: a thermal switch with hysteresis, which starts and stops a fan during a cycle."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FanSwitch:
    """The `switch` of [fan] or of [fans.NAME]. Temperatures are in K."""

    name: str  # of the fan; "fan" for [fan]
    place: str  # the dotted key of the fan
    sensor: str  # the name of a circuit or of a core
    core: int  # the index of the core whose coolant inlet has the sensor's temperature
    on: float  # the fan starts when the sensor rises to this
    off: float  # and stops when it falls to this
    off_speed: float  # its speed while it is off, in 1/s
