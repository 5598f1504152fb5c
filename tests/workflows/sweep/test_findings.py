"""What a sweep's first page and its terminal table say, on rows whose figures are stated here."""

from pathlib import Path

import pytest
from support import command, exact_duty

from hxfoam.warning import LabelledWarning, Severity, about
from hxfoam.workflows.sweep.findings import Findings
from hxfoam.workflows.sweep.messages import grouped_messages
from hxfoam.workflows.sweep.stored import StoredSweep, SweepDescription
from hxfoam.workflows.sweep.variants import find_variants

CASE = """
air = { fluid = { density = 1.2, specific_heat = 1000, viscosity = 1.8e-5 }, temperature = "30 degC", mass_flow = 1 }
[cores.front]
width = 0.6
height = 0.7
depth = 0.03
pressure_drop = { G = 1e7, H = 150 }
heat = { ua = 1000 }
coolant = { fluid = { density = 1000, specific_heat = 4000 }, mass_flow = 1, duty = "30 kW", limit = "85 degC" }
"""
POINTS = """name,cores.front.heat.ua,cores.front.coolant.duty [kW]
idle,1000,10
hill,1000,35
idle big,1500,10
hill big,1500,35
"""


def test_the_terminal_and_the_report_show_what_was_found(tmp_path):
    (tmp_path / "case.toml").write_text(CASE)
    (tmp_path / "points.csv").write_text(POINTS)
    done = command("sweep", "case.toml", "--points", "points.csv", "--out", "out", "--jobs", "1", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    small, big = (30 + 35e3 / exact_duty(ua, 1000, 4000, 1) for ua in (1000, 1500))
    (hill,) = (line.split() for line in done.stdout.splitlines() if "worst" in line)
    assert hill[0] == "hill" and f"{small:.1f}" in hill and hill[-3:] == [f"−{small - 85:.1f}", "FAIL,", "worst"]
    assert "Duty" not in done.stdout and "flow" not in done.stdout
    page = (tmp_path / "out/report.html").read_text()
    for text in (done.stdout, page):
        assert "A limit is exceeded at 1 of 4 points: hill." in text
        assert f"= 1500 is better than front.heat.ua = 1000 in least margin, by {small - big:.1f} K." in text
    assert "point by point" in page


def findings(points, keys=("name", "flow.case", "air.temperature"), case=None):
    """Return the findings of points that are given as their keys' values, a status, and each core's figures."""
    names = {core for *_, cores in points for core in cores}
    rows = []
    for *values, status, cores in points:
        row = dict(zip(keys, values, strict=True)) | {"status": status, "folder": ""}
        row |= {f"{core}.cfd.ntu": None for core in sorted(names)}
        rows.append(row | {f"{core}.cfd.{key}": value for core in cores for key, value in cores[core].items()})
    return Findings(StoredSweep(Path(), list(keys), rows, SweepDescription(case=case or {})))


def with_margins(base, sealed, status="converged", **figures):
    """Return two variants at two points. `status` and `figures` are those of the last point."""
    margins = [*base, *sealed]
    points = [[f"{t} {v}", v, t, "converged"] for v in ("base", "sealed") for t in ("idle", "hill")]
    cores = [{"a": {"margin_K": margin}} for margin in margins]
    points[-1][-1] = status
    cores[-1] = {} if status == "failed" else {"a": cores[-1]["a"] | figures}
    return findings([(*point, core) for point, core in zip(points, cores, strict=True)]).verdict(False)


@pytest.mark.parametrize(
    ("verdict", "level", "words"),
    [
        (
            with_margins([5, 1], [6, 3]),
            "good",
            "sealed is better than base in least margin, by 2.0 K. It is ahead at every",
        ),
        (with_margins([9, -1], [6, 3]), "bad", "by 4.0 K. But it is behind at 1 of the 2 points."),
        (with_margins([9, -1], [6, 3]), "bad", "Within the limits at every point: sealed."),
        (with_margins([5, 1], [6, 3], "failed"), "bad", "Not shown to be within its limits at hill sealed."),
        (with_margins([5, 1], [6, 3], "failed"), "bad", "by 1.0 K. That leaves out 2 of the points"),
        (with_margins([5, 1], [6, 3], "not converged"), "bad", "Do not rely on it: hill sealed did not converge."),
        (
            with_margins([5, 1], [6, -9], stopped_at_boiling=True),
            "bad",
            "base is better than sealed in least margin, by at",
        ),
        (with_margins([5, -12], [6, -9], stopped_at_boiling=True), "bad", "No variant is shown to be better"),
    ],
)
def test_verdicts(verdict, level, words):
    assert verdict.level == level and words in " ".join([verdict.headline, *verdict.sentences])


def test_a_group_has_one_row():
    def coil(duty, flow, intake):
        return {"duty_W": duty, "air_mass_flow_kg_s": flow, "air_inlet_C": intake, "air_inlet_max_C": intake + 1}

    cores = {"A1": coil(1e4, 1, 35), "A2": coil(2e4, 3, 39), "lone": coil(5e3, 2, 35)}
    case = {"types": {"t": {"group": "A"}}, "cores": {"A1": {"type": "t"}, "A2": {"type": "t"}, "lone": {}}}
    table = findings([("along", "converged", cores)], ["name"], case).table([0])
    assert [row.cells for row in table.rows] == [
        ["along", "A", "4.000", "38.0", "40.0", "30.00"],
        ["", "lone", "2.000", "35.0", "36.0", "5.00"],
    ]


@pytest.mark.parametrize(
    ("keys", "rows", "variant_keys"),
    [
        ("flow.case flow.parameters.speed", "a 1, a 2, b 1, b 2", ["flow.case"]),
        ("flow.case flow.parameters.speed", "a 1, b 2", None),  # a case for each point
        ("flow.parameters.east flow.parameters.north", "4 0, 0 4", None),
        ("flow.parameters.east flow.parameters.north", "0 0, 0 4, 4 0, 4 4", None),
        ("flow.parameters.flap air.temperature", "open 1, shut 1, open 2, shut 2", ["flow.parameters.flap"]),
        ("fan.speed air.temperature air.velocity", "1 1 1, 2 1 1, 1 2 2, 2 2 2", ["fan.speed"]),
        ("air.temperature fan.speed air.velocity", "1 1 1, 2 1 1, 1 2 2, 2 2 2", None),
        ("fan.gap", "20, 60", ["fan.gap"]),
    ],
)
def test_which_keys_make_variants(keys, rows, variant_keys):
    variants = find_variants(
        keys.split(), [dict(zip(keys.split(), row.split(), strict=True)) for row in rows.split(",")]
    )
    assert (variants and variants.keys) == variant_keys


def test_warnings_are_grouped_across_points_with_the_most_serious_first():
    def leak(core, size):
        return about(core, LabelledWarning(f"{size}% leaks.", "Seal it.", size=size))

    serious = LabelledWarning("It diverged.", severity=Severity.SERIOUS)
    by_point = [[leak("a", 2), "Coarse."], [leak("b", 9), "Coarse."], [serious, "Coarse."]]
    assert grouped_messages(by_point, ["idle", "hill", "top"], ["a", "b"]) == [
        "At top: It diverged.",
        "At idle and hill, in a and b; worst at hill: b: 9% leaks. Seal it.",
        "At every point: Coarse.",
    ]
