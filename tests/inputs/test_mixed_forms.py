"""One heat table, written in seeded random mixes of the forms that sheets have, is read right or refused."""

import io
import itertools
import random

import numpy as np
import openpyxl
import pytest

import hxfoam
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.reader import read_table

pytestmark = pytest.mark.slow

AIR = [0.5, 1.0, 1.5, 2.0]  # kg/s
COOLANT = [1e-3, 2e-3]  # m³/s
DUTY = np.array([[20_900, 22_000], [32_500, 35_600], [40_100, 45_300], [45_800, 52_700]])
POINTS = sorted((air, flow, DUTY[i, j]) for i, air in enumerate(AIR) for j, flow in enumerate(COOLANT))
# Each unit with the number of them in the SI unit.
AIR_UNITS = {"kg/s": 1, "kg/h": 3600, "kg/min": 60}
COOLANT_UNITS = {"L/min": 6e4, "L/h": 3.6e6, "m3/h": 3600}
DUTY_UNITS = {"kW": 1e-3, "W": 1, "10^3 W": 1e-3, "MBH": 3.412142e-3}
NAMES = [
    ("Air mass flow", "Coolant flow", "Heat rejection"),
    ("AIR FLOW", "WATER FLOW", "CAPACITY"),
    ("Luftmassenstrom", "Kühlmittelstrom", "Leistung"),
]
NEIGHBOUR = [["Face velocity (m/s)", "Air pressure drop (Pa)"], [2, 42], [4, 118], [6, 231]]


def layout(pick):
    """Return the table as rows of texts and numbers, in one of its arrangements."""
    units = [pick.choice(list(each.items())) for each in (AIR_UNITS, COOLANT_UNITS, DUTY_UNITS)]
    names = pick.choice(NAMES)
    form = pick.choice(["{} ({})", "{} [{}]"])
    air_head, coolant_head, duty_head = (form.format(n, unit) for n, (unit, _) in zip(names, units, strict=True))
    airs, flows, duties = (np.multiply(v, scale) for v, (_, scale) in zip((AIR, COOLANT, DUTY), units, strict=True))
    grid = [[air, *row] for air, row in zip(airs, duties, strict=True)]
    stated = [f"{flow:g} {units[1][0]}" for flow in flows]
    kind = pick.choice(["listing", "listing", "ditto", "matrix", "wide", "sections"])
    if kind == "matrix":
        return [[f"{air_head} \\ {coolant_head} \\ {duty_head}", *flows], *grid]
    if kind == "sections":
        parts = [[[f"Coolant flow {text}"], [air_head, duty_head]] for text in stated]
        return [row for j, part in enumerate(parts) for row in (*part, *zip(airs, duties[:, j], strict=True))]
    if kind == "wide":
        rows = [[air_head, *(form.format(f"Q @ {text}", units[2][0]) for text in stated)], *grid]
    else:
        mark = pick.choice(["", '"']) if kind == "ditto" else None
        rows = [[coolant_head, air_head, duty_head]]
        for (j, flow), (i, air) in itertools.product(enumerate(flows), enumerate(airs)):
            rows.append([flow if mark is None or i == 0 else mark, air, duties[i, j]])
        rows = with_extras(pick, rows)
    return [list(column) for column in zip(*rows, strict=True)] if pick.random() < 0.25 else rows


def with_extras(pick, rows):
    """Randomly add numbered points or a second core, or change the order of the columns."""
    head, *body = rows
    if pick.random() < 0.15:
        other = [[*row[:2], 1.2 * row[2]] for row in body]
        labels = pick.choice([["Core", "A", "B"], ["Run", 1, 2], None])
        if labels:
            head = [*head, labels[0]]
            body, other = (
                [[*row, label] for row in part] for part, label in zip((body, other), labels[1:], strict=True)
            )
        body += other
    order = pick.sample(range(len(head)), len(head))
    rows = [[row[index] for index in order] for row in (head, *body)]
    if pick.random() < 0.2:
        rows = [[f"#{number}" if number else "Point", *row] for number, row in enumerate(rows)]
    return rows


def surrounded(pick, rows):
    """Add a title, a footer, a margin, or another table beside, above or below."""
    where = pick.choice(["", "", "left", "right", "above", "below"])
    if where in ("left", "right"):
        neighbour = [[]] * pick.randrange(2) + NEIGHBOUR
        left, right = (neighbour, rows) if where == "left" else (rows, neighbour)
        width = max(map(len, left)) + 1
        rows = [[*a, *[""] * (width - len(a)), *b] for a, b in itertools.zip_longest(left, right, fillvalue=[])]
    elif where:
        rows = [*NEIGHBOUR, [], *rows] if where == "above" else [*rows, [], *NEIGHBOUR]
    title = pick.choice([[], [["Radiator 500 x 400 x 32"], []], [["Width", 500], ["Height", 400], []]])
    footer = pick.choice([[], [["* extrapolated"]], [[], ["Page 3 of 7"]]])
    margin = [""] * pick.randrange(2)
    return [[*margin, *row] for row in (*title, *rows, *footer)]


def saved(pick, rows):
    """Encode the rows as a workbook, or as text in some locale with marks on some numbers."""
    if pick.random() < 0.1:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([cell if cell != "" else None for cell in row])
        book.save(stream := io.BytesIO())
        return stream.getvalue()
    delimiter, point = pick.choice([",.", ";,", ";.", "\t.", "\t,", " ."])
    group = pick.choice(["", "," if point == "." else "."]) if delimiter != "," else ""
    marks = pick.choice([[""], ["", "", "", "*"], [" ± 1"]])

    def text(cell):
        if isinstance(cell, str):
            return cell
        digits = f"{cell:_.3f}".rstrip("0").rstrip(".").replace(".", point).replace("_", group)
        return digits + pick.choice(marks)

    lines = [delimiter.join(map(text, row)) for row in rows]
    return pick.choice(["\n", "\r\n"]).join(lines).encode(pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def outcome(seed):
    """Return whether the table was read; it must then be right. Without its coolant's flow, a case asks for that."""
    pick = random.Random(seed)
    content = saved(pick, surrounded(pick, layout(pick)))
    try:
        table = read_table("sheet", content, TableOptions("heat"), "")
        roles = "air_mass_flow", "coolant_volume_flow", "duty"
        table = table.using(*roles).requiring(*roles)
    except hxfoam.InputError:
        return False
    found = np.array(sorted(zip(*map(table.values, roles), strict=True)))
    assert found.shape == np.shape(POINTS), (seed, content)
    assert found == pytest.approx(np.array(POINTS), rel=1e-4), (seed, content)
    return True


def test_a_table_is_read_right_or_refused():
    read = [outcome(seed) for seed in range(300)]
    assert np.mean(read) > 0.6  # refusing everything would be no reader
