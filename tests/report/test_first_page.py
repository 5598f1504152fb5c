"""The report's first page and the terminal's summary: the verdicts, the table of cores, and the grouped warnings."""

import html
import re

import pytest
from support import AIR_CAPACITY, AIR_FLOW, exact_duty, plain_core, radiator

import hxfoam
from hxfoam.cli import printing
from hxfoam.report.overview import FIRST_PAGE_ROWS, cores_table, units_table
from hxfoam.report.verdicts import verdicts

AMBIENT = 20  # °C, of the radiator's case
RIGID = 1e6  # W/K: the capacity rate of a coolant whose temperature hardly changes


def limited(inlet, limit, **keys):
    core = plain_core(500, inlet, RIGID) | keys
    core["coolant"] = core["coolant"] | {"limit": f"{limit} degC"}
    return core


def rated(cores, folder=None):
    return hxfoam.rate(radiator({"cores": cores}), folder)


def side_by_side(count, **keys):
    """Equal cores that fill the radiator's width. The last has the hottest coolant."""
    width = 0.6 / count
    return {f"c{n}": limited(60 + n, 100, width=width, offset=[n * width, 0], **keys) for n in range(count)}


@pytest.mark.parametrize(
    ("limits", "level", "sentence"),
    [
        ((70, 95), "good", "All 2 limits passed. The closest is rear, 5.0 K below its limit of 95 °C."),
        ((70, 87.5), "bad", "1 of 2 limits failed: rear is 2.5 K above its limit of 87.5 °C."),
        ((59, 80), "bad", "2 of 2 limits failed: rear is 10.0 K above its limit of 80 °C; front is 1.0 K above"),
    ],
)
def test_the_verdict_says_by_how_much_and_where(limits, level, sentence):
    on_limits, on_trust = verdicts(rated({"front": limited(60, limits[0]), "rear": limited(90, limits[1])}))
    assert on_limits.level == level
    assert on_limits.sentence.startswith(sentence)
    assert on_trust.level == "good"  # a design that fails is a result


def test_limits_do_not_pass_on_figures_that_cannot_be_trusted():
    result = rated({"core": limited(60, 70)})
    unreliable = {"warnings": ["Diverged."], "warning_details": [{"severity": "unreliable", "findings": {}}]}
    for change in ({"status": "not converged"}, unreliable):
        assert [verdict.level for verdict in verdicts(result | change)] == ["bad", "check"]


def test_a_margin_that_stops_at_boiling_is_shown_as_a_bound():
    result = hxfoam.rate(radiator(coolant={"fluid": "Water", "duty": "200 kW", "mass_flow": 2, "limit": "95 degC"}))
    assert "at least" in verdicts(result)[0].sentence
    assert units_table(result).rows[0].cells["margin_K"].startswith("≤")


@pytest.mark.parametrize("group", [{}, {"group": "pack"}])
def test_the_air_of_cores_in_series_is_not_added_up(group):
    result = rated({"front": limited(60, 70, **group), "rear": limited(90, 95, **group)})
    front = exact_duty(500, AIR_CAPACITY, RIGID, 60 - AMBIENT)
    rear = exact_duty(500, AIR_CAPACITY, RIGID, 90 - AMBIENT - front / AIR_CAPACITY)
    total = units_table(result).rows[-1].cells
    assert [core["upstream"] for core in result["cores"].values()] == [[], ["front"]]
    assert (total["air_mass_flow_kg_s"], total["air_inlet_C"], total["margin_K"]) == ("–", "–", "5.0")
    assert float(total["duty_W"]) == pytest.approx((front + rear) / 1e3, abs=0.02)


def test_the_first_page_of_many_cores_has_the_worst_and_the_total_of_all():
    result = rated({"core": limited(60, 100)})
    (core,) = result["cores"].values()
    result["cores"] = {f"c{n}": core | {"elements": core["elements"] | {"margin_K": 50 - n}} for n in range(40)}
    first, whole = units_table(result), cores_table(result)
    assert [row.name for row in first.rows] == [*(f"c{n}" for n in range(40 - FIRST_PAGE_ROWS, 40)), "Total"]
    assert float(first.rows[-1].cells["air_mass_flow_kg_s"]) == pytest.approx(40 * AIR_FLOW, abs=1e-3)
    assert (first.is_complete, len(whole.rows)) == (False, 41)


def test_a_report_of_many_cores_groups_its_warnings_and_loses_none(tmp_path, capsys):
    cores = side_by_side(8, group="<b>")
    for core in list(cores.values())[5:]:
        core["coolant"]["limit"] = "50 degC"
    result = rated(cores, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert result["warnings"][0].startswith("c5, c6, c7; worst in c7: its coolant fails the limit of 50.0 °C by 17.0 K")
    assert list(result["warning_details"][0]["findings"]) == ["c5", "c6", "c7"]
    assert all(f"by {excess}.0 K" in page for excess in (15, 16, 17))
    assert page.index("3 of 8 limits failed") < page.index("&lt;b&gt; (8 cores)") < page.index("<h3>Warnings")
    assert all(f'<th scope="row">{name}</th>' in page for name in cores)
    detailed = re.findall(r"Core: (\w+)</h2>", html.unescape(page))
    assert detailed[0] == "c7"
    assert len(detailed) <= 4
    assert all(f'id="{link}"' in page for link in re.findall(r'href="#(.*?)"', page))
    printing.summary(result)
    flow = sum(core["elements"]["air_mass_flow_kg_s"] for core in result["cores"].values())
    assert re.search(rf"<b> \(8 cores\) +{flow:.3f} +20.0 +20.0 .* −17.0", capsys.readouterr().out)
