"""Reads flow.parameters: each value becomes the text that OpenFOAM is to read.

That text holds only numbers, plain words and balanced brackets, so it can neither end its entry nor start a macro, a
directive or a comment.
"""

import math
import re
from collections.abc import Mapping

from hxfoam.errors import BadValue, quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.model.user_flow import Parameter
from hxfoam.units import any_to_si, tidy
from hxfoam.warning import LabelledWarning

# A case with parameters has this warning, until the workflow that solves its flow takes it away.
NOT_USED = LabelledWarning(
    "flow.parameters are not used here, since only the CFD of your own case reads them.",
    "Use `hxfoam run`, or `hxfoam sweep --model cfd`.",
)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_WORD = r"[A-Za-z_][A-Za-z0-9_]*"
_QUANTITY = re.compile(rf"(?!{_NUMBER}$){_NUMBER}.*", re.ASCII)
_VECTOR_WITH_UNIT = re.compile(rf"[(\[]\s*({_NUMBER}(?:(?:\s*,\s*|\s+){_NUMBER})*)\s*[)\]]\s*([^\s()].*)", re.ASCII)
_EXAMPLES = 'Give a number, a quantity such as "60 km/h", a word, or a vector such as ["60 km/h", 0, 0]'


def read_parameters(reader: CaseReader, values: Mapping[str, object], solve: bool) -> dict[str, Parameter]:
    """Return the parameters by name. Whether the case defines them is checked when it is run."""
    if values and not solve:
        cause = "with flow.solve = false the flow is taken as it is, so no parameter can change it"
        reader.add_problem("flow.parameters", cause, "Remove them, or let hxfoam solve the flow")
    if values:
        reader.warnings.append(NOT_USED)
    parameters = {}
    for name, value in values.items():
        try:
            parameters[name] = parameter_of(value)
        except BadValue as error:
            reader.add_problem(f"flow.parameters.{name}", error.cause, error.remedy)
    return parameters


def parameter_of(value: object) -> Parameter:
    """Return a value in OpenFOAM's syntax: a quantity in SI, and a bare value as it is.

    >>> [parameter_of(value).text for value in ("36 km/h", 2600, ["5 mm", 0, 0], "(0 72 0) km/h", "Gauss linear")]
    ['10', '2600', '(0.005 0 0)', '(0 20 0)', 'Gauss linear']
    """
    if isinstance(value, bool):
        return Parameter(str(value).lower())
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return Parameter(repr(value).removesuffix(".0"))
    if isinstance(value, list) and value:
        parts = [parameter_of(part) for part in value]
        return Parameter(f"({' '.join(part.text for part in parts)})", any(part.is_in_si for part in parts))
    if isinstance(value, dict):
        remedy = 'Reach a nested entry by its quoted path, as in flow.parameters."0/U/boundaryField/inlet/value"'
        raise BadValue("a table of keys is no value of an entry", remedy)
    if not isinstance(value, str):
        raise BadValue(f"{quoted(value)} cannot be written into a case", _EXAMPLES)
    text = tidy(value)
    if vector := _VECTOR_WITH_UNIT.fullmatch(text):
        return parameter_of([f"{number} {vector[2]}" for number in vector[1].replace(",", " ").split()])
    if _QUANTITY.fullmatch(text):
        return Parameter(f"{any_to_si(text) + 0.0:.15g}", is_in_si=True)
    return Parameter(_plain(text))


def _plain(text: str) -> str:
    """Return bare text with single spaces. Raise BadValue unless it is numbers, words and balanced brackets."""
    tokens = re.findall(r"[()]|[^\s()]+", text)
    depths = [0]
    for token in tokens:
        depths.append(depths[-1] + (token == "(") - (token == ")"))
    are_plain = all(re.fullmatch(rf"[()]|{_NUMBER}|{_WORD}", token, re.ASCII) for token in tokens)
    if not (tokens and are_plain and min(depths) == depths[-1] == 0):
        raise BadValue(f"{quoted(text)} is more than numbers, plain words and balanced round brackets", _EXAMPLES)
    return " ".join(tokens).replace("( ", "(").replace(" )", ")")
