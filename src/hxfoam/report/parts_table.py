"""The table of a bent core's flat parts, for the terminal and the report."""

from hxfoam.results.keys.shared import ShapeKeys


def parts_table(core: ShapeKeys) -> list[list[str]]:
    """Return the headings and then a row for each part, or nothing for a flat core."""
    if not (parts := core.get("parts")):
        return []
    figures = [
        (heading, [part.get(key) for part in parts], scale)
        for heading, key, scale in (("Air, kg/s", "air_mass_flow_kg_s", 1.0), ("Duty, kW", "duty_W", 1e-3))
    ]
    columns = {
        "Part": [str(number + 1) for number in range(len(parts))],
        "Area, m²": [f"{part['area_m2']:.4g}" for part in parts],
        "Normal": [f"({', '.join(f'{round(value, 3) + 0.0:g}' for value in part['normal'])})" for part in parts],
    }
    for heading, values, scale in figures:
        if known := [f"{value * scale:.4g}" for value in values if isinstance(value, float)]:
            columns[heading] = known
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]
