"""Reads the state of the air that enters the duct."""

import numpy as np

from hxfoam.inputs.air_path.profiles import read_profile
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.fluids import checked_temperature, read_air_fluid, volume_flow_to_mass
from hxfoam.inputs.schema.air import AIR_FLOW_KEYS, AirKeys
from hxfoam.keys import need
from hxfoam.model.duct import Duct
from hxfoam.model.inlet import Inlet
from hxfoam.model.profile import Outline, Profile
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import floats

# A velocity profile is refused if its net inflow is under this fraction of the flow in both directions.
LEAST_NET_FLOW = 0.01


def read_air(reader: CaseReader, keys: AirKeys, duct: Duct | None, has_fan: bool) -> tuple[Stream, Inlet]:
    """Return the air's mean state, and its variation over the inlet.

    The mass flow is NaN if a fan or ram pressure drives it.
    """
    is_driven = has_fan or keys.ram_pressure is not None
    flow_key = reader.attempt(_flow_key, reader, keys, is_driven)
    inlet = _read_inlet(reader, keys, duct, flow_key)
    duct = need(duct)
    mean_temperature, flow_over_outline = _mean_of(reader, inlet, duct.outline)
    if need(flow_key) == "velocity":
        # A velocity profile is already part of flow_over_outline.
        speed = keys.velocity if isinstance(keys.velocity, float) else 1.0
        mass_flow = flow_over_outline * (duct.inlet_area / duct.area) * speed
    elif keys.volume_flow:
        mass_flow = float(
            volume_flow_to_mass(reader, keys.volume_flow, inlet.fluid, floats(mean_temperature), "air.volume_flow")
        )
    else:
        mass_flow = keys.mass_flow or np.nan
    return Stream(inlet.fluid, mean_temperature, mass_flow, keys.pressure), inlet


def _flow_key(reader: CaseReader, keys: AirKeys, is_driven: bool) -> str:
    """Return the key that gives the air flow, or "driven" if a fan or ram pressure sets it."""
    if not is_driven:
        return reader.one_of(keys, "air", *AIR_FLOW_KEYS)
    for name in AIR_FLOW_KEYS:
        if getattr(keys, name) is not None:
            raise reader.error(f"air.{name}", "the flow is given, but a fan or ram pressure is to set it", "Remove one")
    return "driven"


def _read_inlet(reader: CaseReader, keys: AirKeys, duct: Duct | None, flow_key: str | None) -> Inlet:
    fluid = read_air_fluid(reader, keys, keys.pressure)
    temperature: Profile | float
    if isinstance(keys.temperature, dict):
        temperature = read_profile(reader, keys.temperature, "air.temperature", "temperature", need(duct).outline)
    else:
        temperature = checked_temperature(reader, fluid, keys.temperature, "air.temperature")
    velocity = None
    if isinstance(keys.velocity, dict):
        velocity = read_profile(reader, keys.velocity, "air.velocity", "velocity", need(duct).outline)
    is_standard_volume = flow_key == "volume_flow" and need(keys.volume_flow).molar_density is not None
    return Inlet(fluid, temperature, velocity, "mass_flow" if is_standard_volume else flow_key or "")


def _mean_of(reader: CaseReader, inlet: Inlet, outline: Outline) -> tuple[float, float]:
    """Return the mixing-cup temperature (K) and the mass flow (kg/s) over the outline.

    The flow is that of the velocity profile if there is one, and otherwise that at 1 m/s.
    """
    if isinstance(inlet.temperature, float) and inlet.velocity is None:
        (left, right), (bottom, top) = outline
        return inlet.temperature, float(inlet.fluid.density(inlet.temperature)) * (right - left) * (top - bottom)
    flows, temperatures = inlet.survey(outline)
    for extreme in (temperatures.min(), temperatures.max()):
        checked_temperature(reader, inlet.fluid, float(extreme), "air.temperature")
    if flows.sum() <= LEAST_NET_FLOW * np.abs(flows).sum():
        raise reader.error("air.velocity", "on the whole, this profile brings no air in", "Make it mostly positive")
    return float(inlet.fluid.mixed(np.maximum(flows, 0), temperatures)), float(flows.sum())
