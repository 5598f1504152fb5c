"""The pictures of the installation that the template views.html shows."""

from hxfoam.measure.views.views import Views
from hxfoam.report.drawing import png
from hxfoam.report.plan_figure import Intake, plan_figure
from hxfoam.report.scene_figure import scene_figure
from hxfoam.report.section_figure import section_figure
from hxfoam.results.keys.case import Result


def view_pictures(views: Views, result: Result) -> dict[str, bytes]:
    """Return the images "scene" and "section", and "plan" if the views have one."""
    cores = result["cores"]
    names = [core.get("group") or name for name, core in cores.items()]
    pictures = {"scene": png(scene_figure, views.scene, names), "section": png(section_figure, views.section)}
    if views.plan:
        intakes = [Intake(name, cores[name]["cfd"]["air_inlet_C"], (index,)) for index, name in enumerate(cores)]
        groups = [
            Intake(name, group["cfd"]["air_inlet_C"], _members(result, name))
            for name, group in result.get("groups", {}).items()
        ]
        pictures["plan"] = png(plan_figure, views.plan, intakes, groups)
    return pictures


def _members(result: Result, group: str) -> tuple[int, ...]:
    return tuple(index for index, core in enumerate(result["cores"].values()) if core.get("group") == group)
