"""Reads the relative coolant flow of each tube from a list, an expression or a table."""

from dataclasses import dataclass, field

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.air_path.profiles import GOOD_COVER, LEAST_COVER, MOST_SPAN
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.expression import parse_expression
from hxfoam.inputs.schema.coolant_split import DistributionKeys
from hxfoam.inputs.tables.roles import TUBE_FLOWS
from hxfoam.model.core import Core
from hxfoam.model.profile import Profile
from hxfoam.model.table import Table, listed
from hxfoam.physics.numerics import Array

AXES = {1: "y", 2: "z"}
# An expression is sampled at this many points in each direction, to check that it is constant along a tube.
PROBES = 23
_TABLE_SUFFIXES = (".csv", ".txt", ".tsv", ".dat", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True, eq=False)
class TubeFractions:
    """The relative flow of each tube, or a function of y and z from the core's lower corner.

    With neither, the flow is uniform.
    """

    by_tube: Array | None = None
    by_position: Profile | None = None
    # Positions across the tubes, in m, at which that function has a step or a kink.
    breakpoints: list[float] = field(default_factory=list)


def read_tube_fractions(reader: CaseReader, keys: DistributionKeys, place: str, core: Core) -> TubeFractions:
    """Read whichever of `shares`, `expression` and `table` is given. `blocked` may be given without any of them."""
    if keys.model_fields_set == {"blocked"}:
        return TubeFractions()
    form = reader.one_of(keys, place, "shares", "expression", "table")
    if form == "table":
        return _from_table(reader, keys, place, core)
    for key in sorted(keys.model_fields_set - {form, "blocked"}):
        raise reader.error(f"{place}.{key}", "this helps to read a table, and there is none", "Remove the key")
    if form == "shares":
        return TubeFractions(by_tube=np.array(keys.shares))
    return _from_expression(reader, keys.expression or "", place, core)


def _from_expression(reader: CaseReader, text: str, place: str, core: Core) -> TubeFractions:
    if text.lower().endswith(_TABLE_SUFFIXES):
        raise reader.error(place, f"{quoted(text)} is not an expression", 'Name a file as { table = "FILE" }')
    with reader.errors_at(place):
        formula = parse_expression(text)
    probes = (np.arange(PROBES) + 0.5) / PROBES
    values = core.arrangement.to_tubes(formula(probes[:, None] * core.width, probes * core.height))
    across = core.arrangement.across_axis
    if not np.allclose(values, values[0], rtol=1e-9, atol=0, equal_nan=True):
        cause = f"it changes with {AXES[3 - across]}, along the tubes, but a tube has one flow"
        raise reader.error(place, cause, f"Write it in {AXES[across]} alone")
    profile = Profile(formula, ((0, core.width), (0, core.height)), reader.file, place, region="face")
    return TubeFractions(by_position=profile, breakpoints=profile.steps[across - 1])


def _from_table(reader: CaseReader, keys: DistributionKeys, place: str, core: Core) -> TubeFractions:
    table = reader.table(keys, place, "coolant profile")
    across = AXES[core.arrangement.across_axis]
    position_role = table.first_of("tube", across)
    if position_role is None:
        cause = f"it has no column of tube numbers, nor of {across}, which runs across this core's tubes"
        raise table.error("", cause, "Add one, or check the direction of the tubes")
    role = table.first_of(*TUBE_FLOWS) or TUBE_FLOWS[0]
    if position_role == "tube":
        is_left_out = ~np.isnan(table.values(position_role)) & np.isnan(table.requiring(role).values(role))
        table.refuse(is_left_out, "this tube has no share", "Fill it in, with 0 if it is blocked")
    table = reader.record_table(table.using(position_role, role).requiring(position_role, role))
    positions = table.values(position_role)
    flows = table.values(role)
    table.refuse(flows < 0, "this flow is negative, and reversed flow is not modelled", "Give 0 for a still tube")
    is_repeat = np.append(False, np.diff(positions) == 0)
    table.refuse(
        is_repeat, f"this {'tube' if position_role == 'tube' else across} has another share too", "Keep one row"
    )
    if position_role == "tube":
        _check_numbers(table, positions)
        return TubeFractions(by_tube=flows)
    _check_cover(reader, table, positions, float(core.box.size[core.arrangement.across_axis]))

    def interpolate(y: Array, z: Array) -> Array:
        return np.interp(y if across == "y" else z, positions, flows / (flows.max() or 1))

    profile = Profile(interpolate, ((0, core.width), (0, core.height)), table.file, "", region="face")
    return TubeFractions(by_position=profile, breakpoints=positions.tolist())


def _check_numbers(table: Table, numbers: Array) -> None:
    """Refuse sorted tube `numbers` that do not run from 1 without a gap."""
    table.refuse((numbers < 1) | (numbers % 1 != 0), "this is not a tube's number", "Number them 1, 2, 3 and so on")
    if numbers[-1] != len(numbers):
        missing = np.setdiff1d(np.arange(1, len(numbers) + 1), numbers).tolist()
        raise table.error("", f"it has no share for tube {listed(missing)}", "List every tube, with 0 if it is blocked")


def _check_cover(reader: CaseReader, table: Table, positions: Array, size: float) -> None:
    """Refuse sorted `positions` that miss a core of this size across its tubes, and warn if they cover it in part."""
    covered = (min(positions[-1], size) - max(positions[0], 0)) / size
    spans = f"its points span {positions[0]:.4g} to {positions[-1]:.4g} m, and the tubes 0 to {size:.4g} m"
    if covered < LEAST_COVER or np.ptp(positions) > MOST_SPAN * size:
        raise table.error("", spans, "Check the unit, and measure from this core's lower corner")
    if covered < GOOD_COVER:
        reader.warnings.append(f"{table.file}: {spans}; the nearest value is used outside them.")
