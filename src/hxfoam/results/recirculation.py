"""How much of the warming of the cores' air is due to recirculation."""

from collections.abc import Sequence

import numpy as np

from hxfoam.exchangers.performance import Performance
from hxfoam.model.case import Case
from hxfoam.physics.numerics import Array, Mask, floats

# From this fraction of recirculated air on, the temperature of the fresh air cannot be inferred.
CLOSED_LOOP = 0.95


def recirculated_warming(
    case: Case,
    results: Sequence[Performance],
    air_from: Array,
    recirculation: Array,
    is_upstream: Mask,
    is_only_heat: bool,
) -> Array:
    """Return the rise w in each core's air inlet temperature by air from any core not upstream of it, in K.

    With the fractions a of `air_from`, that air adds Σ a·(T_out − T_fresh). A core upstream hands on the part p of
    its own w that outlasts it, which adds Σ a·p·w. With a fixed duty p is 1, and otherwise 1 − ε on the air side.

    T_fresh is the case's air temperature. If the case has other heat, it is that of the air which has passed no
    core: (T_in − Σ a·T_out)/(1 − Σ a), over all cores.
    """
    inlet = floats([result.air_inlet for result in results])
    outlet = floats([result.air_outlet for result in results])

    fresh = np.full(len(results), case.air.temperature)
    from_cores = air_from.sum(axis=1)
    if not is_only_heat:
        np.divide(inlet - air_from @ outlet, 1 - from_cores, out=fresh, where=from_cores <= CLOSED_LOOP)
    returning = np.where(is_upstream, 0.0, air_from)
    warming = returning @ outlet - returning.sum(axis=1) * fresh

    # Where nothing else warms the air, the measured rise is more accurate than one from mean outlet temperatures.
    is_closed = recirculation > CLOSED_LOOP
    is_whole_rise = is_closed | (is_only_heat & ~is_upstream.any(axis=1))
    warming = np.where(is_whole_rise, inlet - case.air.temperature, warming)
    outlasting = [
        1.0 if case.has_given_heat(index) else 1 - result.effectiveness * result.min_capacity / result.air_capacity
        for index, result in enumerate(results)
    ]
    handed_on = np.where(is_upstream & ~is_whole_rise[:, None], air_from * floats(outlasting).clip(0, 1), 0.0)
    return floats(np.linalg.solve(np.eye(len(results)) - handed_on, warming))
