"""The scene, the section and the plan together, and the file that stores them in place of the whole solution."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from hxfoam.measure.views.layout import Layout
from hxfoam.measure.views.scene import Scene, SceneMaker
from hxfoam.measure.views.section import Section, SectionMaker
from hxfoam.measure.views.subdomain_air import SubdomainAir
from hxfoam.physics.numerics import floats

# How far each picture goes beyond the cores, across the page and up it; see `Layout.window`.
SECTION_REACH, PLUME_REACH, LEAST_SECTION_REACH = floats([2.0, 0.75]), floats([2.0, 1.5]), 0.25
PLAN_REACH, LEAST_PLAN_REACH = floats([2.0, 0.75]), 0.15
THROUGH_FLOW = 0.5  # the air has one direction if its mean velocity is above this fraction of the root mean square


@dataclass(frozen=True, eq=False)
class Views:
    scene: Scene
    section: Section
    plan: Section | None = None  # a horizontal section


def views_of(parts: Iterable[SubdomainAir], layout: Layout) -> Views:
    """Make all views in one pass over the subdomains.

    Of the vertical planes that the layout offers, the section is the one along which the air moves fastest.
    """
    scene = SceneMaker(layout)
    reach = PLUME_REACH if layout.is_steep.any() else SECTION_REACH
    sections = [
        SectionMaker(layout, plane, layout.window(plane.basis, reach, LEAST_SECTION_REACH))
        for plane in layout.section_planes()
    ]
    level = layout.plan_plane()
    plan = SectionMaker(layout, level, layout.window(level.basis, PLAN_REACH, LEAST_PLAN_REACH))
    for air in parts:
        scene.add(air)
        for maker in [*sections, plan] if layout.has_plan else sections:
            maker.add(air)
    section = max((maker for maker in sections if not maker.is_empty), key=lambda maker: maker.mean_along(2))
    is_reversed = section.mean_along(1) < -THROUGH_FLOW * np.sqrt(section.mean_along(2))
    along = section.plane.basis[0] * (-1 if is_reversed else 1)
    return Views(scene.scene(along), section.section(), None if plan.is_empty else plan.section())


def save_views(views: Views, path: Path) -> None:
    present = {name: view for name, view in vars(views).items() if view}
    np.savez(path, **{f"{name}.{key}": value for name, view in present.items() for key, value in vars(view).items()})


def load_views(path: Path) -> Views:
    """Read stored views, which hold arrays only. Raises ValueError if the file is damaged."""
    try:
        with np.load(path, allow_pickle=False) as arrays:

            def view(name: str, kind: Any) -> Any:
                keys = {entry.name: f"{name}.{entry.name}" for entry in fields(kind)}
                return kind(**{entry: arrays[key][()] for entry, key in keys.items() if key in arrays})

            plan = view("plan", Section) if "plan.place" in arrays else None
            return Views(view("scene", Scene), view("section", Section), plan)
    except (BadZipFile, EOFError, OSError, TypeError):
        raise ValueError(f"{path} is damaged") from None
