"""The totals of each group of cores, such as the coils of one dry cooler."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hxfoam.model.case import Case
from hxfoam.physics.fluids import Fluid
from hxfoam.results.keys.case import GroupFigures
from hxfoam.units import ZERO_CELSIUS

_MODELS = ("analytic", "elements", "cfd")


def group_records(case: Case, cores: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, GroupFigures]]:
    """Return each group's totals by model, from the cores' result records. For a batch, each value is an array."""
    members: dict[str, list[Mapping[str, Any]]] = {}
    for core in case.cores:
        if core.group is not None:
            members.setdefault(core.group, []).append(cores[core.name])
    return {
        group: {
            model: _totals([record[model] for record in records], case.air.fluid)
            for model in _MODELS
            if model in records[0]
        }
        for group, records in members.items()
    }


def _totals(cores: Sequence[Mapping[str, Any]], air: Fluid) -> GroupFigures:
    """Return the totals of one model's figures. The mean intake temperature is that of all the air, mixed."""

    def column(key: str) -> Any:
        return np.array(np.broadcast_arrays(*(core[key] for core in cores if core.get(key) is not None)), float)

    flows = column("air_mass_flow_kg_s")
    totals = GroupFigures(
        duty_W=column("duty_W").sum(axis=0),
        air_mass_flow_kg_s=flows.sum(axis=0),
        air_inlet_C=air.mixed(np.abs(flows), column("air_inlet_C") + ZERO_CELSIUS, 0) - ZERO_CELSIUS,  # type: ignore[typeddict-item]
        air_inlet_max_C=column("air_inlet_max_C").max(axis=0),
    )
    if (margins := column("margin_K")).size:
        totals["margin_K"] = margins.min(axis=0)
    return totals
