"""Refrigerants by their CoolProp names, tabulated once and cached."""

import contextlib
import re
from functools import lru_cache
from typing import Any

import numpy as np

from hxfoam._cache import cached
from hxfoam.errors import BadValue, quoted
from hxfoam.physics.numerics import floats
from hxfoam.physics.refrigerant import NODES, Refrigerant

# Each isobar extends this far above the dew point, and at most this far below the bubble point, in K.
MAX_SUPERHEAT = 160.0
_COLDEST = 225.0
_ISOBARS = 90
# An isobar's states are graded towards saturation by a power of their index. The power is higher near the critical
# point, where the specific heat diverges. These are two reduced pressures, and their powers.
_GRADING = (0.9, 1.0), (2.0, 3.5)
# CO₂ condenses in ordinary weather right up to its critical point. It gets more isobars, so many K below that.
_LAST_KELVIN = {"CarbonDioxide": (0.7, 0.5, 0.35, 0.2, 0.1, 0.05, 0.02)}


def is_refrigerant_name(name: object) -> bool:
    return isinstance(name, str) and bool(
        re.fullmatch(r"r-?\d.*|ammonia|nh3|(n-)?propane|isobutane", name.strip().lower())
    )


@lru_cache(maxsize=32)
def library_refrigerant(name: str) -> Refrigerant:
    """Return a pure refrigerant, or one of CoolProp's predefined blends."""

    def build(record: dict[str, Any]) -> Refrigerant:
        arrays = (floats(record[key]) for key in ("pressures", "states", "tensions"))
        return Refrigerant(record["name"], record["critical"], *arrays)

    return cached("CoolProp", ("refrigerant", name), lambda: _tabulate(name), build)


def _state(coolprop: Any, name: str) -> Any:
    bare = re.sub(r"^r-", "r", name.strip().lower().removesuffix(".mix"))
    for fluid in coolprop.get_global_param_string("FluidsList").split(","):
        if bare in (fluid.lower(), *coolprop.get_fluid_param_string(fluid, "aliases").lower().split(",")):
            return coolprop.AbstractState("HEOS", fluid)
    with contextlib.suppress(ValueError):
        return coolprop.AbstractState("HEOS", f"{bare.upper()}.mix")
    raise BadValue(f"{quoted(name)} is not a CoolProp refrigerant", "Use a name such as R134a, R1234yf or R407C")


def _tabulate(name: str) -> dict[str, Any]:
    from CoolProp import CoolProp

    state = _state(CoolProp, name)
    components = [CoolProp.AbstractState("HEOS", fluid) for fluid in state.fluid_names()]
    mole_fractions = floats(state.get_mole_fractions()) if len(components) > 1 else np.ones(1)
    # A blend's critical point is costly to find; its table ends where CoolProp stops converging.
    critical_temperature, critical = (
        float(mole_fractions @ [getattr(p, key)() for p in components]) for key in ("T_critical", "p_critical")
    )
    coldest = max(state.Tmin() + 1, min(_COLDEST - 20, critical_temperature - 80))
    rows: list[tuple[float, list[list[float]], float]] = []
    dew_points = critical_temperature - 1 - (critical_temperature - 21 - coldest) * np.linspace(1, 0, _ISOBARS) ** 1.5
    for dew_point in (
        *dew_points,
        *(critical_temperature - gap for gap in _LAST_KELVIN.get("&".join(state.fluid_names()), ())),
    ):
        with contextlib.suppress(ValueError):
            pressure, states = _isobar(CoolProp, state, dew_point, coldest, critical)
            if np.all(np.diff(floats(states)[:, 0]) > 0) and (not rows or pressure > rows[-1][0]):
                rows.append(
                    (pressure, states, float(mole_fractions @ [_tension(CoolProp, p, dew_point) for p in components]))
                )
    if len(rows) < _ISOBARS / 2:
        raise BadValue(f"CoolProp cannot tabulate the condensation of {quoted(name)}", "Use another refrigerant")
    if "&".join(state.fluid_names()) in _LAST_KELVIN:  # the last isobar stands for all up to the critical one
        rows.append((critical, *rows[-1][1:]))
    table = floats([states for _, states, _ in rows]).swapaxes(1, 2)
    for column in table[:, 4:].reshape(len(rows), 2, -1).transpose(1, 2, 0):  # transport fails at odd states
        for values in column:
            if np.isfinite(values).any():
                known = np.flatnonzero(np.isfinite(values))
                values[:] = np.interp(np.arange(len(values)), known, values[known])
    return {
        "name": name.strip(),
        "critical": max(critical, rows[-1][0]),
        "pressures": [row[0] for row in rows],
        "states": table.tolist(),
        "tensions": [row[2] for row in rows],
    }


def _tension(coolprop: Any, state: Any, temperature: float) -> float:
    """Return the surface tension in N/m, or NaN if CoolProp has none."""
    with contextlib.suppress(ValueError):
        state.update(coolprop.QT_INPUTS, 0, temperature)
        return max(float(state.surface_tension()), 1e-6)
    return 1e-6 if temperature > state.T_critical() - 5 else np.nan


def _isobar(
    coolprop: Any, state: Any, dew_point: float, coldest: float, critical: float
) -> tuple[float, list[list[float]]]:
    """Return the pressure that has this dew point, and its states from the coldest liquid to the hottest vapour."""

    def read() -> list[float]:
        transport = [np.nan, np.nan]
        with contextlib.suppress(ValueError):
            transport = [state.viscosity(), state.conductivity()]
        return [state.hmass(), state.T(), state.rhomass(), state.cpmass(), *transport]

    state.unspecify_phase()
    state.update(coolprop.QT_INPUTS, 1, dew_point)
    pressure = state.p()
    dew = state.rhomass()
    state.update(coolprop.PQ_INPUTS, pressure, 0)
    bubble_point = state.T()
    bubble = state.rhomass()
    steps = np.linspace(0, 1, NODES)[1:] ** np.interp(pressure / critical, *_GRADING)
    sides = []
    for phase, density, start, temperature_span in (
        (coolprop.iphase_liquid, bubble, bubble_point, max(coldest - bubble_point, -MAX_SUPERHEAT)),
        (coolprop.iphase_gas, dew, dew_point, MAX_SUPERHEAT),
    ):
        state.specify_phase(phase)
        state.update(coolprop.DmassT_INPUTS, density, start)
        sides.append([read()])
        for temperature in start + temperature_span * steps:
            state.update(coolprop.PT_INPUTS, pressure, temperature)
            sides[-1].append(read())
    return pressure, sides[0][::-1] + sides[1]
