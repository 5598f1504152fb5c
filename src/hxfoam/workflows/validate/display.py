"""The results of `validate` as sentences and table cells, for both the terminal and the report."""

from collections.abc import Mapping
from typing import Any

Record = Mapping[str, Any]
HEADERS = "Case", "Quantity", "Model", "Value", "Reference", "Error", "Tolerance", ""
MARKS = {True: "within", False: "OUTSIDE", None: "information"}


INPUTS = "inputs"


def section_of(group: Record) -> str:
    """Return the report section of a group: its kind, or `inputs` if it only reproduces the model's own input data."""
    return INPUTS if group["inputs"] else group["kind"]


def verdict(result: Record) -> str:
    """Return the sentences that summarise the validation."""
    counts = result["counts"]
    failed = [group["name"] for group in result["groups"] if group["status"] == "failed"]
    if failed:
        opening = f"Failed: {', '.join(failed)}"
    elif counts["passed"]:
        opening = "Passed"
    else:
        opening = "Nothing was checked"
    returned = counts["inputs_returned"]
    inputs = f" Besides, {returned} input points are reproduced, which validates nothing." if returned else ""
    not_run = f" {len(result['not_run'])} group(s) were not run." if result["not_run"] else ""
    return (
        f"{opening}. {counts['passed']} figures are within tolerance, {counts['failed']} outside, and "
        f"{counts['information']} have none.{inputs}{not_run}"
    )


def _figure(value: float | None, unit: str) -> str:
    if value is None:
        return "–"
    if abs(value) >= 1e4:
        decimals = 0
    elif abs(value) >= 100:
        decimals = 1
    else:
        decimals = 3
    return f"{value:.{decimals}f} {unit}".strip().replace("-", "−")


def error_text(finding: Record) -> str:
    """Format a finding's error, in per cent if it is relative and otherwise in its unit."""
    if (error := finding["error"]) is None:
        return "–"
    if not finding["relative"]:
        return f"{error:+z.2f} {finding['unit']}".replace("-", "−")
    return f"{100 * error:+z.{1 if abs(error) >= 0.01 else 3}f} %".replace("-", "−")


def cells(finding: Record) -> list[str]:
    """Return a finding's table row, in the order of `HEADERS`."""
    tolerance = finding["tolerance"]
    unit = finding["unit"]
    scale, sign = (100, "%") if finding["relative"] else (1, unit)
    return [
        *(finding[key] for key in ("case", "quantity", "model")),
        *(_figure(finding[key], unit) for key in ("value", "reference")),
        error_text(finding),
        "–" if tolerance is None else f"{scale * tolerance:.3g} {sign}",
        MARKS[finding["passed"]],
    ]
