"""The user's formulas in y and z. Their syntax tree is interpreted here; no text is ever executed as code."""

import ast
import re
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from hxfoam.errors import BadValue, quoted, suggestion
from hxfoam.physics.numerics import Array, floats
from hxfoam.units import tidy

LONGEST = 4000  # characters
MOST_NODES = 1000  # nodes of the syntax tree
DEEPEST = 100  # levels of the syntax tree
LARGEST_NUMBER = 1e300
Formula = Callable[[Array, Array], Any]

_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Mod: np.mod,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.BitAnd: np.logical_and,
    ast.Or: np.logical_or,
    ast.BitOr: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_UNARY_FUNCTIONS = "sin cos tan asin acos atan sinh cosh tanh exp log log10 sqrt abs sign floor ceil"
_FUNCTIONS: dict[str, tuple[Any, int]] = {
    **{name: (getattr(np, name), 1) for name in _UNARY_FUNCTIONS.split()},
    **{"min": (np.minimum, 2), "max": (np.maximum, 2), "hypot": (np.hypot, 2), "atan2": (np.arctan2, 2)},
    **{"where": (np.where, 3), "clip": (np.clip, 3)},
}
_NAMES: dict[str, Formula] = {
    "y": lambda y, z: y,
    "z": lambda y, z: z,
    "pi": lambda y, z: np.pi,
    "e": lambda y, z: np.e,
}


def parse_expression(text: str) -> Callable[[Array, Array], Array]:
    """Return the formula as a function of arrays of y and z.

    Raises BadValue for anything but arithmetic, comparisons and known functions.

    >>> parse_expression("where(0 < y < 1, 2^3, z)")(floats([0.5, 2]), floats([0, 7])).tolist()
    [8.0, 7.0]
    """
    too_long = BadValue(
        f"the expression is over the limit of {LONGEST} characters, {MOST_NODES} terms or {DEEPEST} levels",
        "Give the profile as a table",
    )
    if len(text) > LONGEST:
        raise too_long
    try:
        tree = ast.parse(_as_python(text), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = f"{quoted(text)} is not a formula ({getattr(error, 'msg', 'it is nested too deeply')})"
        raise BadValue(cause, 'Write it like "20 + 10*sin(2*pi*y/0.6)"') from None
    if sum(isinstance(node, ast.expr) for node in ast.walk(tree)) > MOST_NODES or _depth(tree) > DEEPEST:
        raise too_long
    formula = _formula(tree.body)

    def evaluate(y: Array, z: Array) -> Array:
        with np.errstate(all="ignore"):  # the branch of a `where` that is not taken may be undefined
            return np.broadcast_to(floats(formula(y, z)), np.broadcast(y, z).shape)

    return evaluate


def _as_python(text: str) -> str:
    """Return the formula on one line, with ^ and superscripts replaced by **."""
    text = re.sub("[²³]", lambda power: f"**{tidy(power[0])}", text)
    return re.sub(r"\s+", " ", tidy(text)).replace("^", "**")


def _depth(tree: ast.AST) -> int:
    depth = 0
    level = [tree]
    while level := [child for node in level for child in ast.iter_child_nodes(node)]:
        depth += 1
    return depth


def _applied(function: Any, *nodes: ast.expr) -> Formula:
    """Return the formula that applies `function` to the values of these nodes."""
    parts = [_formula(node) for node in nodes]
    return lambda y, z: floats(function(*(part(y, z) for part in parts)))


def _comparison(tests: list[Any], operands: list[ast.expr]) -> Formula:
    """Return the formula of a chained comparison such as 0 < y < 1, which is true where each comparison is."""
    if any(isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitAnd | ast.BitOr) for node in operands):
        raise BadValue("& and | bind more tightly than a comparison", 'Write "and" and "or"')

    def holds(*values: Array) -> Array:
        return reduce(np.logical_and, (test(*pair) for test, pair in zip(tests, pairwise(values), strict=True)))

    return _applied(holds, *operands)


def _call(name: str, arguments: list[ast.expr]) -> Formula:
    if name not in _FUNCTIONS:
        raise BadValue(f"there is no function {quoted(name)}", suggestion(name, _FUNCTIONS))
    function, count = _FUNCTIONS[name]
    if len(arguments) != count:
        raise BadValue(f"{name} has {len(arguments)} arguments", f"Give it {count}")
    return _applied(function, *arguments)


def _formula(node: ast.expr) -> Formula:
    """Return the function of y and z that a node of the syntax tree stands for."""
    match node:
        case ast.Constant(value=int() | float() as number) if abs(number) < LARGEST_NUMBER:
            return lambda y, z: float(number)
        case ast.Name(id=name):
            if name not in _NAMES:
                raise BadValue(f"the expression uses {quoted(name)}", suggestion(name, _NAMES))
            return _NAMES[name]
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return _applied(_OPERATORS[type(op)], operand)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _applied(_OPERATORS[type(op)], left, right)
        case ast.BoolOp(op=op, values=values):
            return _applied(lambda *parts: reduce(_OPERATORS[type(op)], parts), *values)
        case ast.Compare(left=left, ops=ops, comparators=others) if all(type(op) in _OPERATORS for op in ops):
            return _comparison([_OPERATORS[type(op)] for op in ops], [left, *others])
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _call(name, arguments)
    raise BadValue(
        f"{quoted(ast.unparse(node))} is not allowed in an expression", "Use numbers, y, z, arithmetic and functions"
    )
