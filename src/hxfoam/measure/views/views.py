"""The scene and the section together, and the file that stores them in place of the whole solution."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from hxfoam.measure.views.scene import Scene, SceneMaker
from hxfoam.measure.views.section import Section, SectionMaker
from hxfoam.measure.views.subdomain_air import SubdomainAir
from hxfoam.mesh.frame import Frame
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class Views:
    scene: Scene
    section: Section


def views_of(parts: Iterable[SubdomainAir], frames: list[Frame], across: int, through: Array) -> Views:
    """Make both views of the cores in `frames`. The section passes `through` a point, normal to core axis `across`."""
    scene = SceneMaker(frames)
    section = SectionMaker(frames, across, through)
    for air in parts:
        scene.add(air)
        section.add(air)
    return Views(scene.scene(), section.section())


def save_views(views: Views, path: Path) -> None:
    arrays = {f"{name}.{key}": value for name, view in vars(views).items() for key, value in vars(view).items()}
    np.savez(path, **arrays)


def load_views(path: Path) -> Views:
    """Read stored views, which hold arrays only. Raises ValueError or KeyError if the file is damaged."""
    try:
        with np.load(path, allow_pickle=False) as arrays:

            def view(name: str, kind: Any) -> Any:
                return kind(*(arrays[f"{name}.{entry.name}"][()] for entry in fields(kind)))

            return Views(view("scene", Scene), view("section", Section))
    except (BadZipFile, EOFError, OSError):
        raise ValueError(f"{path} is damaged") from None
