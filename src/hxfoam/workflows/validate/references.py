"""Reference values for the verification, computed without any code of hxfoam's models."""

from collections.abc import Sequence

# The reference radiator's air properties, face velocity and size, in SI units, as in its case file.
DENSITY = 1.18415
VISCOSITY = 1.855e-5
SPECIFIC_HEAT = 1003.62
SPEED = 2.0
WIDTH = 0.6
HEIGHT = 0.7
DEPTH = 0.04
AIR_CAPACITY = DENSITY * SPEED * WIDTH * HEIGHT * SPECIFIC_HEAT  # the air's capacity rate, in W/K
COOLANT_SPECIFIC_HEAT = 4000.0  # the coolant's specific heat, in J/(kg·K)
STATIONS = 120  # cells of the fine grid along the tubes
LAYERS = 60  # cells of the fine grid along the air flow


def exact_duty(ua: float, air: float, coolant: float, difference: float) -> float:
    """Return the duty in W of crossflow with both streams unmixed, from the ht library.

    `air` and `coolant` are capacity rates in W/K, and `difference` is that of the inlet temperatures in K.
    """
    from ht import effectiveness_from_NTU

    c_min, c_max = sorted((air, coolant))
    return effectiveness_from_NTU(ua / c_min, c_min / c_max, "crossflow") * c_min * difference


def duty_in_passes(ua: float, air: float, coolant: float, difference: float, fractions: Sequence[float]) -> float:
    """Return the duty in W of passes side by side, which have these fractions of the face.

    Each pass gets fresh air, and the coolant that left the pass before.
    """
    total = 0.0
    for fraction in fractions:
        total += exact_duty(ua * fraction, air * fraction, coolant, difference - total / coolant)
    return total


def darcy_forchheimer(viscous: float, inertial: float, speed: float = SPEED) -> float:
    """Return the reference radiator's Δp = L·(G·μ·v + ½·H·ρ·v²) in Pa, for G = `viscous` and H = `inertial`."""
    return DEPTH * (viscous * VISCOSITY * speed + inertial * DENSITY * speed**2 / 2)


def fine_grid(
    ua: float, air: float, coolant: float, inlet: list[float], coolant_inlet: float
) -> tuple[list[float], float]:
    """Return the air's outlet temperatures along the tubes and the duty in W, by the trapezoidal rule on a fine grid.

    `air` and `coolant` are capacity rates in W/K, and `inlet` is the air's inlet temperature at each station.
    """
    rate = air / len(inlet)
    hot = [coolant_inlet] * LAYERS
    outlet = []
    resistance = len(inlet) * LAYERS / ua + 0.5 / rate + 0.5 * LAYERS / coolant
    for cold in inlet:
        for layer in range(LAYERS):
            heat = (hot[layer] - cold) / resistance
            cold, hot[layer] = cold + heat / rate, hot[layer] - heat * LAYERS / coolant
        outlet.append(cold)
    return outlet, rate * (sum(outlet) - sum(inlet))


def enthalpy(fluid: str, pressure: float, celsius: float) -> float:
    """Return a fluid's specific enthalpy in J/kg from CoolProp, at a pressure in Pa."""
    from CoolProp.CoolProp import PropsSI

    return PropsSI("H", "P", pressure, "T", celsius + 273.15, fluid)
