"""Fluids by their CoolProp names, tabulated once and cached because CoolProp takes seconds to import."""

import contextlib
import re
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from hxfoam._cache import cached
from hxfoam.errors import BadValue, quoted, suggestion
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import floats
from hxfoam.units import ATMOSPHERE, ZERO_CELSIUS

# CoolProp's glycol data are extrapolated up to this temperature, in K.
GLYCOL_LIMIT = ZERO_CELSIUS + 135
_GLYCOL_MOLAR_MASS = {"MEG": 62.068, "MPG": 76.095}
_WATER_MOLAR_MASS = 18.015
# Incompressible liquids without a vapour pressure in CoolProp, and the fluid there that has it.
_SAME_SUBSTANCE = {
    "DowJ2": "INCOMP::DowJ",
    "DowQ2": "INCOMP::DowQ",
    "PNF2": "INCOMP::PNF",
    "NBS": "Water",
    "FoodWater": "Water",
    "Hexane": "n-Hexane",
}
# A fluid whose critical temperature is above this, in K, is used as a liquid, any other as a gas.
_LIQUID_CRITICAL_TEMPERATURE = 340.0
# A step of a table is halved until its enthalpy error is less than this, in J/kg, or is shorter than this, in K.
_ENTHALPY_TOLERANCE = 5.0
_FINEST_STEP = 1e-5
_GLYCOLS = {
    "MEG": r"(?<![a-z])((mono)?[- ]?ethylene?[- ]*gly[ck]ol|m?egw?|weg)(?![a-z])",
    "MPG": r"(?<![a-z])((mono)?[- ]?propylene?[- ]*gly[ck]ol|m?pgw?)(?![a-z])",
}
_GLYCOL_WORDS = re.compile("|".join([*_GLYCOLS.values(), r"water|\b(in|and|solution|mix(ture)?|by mass)\b|[-()]|, "]))
_ARRAYS = ("temperatures", "densities", "specific_heats", "viscosities", "conductivities")


@lru_cache(maxsize=256)
def library_fluid(name: str, pressure: float) -> Fluid:
    """Return a CoolProp fluid such as `Air`, `Water` or `MEG-50%`, at an absolute pressure in Pa."""
    return cached("CoolProp", (name, pressure), lambda: _tabulate(name, pressure), _from_record)


def plain_name(name: str) -> str:
    """Return a fluid's name in lower case, with a glycol solution in CoolProp's spelling. Percentages are by mass.

    >>> plain_name("Ethylene glycol 50%"), plain_name("30 % propylene glycol in water"), plain_name("EGW 50/50")
    ('meg-50%', 'mpg-30%', 'meg-50%')
    """
    bare = name.strip().lower().removeprefix("incomp::")
    kind = _glycol_kind(name)
    rest = _GLYCOL_WORDS.sub(" ", bare).strip(" /")
    fraction = re.fullmatch(r"(\d+(?:[.,]\d+)?) *%|(50) *[/:] *50 *%?", rest)
    if (
        kind is None
        or fraction is None
        or (fraction[1] not in (None, "50") and re.match(r"[\d.,]+ *% *water|water *\d", bare))
    ):
        return bare
    return f"{kind.lower()}-{(fraction[1] or fraction[2]).replace(',', '.')}%"


def _glycol_kind(name: str) -> str | None:
    """Return "MEG" or "MPG" if the name mentions ethylene or propylene glycol."""
    for kind, pattern in _GLYCOLS.items():
        if re.search(pattern, name, re.IGNORECASE):
            return kind
    return None


def concentration_of(name: str) -> float | None:
    """Return the concentration, as a fraction, in a solution's name such as "MEG-50%"."""
    solution = re.fullmatch(r"\w+-(\d+(?:\.\d+)?)%", name)
    return float(solution[1]) / 100 if solution else None


def _from_record(record: dict[str, Any]) -> Fluid:
    return Fluid(**{**record, **{key: floats(record[key]) for key in _ARRAYS}})


def _tabulate(name: str, pressure: float) -> dict[str, Any]:
    """Look a fluid up in CoolProp, and return the fields of its `Fluid` in a form that JSON can hold."""
    from CoolProp import CoolProp

    def listed(parameter: str) -> dict[str, str]:
        return {n.lower(): n for n in CoolProp.get_global_param_string(parameter).split(",")}

    pure = listed("FluidsList")
    liquids = listed("incompressible_list_pure")
    solutions = listed("incompressible_list_solution")
    aliases = {
        alias.lower(): fluid
        for fluid in pure.values()
        for alias in CoolProp.get_fluid_param_string(fluid, "aliases").split(",")
        if alias
    }
    bare = plain_name(name)
    solution = re.fullmatch(r"(\w+)(?:[- ]*(\d+(?:\.\d+)?) ?%|\[(0?\.\d+)\])", bare)
    try:
        if solution and solution[1] in solutions:
            fraction = float(solution[2]) / 100 if solution[2] else float(solution[3])
            return _incompressible(CoolProp, solutions[solution[1]], fraction, pressure)
        if fluid := pure.get(bare) or aliases.get(bare):
            return _pure(CoolProp, fluid, pressure)
        if bare in liquids:
            return _incompressible(CoolProp, liquids[bare], None, pressure)
    except ValueError as error:
        raise BadValue(
            f"CoolProp has no data for {quoted(name)} at {pressure / 1e5:.4g} bar ({str(error).split(' : ')[0]})",
            "Check the pressure and the concentration, or give the properties as a table",
        ) from None
    raise _unknown(name, [*pure.values(), *liquids.values()], solutions)


def _unknown(name: str, known: list[str], solutions: dict[str, str]) -> BadValue:
    """Return the error for an unknown fluid, with the likeliest remedy. `solutions` is keyed by lower-case names."""
    bare = plain_name(name)
    if bare in solutions:
        return BadValue(f"{quoted(name)} is a solution", f'Add its concentration, as in "{solutions[bare]}-50%"')
    if re.search("gly[ck]ol", bare) or _glycol_kind(name):
        ethylene = '"MEG-50%" for ethylene glycol'
        propylene = '"MPG-50%" for propylene glycol'
        choices = {"MEG": ethylene, "MPG": propylene, None: f"{ethylene} or {propylene}"}[_glycol_kind(name)]
        return BadValue(f"{quoted(name)} does not say which glycol, and how much by mass", f"Write as in {choices}")
    hint = suggestion(name, [*known, "MEG-50%", "MPG-50%"])
    remedy = hint if hint.startswith("Write") else "Use a name such as Air, Water or MEG-50%, constants, or a table"
    return BadValue(f"{quoted(name)} is not a CoolProp fluid", remedy)


def _pure(coolprop: Any, fluid: str, pressure: float) -> dict[str, Any]:
    """Tabulate a fluid that has an equation of state, over the range in which it is a liquid, or else a gas."""
    state = coolprop.AbstractState("HEOS", fluid)
    if pressure > state.pmax():
        raise ValueError("the pressure is too high")
    low = state.Tmin()
    high = min(state.Tmax(), 1300.0)
    liquid = state.T_critical() > _LIQUID_CRITICAL_TEMPERATURE
    record: dict[str, Any] = {"name": fluid, "molar_mass": None if liquid else state.molar_mass()}
    saturates = state.trivial_keyed_output(coolprop.iP_triple) < pressure < state.p_critical()
    if liquid:
        record["below"] = "would freeze"
        if pressure < state.p_critical():
            high = record["boiling"] = coolprop.PropsSI("T", "P", pressure, "Q", 0, fluid)
            record["above"] = f"would boil at {pressure / 1e5:.4g} bar"
            state.specify_phase(coolprop.iphase_liquid)
        record["atmospheric_boiling"] = coolprop.PropsSI("T", "P", ATMOSPHERE, "Q", 0, fluid)
    elif saturates:
        low = coolprop.PropsSI("T", "P", pressure, "Q", 1, fluid)
        record["below"] = f"would condense at {pressure / 1e5:.4g} bar"
    low = max(low, 150.0) if high > 200 else low
    temperatures = np.linspace(low + 0.01, high - 0.01, int(high - low) + 2)
    look_up = partial(_state_at, coolprop, state, pressure)
    coarse = list(filter(None, map(look_up, temperatures)))
    if len(coarse) < 2:
        raise ValueError("it is not a fluid there")
    rows = coarse[:1] + [row for pair in pairwise(coarse) for row in _refined(look_up, *pair)]
    columns = floats(rows).T[: len(_ARRAYS)].tolist()
    return record | dict(zip(_ARRAYS, columns, strict=True)) | {"lowest": rows[0].temperature - 0.02, "highest": high}


class _State(NamedTuple):
    """One row of a fluid's table, in the order of `_ARRAYS`, and its true enthalpy."""

    temperature: float
    density: float
    specific_heat: float
    viscosity: float
    conductivity: float
    enthalpy: float


def _state_at(coolprop: Any, state: Any, pressure: float, temperature: float) -> _State | None:
    """Return one row of the table, or None where CoolProp has no fluid, as for a solid at high pressure."""
    with contextlib.suppress(ValueError):
        state.update(coolprop.PT_INPUTS, pressure, temperature)
        transport = np.nan, np.nan
        with contextlib.suppress(ValueError):  # not every fluid has transport data
            transport = state.viscosity(), state.conductivity()
        if state.cpmass() > 0:
            return _State(temperature, state.rhomass(), state.cpmass(), *transport, state.hmass())
    return None


def _refined(look_up: Callable[[float], _State | None], low: _State, high: _State) -> list[_State]:
    """Return the rows after `low` up to `high`, so close together that a linear specific heat gives the true
    enthalpy.

    Near the critical point, the specific heat has a peak that is much narrower than a kelvin.
    """
    step = high.temperature - low.temperature
    enthalpy_error = step * (low.specific_heat + high.specific_heat) / 2 - (high.enthalpy - low.enthalpy)
    if abs(enthalpy_error) < _ENTHALPY_TOLERANCE or step < _FINEST_STEP:
        return [high]
    middle = look_up(low.temperature + step / 2)
    return [*_refined(look_up, low, middle), *_refined(look_up, middle, high)] if middle else [high]


def _incompressible(coolprop: Any, fluid: str, fraction: float | None, pressure: float) -> dict[str, Any]:
    """Tabulate one of CoolProp's incompressible liquids. `fraction` is the concentration of a solution."""
    name = fluid if fraction is None else f"{fluid}-{fraction * 100:g}%"
    full = _incompressible_name(fluid, fraction)
    low = coolprop.PropsSI("Tmin", full)
    high = coolprop.PropsSI("Tmax", full)
    record: dict[str, Any] = {"name": name}
    if fraction is not None:
        coolprop.PropsSI("D", "T", high, "P", 1e7, full)  # raises on a concentration outside the data
        with contextlib.suppress(ValueError):
            low = max(low, coolprop.PropsSI("T_freeze", full))
            record["below"] = "would freeze"
    temperatures = np.linspace(low + 0.01, high, int(high - low) + 2)
    # These properties do not depend on pressure; a high one keeps CoolProp from refusing a hot liquid.
    rows = floats([temperatures, *(coolprop.PropsSI(key, "T", temperatures, "P", 1e7, full) for key in "DCVL")])
    rows[~np.isfinite(rows)] = np.nan
    if fluid in _GLYCOL_MOLAR_MASS and fraction is not None:
        rows = np.hstack([rows, _extension(rows)])
        record["extended_above"] = high
        high = GLYCOL_LIMIT
    boiling = partial(_boiling_point, coolprop, fluid, fraction)
    record["atmospheric_boiling"] = boiling(ATMOSPHERE)
    record["boiling"] = boiling(pressure)
    if record["boiling"] < high:
        high = record["boiling"]
        record["above"] = f"would boil at {pressure / 1e5:.4g} bar"
    return record | dict(zip(_ARRAYS, rows.tolist(), strict=True)) | {"lowest": low, "highest": high}


def _boiling_point(coolprop: Any, fluid: str, fraction: float | None, pressure: float) -> float:
    """Return the boiling point of an incompressible liquid at this concentration, in K; infinite if it is not known.

    It follows from the vapour pressure that CoolProp has for the liquid, or for the same substance by another name.
    A solution without one boils with its water: by Raoult's law if it is MEG or MPG, and otherwise as pure water.
    """
    name = _SAME_SUBSTANCE.get(fluid) or _incompressible_name(fluid, fraction)
    if name.startswith("INCOMP::"):

        def excess(temperature: float) -> float:
            with contextlib.suppress(ValueError):  # CoolProp's fits start where the pressure becomes notable
                return float(coolprop.PropsSI("P", "T", temperature, "Q", 0, name)) - pressure
            return -pressure

        low, high = coolprop.PropsSI("Tmin", name), coolprop.PropsSI("Tmax", name)
        if excess(high) > 0:
            return float(brentq(excess, low, high) if excess(low) < 0 else low)
        if fraction is None or excess(high) > -pressure:
            return np.inf
        name = "Water"
        if fluid in _GLYCOL_MOLAR_MASS:
            water = (1 - fraction) / _WATER_MOLAR_MASS
            pressure *= (water + fraction / _GLYCOL_MOLAR_MASS[fluid]) / water
    if pressure >= coolprop.PropsSI("pcrit", name):
        return np.inf
    return float(coolprop.PropsSI("T", "P", pressure, "Q", 0, name))


def _incompressible_name(fluid: str, fraction: float | None) -> str:
    return f"INCOMP::{fluid}" if fraction is None else f"INCOMP::{fluid}[{fraction}]"


def _extension(rows: Any) -> Any:
    """Extrapolate glycol data to `GLYCOL_LIMIT` with their last slope: linearly, and viscosity by Arrhenius's law."""
    before = rows[:, -2]
    last = rows[:, -1]
    temperatures = np.linspace(last[0], GLYCOL_LIMIT, 36)[1:]
    extension = last[:, None] + np.outer(last - before, (temperatures - last[0]) / (last[0] - before[0]))
    steps = (1 / temperatures - 1 / last[0]) / (1 / last[0] - 1 / before[0])
    extension[3] = last[3] * (last[3] / before[3]) ** steps
    return extension
