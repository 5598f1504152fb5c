"""The declaration of the keys in a case file's tables, and the check of a table against them.

A table's keys are a subclass of `KeySchema`. A key with a unit takes one of the types below, and is converted to SI:

>>> class TubeKeys(KeySchema):
...     diameter: Length
...     rows: Count = 1
>>> KeyReader("case.toml").section(TubeKeys, {"diameter": "8 mm"}, "tube")
TubeKeys(diameter=0.008, rows=1)

All errors in a case are listed at once. So `KeyReader.attempt` records the error of a step that fails and returns None.
A later step that calls `need` on that None, or uses an invalid key, is abandoned without a second message.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, ParamSpec, TypeVar, cast

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, StrictInt, ValidationError

from hxfoam.errors import BadValue, InputError, Problem, bad_input, quoted, suggestion
from hxfoam.units import KINDS, split_quantity, to_si

# A table of a case file as TOML gives it, not yet checked.
Toml = dict[str, Any]
# The components of a direction lie between 1/this and this, so that it can be normalised.
_LARGEST_COMPONENT = 1e15

P = ParamSpec("P")
T = TypeVar("T")
S = TypeVar("S", bound="KeySchema")


class AlreadyReported(Exception):
    """Raised to abandon a step that needs a value whose error is already on the list of problems."""


def need(value: T | None) -> T:
    """Return the result of an earlier step. If that step failed and gave None, abandon the present step too."""
    if value is None:
        raise AlreadyReported
    return value


def positive(value: object, kind: str, zero: bool = False) -> float:
    """Return a positive quantity in SI. `kind` is one of `units.KINDS`, and `zero` allows it to be zero."""
    number = to_si(value, kind)
    if number < 0 or (number == 0 and not zero):
        limit = "absolute zero" if kind == "temperature" else "zero"
        cause = "is negative" if zero else f"is not above {limit}"
        raise BadValue(f"{quoted(value)} {cause}", f"Give a {kind} above {limit}, in {KINDS[kind][1]}")
    return number


def quantity(kind: str, zero: bool = False) -> PlainValidator:
    """Return the validator of a key that holds a positive quantity of this kind."""
    return PlainValidator(lambda value: positive(value, kind, zero))


def signed(kind: str) -> PlainValidator:
    """Return the validator of a key that holds a quantity of either sign."""
    return PlainValidator(lambda value: to_si(value, kind))


@dataclass(frozen=True)
class VolumeFlow:
    """A volume flow in m³/s, whose mass depends on the fluid's state unless it is a standard volume."""

    value: float
    molar_density: float | None  # in mol/m³ at the standard state, for a unit such as Nm³/h


def _volume_flow(value: object) -> VolumeFlow:
    flow = positive(value, "volume flow")
    unit = split_quantity(value, "volume flow")[1]
    return VolumeFlow(flow, unit.molar_density)


def _position(value: object) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise BadValue(f"{quoted(value)} is not a position", 'Give [y, z], as in ["0 mm", "120 mm"]')
    return to_si(value[0], "length"), to_si(value[1], "length")


def _point(value: object) -> tuple[float, ...]:
    if not isinstance(value, list) or len(value) != 3:
        raise BadValue(f"{quoted(value)} is not a point", 'Give [x, y, z], as in ["0 mm", "0 mm", "120 mm"]')
    return tuple(to_si(part, "length") for part in value)


def direction(value: object) -> tuple[float, ...]:
    """Return a vector that can be normalised. Raises BadValue."""
    parts = value if isinstance(value, list) else []
    are_numbers = all(type(part) in (int, float) and abs(part) < _LARGEST_COMPONENT for part in parts)
    if len(parts) != 3 or not are_numbers or math.hypot(*parts) < 1 / _LARGEST_COMPONENT:
        raise BadValue(f"{quoted(value)} is not a direction", "Give three numbers, as in [1, 0, 0]")
    return tuple(parts)


def _listed(value: object) -> object:
    return value if isinstance(value, list) else [value]


Length = Annotated[float, quantity("length")]
Gap = Annotated[float, quantity("length", zero=True)]
Position = Annotated[tuple[float, float], PlainValidator(_position)]
Point = Annotated[tuple[float, ...], PlainValidator(_point)]
Direction = Annotated[tuple[float, ...], PlainValidator(direction)]
RotationalSpeed = Annotated[float, quantity("rotational speed")]
Temperature = Annotated[float, quantity("temperature")]
Pressure = Annotated[float, quantity("pressure")]
MassFlow = Annotated[float, quantity("mass flow")]
Volume = Annotated[VolumeFlow, PlainValidator(_volume_flow)]
Conductivity = Annotated[float, quantity("conductivity")]
Accuracy = Annotated[float, quantity("fraction"), Field(le=1)]
Count = Annotated[StrictInt, Field(ge=1, le=100_000)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
# A name, which `--set` may have read as a number.
Text = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) in (int, float) else value)]
Names = Annotated[list[Text], BeforeValidator(_listed), Field(min_length=1)]  # one name, or a list of them


class KeySchema(BaseModel):
    """The base class that declares the keys of one TOML table.

    Nested tables stay of type `Toml` and are checked separately, so that no error hides another.
    """

    model_config = ConfigDict(extra="forbid", defer_build=True)
    # Each entry lists groups of keys that exclude each other. `--set` on a key removes the other groups of its entry.
    alternatives: ClassVar[tuple[tuple[tuple[str, ...], ...], ...]] = ()

    def lacks(self, key: str) -> bool:
        """Return whether an optional key was left out. A key with an invalid value does not count as left out."""
        return key in self.__dict__ and self.__dict__[key] is None

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name in type(self).model_fields:  # `KeyReader.section` has removed it as invalid
                raise AlreadyReported
            return super().__getattr__(name)


class TableKeys(KeySchema):
    """The keys that name a CSV file or a workbook, and help to read it."""

    table: str | None = None
    sheet: Text | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, Annotated[StrictInt, Field(ge=1)] | str] = {}
    units: dict[str, str] = {}
    select: dict[str, Names] = {}
    ignore: Annotated[list[Text], BeforeValidator(_listed)] = []


@dataclass
class KeyReader:
    """Checks the tables of one file and collects their errors. A `place` is a dotted key, such as "air.velocity"."""

    file: str
    problems: list[Problem] = field(default_factory=list, kw_only=True)
    warnings: list[str] = field(default_factory=list, kw_only=True)
    # By place: the defaults used so far, and the defaults stored in an output folder, which override the declared ones.
    defaults: dict[str, Any] = field(default_factory=dict, kw_only=True)
    stored_defaults: Mapping[str, Any] = field(default_factory=dict, kw_only=True)

    def error(self, place: str, cause: str, remedy: str) -> InputError:
        """Return an error for the caller to raise when its step cannot continue."""
        return bad_input(self.file, place, cause, remedy)

    def add_problem(self, place: str, cause: str, remedy: str) -> None:
        """Record a problem that does not prevent the step from continuing."""
        self.report(self.error(place, cause, remedy))

    def report(self, error: InputError) -> None:
        """Record the problems of an error, leaving out duplicates."""
        self.problems.extend(problem for problem in error.problems if problem not in self.problems)

    def attempt(self, step: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
        """Run a step and return its result. If it fails, record its problems and return None."""
        try:
            return step(*args, **kwargs)
        except InputError as error:
            self.report(error)
        except AlreadyReported:
            pass
        return None

    def section(self, model: type[S], raw: object, place: str) -> S:
        """Check one table. Its invalid keys are reported, and raise `AlreadyReported` when used."""
        if not isinstance(raw, dict):
            raise self.error(place, f"{quoted(raw)} is not a table of keys", f"Write it as [{place}]")
        try:
            return self._with_defaults(model, raw, place)
        except ValidationError as error:
            failures = error.errors()
        for failure in failures:
            key = ".".join(str(part) for part in (place, *failure["loc"]) if part != "")
            self.add_problem(key, *_cause_and_remedy(failure, model))
        return _valid_keys_only({str(failure["loc"][0]) for failure in failures}, model, raw)

    def _with_defaults(self, model: type[S], raw: Toml, place: str) -> S:
        """Validate a table. A missing key takes its stored or else its declared default, and does not count as set."""
        places = {key: f"{place}.{key}" for key in _keys_with_defaults(model) if key not in raw}
        stored = {key: self.stored_defaults[own] for key, own in places.items() if own in self.stored_defaults}
        keys = model.model_validate(raw | stored)
        keys.model_fields_set.difference_update(stored)
        self.defaults.update({own: getattr(keys, key) for key, own in places.items()})
        return keys

    def default(self, place: str, value: T) -> T:
        """Return the default of a key that declares none: the stored one, or else `value` (a float, bool or text).

        Every choice made on the user's behalf goes through here, so that an output folder keeps that choice.
        """
        chosen = self.stored_defaults.get(place, value)
        if not isinstance(chosen, int | float if isinstance(value, float) else type(value)):
            raise self.error(place, f"its stored default, {quoted(chosen)}, cannot be used", "Run the case again")
        self.defaults[place] = chosen
        return cast(T, chosen)

    def one_of(self, keys: KeySchema, place: str, *names: str) -> str:
        """Return the one key among `names` that is given. Raise an error if there is none, or more than one."""
        given = [name for name in names if getattr(keys, name) is not None]
        if len(given) != 1:
            cause = f"{' and '.join(given)} are given together" if given else f"there is no {' or '.join(names)}"
            raise self.error(place, cause, f"Give exactly one of {', '.join(names)}")
        return given[0]


def _keys_with_defaults(model: type[KeySchema]) -> list[str]:
    """Return the keys whose default is a value, rather than None or an empty table."""
    return [key for key, info in model.model_fields.items() if isinstance(info.default, int | float | str | tuple)]


def _valid_keys_only(invalid: set[str], model: type[S], raw: Toml) -> S:
    """Return a section with the valid keys of a table. The invalid keys do not even get their default."""
    keys = model.model_construct()
    for name in raw.keys() - invalid:
        model.__pydantic_validator__.validate_assignment(keys, name, raw[name])
    for name in invalid:
        keys.__dict__.pop(name, None)
    return keys


def _cause_and_remedy(failure: Any, model: type[KeySchema]) -> tuple[str, str]:
    """Translate one of pydantic's validation errors into a cause and a remedy in the terms of a case file."""
    error = failure.get("ctx", {}).get("error")
    if isinstance(error, BadValue):
        return error.cause, error.remedy
    if failure["type"] == "missing":
        return "this key is missing", "Add it"
    if failure["type"] == "extra_forbidden":
        return "there is no such key", suggestion(str(failure["loc"][-1]), model.model_fields)
    wanted = failure["msg"].replace("Input should be", "It must be").replace("a valid dictionary", "a table of keys")
    return f"{quoted(failure['input'])} cannot be used", wanted.replace("a valid boolean", "true or false")
