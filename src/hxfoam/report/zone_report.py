"""The report of `post --zone`, on one cell zone of an external OpenFOAM case."""

from hxfoam._version import __version__
from hxfoam.report.drawing import png
from hxfoam.report.field_figures import face_figure, face_layers, zone_figure
from hxfoam.report.page import templates
from hxfoam.report.summary import model_table
from hxfoam.report.verdicts import verdicts
from hxfoam.results.keys.zone import ZoneResult
from hxfoam.results.zone_results import ZoneResults


def render_zone_report(results: ZoneResults, result: ZoneResult) -> str:
    """Return the HTML report of a zone. `result` is the record of `results`."""
    record = result["cores"][results.zone_name]
    pictures = {}
    if results.rating is None or results.is_heated:
        pictures["measured"] = png(zone_figure, results.zone.face, results.has_temperature)
    if results.rating:
        rated = results.rating.cores[0]
        if layers := face_layers(rated.elements.face, results.rating.case.air.fluid):
            pictures["elements"] = png(face_figure, rated.elements.face, rated.core, layers)
    page = templates().get_template("survey.html")
    return page.render(
        survey=results,
        result=result,
        record=record,
        table=model_table(record),
        verdicts=verdicts(result),
        pictures=pictures,
        version=__version__,
    )
