"""Declaring the keys of a case file's tables, and checking a table against them.

A table's keys are a subclass of `Section`. A key with a unit takes one of the types below, and arrives in SI:

>>> class TubeKeys(Section):
...     diameter: Length
...     rows: Count = 1
>>> KeyReader("case.toml").section(TubeKeys, {"diameter": "8 mm"}, "tube")
TubeKeys(diameter=0.008, rows=1)

All faults of a case are listed at once. So a step that fails is noted by `KeyReader.attempt` and gives None, and a
later step that calls `need` on that None, or touches a faulty key, is given up without a second message.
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
S = TypeVar("S", bound="Section")


class AlreadyReported(Exception):
    """Abandons a step that needs a value whose fault is already on the list of problems."""


def need(value: T | None) -> T:
    """The result of an earlier step, without which this step is given up."""
    if value is None:
        raise AlreadyReported
    return value


def positive(value: object, kind: str, zero: bool = False) -> float:
    """A quantity in SI. `kind` is one of `units.KINDS`, and `zero` says whether it may be zero."""
    number = to_si(value, kind)
    if number < 0 or (number == 0 and not zero):
        limit = "absolute zero" if kind == "temperature" else "zero"
        cause = "is negative" if zero else f"is not above {limit}"
        raise BadValue(f"{quoted(value)} {cause}", f"Give a {kind} above {limit}, in {KINDS[kind][1]}")
    return number


def quantity(kind: str, zero: bool = False) -> PlainValidator:
    """Annotates a key that holds a positive quantity of this kind."""
    return PlainValidator(lambda value: positive(value, kind, zero))


def signed(kind: str) -> PlainValidator:
    """Annotates a key that holds a quantity of either sign."""
    return PlainValidator(lambda value: to_si(value, kind))


@dataclass(frozen=True)
class VolumeFlow:
    """A volume flow in m³/s, whose mass depends on the fluid's state unless it is a standard volume."""

    value: float
    molar_density: float | None  # at the standard state, for a unit such as Nm³/h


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


def _direction(value: object) -> tuple[float, ...]:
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
Direction = Annotated[tuple[float, ...], PlainValidator(_direction)]
Speed = Annotated[float, quantity("rotational speed")]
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


class Section(BaseModel):
    """The keys of one table. Nested tables stay `Toml` and are checked on their own, so that no fault hides another."""

    model_config = ConfigDict(extra="forbid", defer_build=True)
    # Sets of groups of keys that stand in for each other; `--set` on one group removes the others of its set.
    alternatives: ClassVar[tuple[tuple[tuple[str, ...], ...], ...]] = ()

    def lacks(self, key: str) -> bool:
        """Whether an optional key was left out. A faulty one was not."""
        return key in self.__dict__ and self.__dict__[key] is None

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name in type(self).model_fields:  # `KeyReader.section` has removed it as faulty
                raise AlreadyReported
            return super().__getattr__(name)


class TableKeys(Section):
    """The keys that name a CSV file or a workbook, and help to read it."""

    table: str | None = None
    sheet: Text | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, Annotated[StrictInt, Field(ge=1)] | str] = {}
    units: dict[str, str] = {}
    select: dict[str, Annotated[list[Text], BeforeValidator(_listed), Field(min_length=1)]] = {}
    ignore: Annotated[list[Text], BeforeValidator(_listed)] = []


@dataclass
class KeyReader:
    """Checks the tables of one file, and gathers what is wrong with them. A `place` is a dotted key."""

    file: str
    problems: list[Problem] = field(default_factory=list, kw_only=True)
    warnings: list[str] = field(default_factory=list, kw_only=True)
    # By place: the defaults that this reading has taken, and those of an output folder, which replace today's.
    defaults: dict[str, Any] = field(default_factory=dict, kw_only=True)
    stored_defaults: Mapping[str, Any] = field(default_factory=dict, kw_only=True)

    def error(self, place: str, cause: str, remedy: str) -> InputError:
        """To be raised, where the step cannot go on."""
        return bad_input(self.file, place, cause, remedy)

    def complain(self, place: str, cause: str, remedy: str) -> None:
        """Note a problem that leaves the step able to go on."""
        self.report(self.error(place, cause, remedy))

    def report(self, error: InputError) -> None:
        """Note the problems of an error, each once."""
        self.problems.extend(problem for problem in error.problems if problem not in self.problems)

    def attempt(self, step: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
        """Run a step; if it fails, note why and give None."""
        try:
            return step(*args, **kwargs)
        except InputError as error:
            self.report(error)
        except AlreadyReported:
            pass
        return None

    def section(self, model: type[S], raw: object, place: str) -> S:
        """Check one table. Its faulty keys are reported, and raise `AlreadyReported` when used."""
        if not isinstance(raw, dict):
            raise self.error(place, f"{quoted(raw)} is not a table of keys", f"Write it as [{place}]")
        try:
            return self._with_defaults(model, raw, place)
        except ValidationError as error:
            faults = error.errors()
        for fault in faults:
            key = ".".join(str(part) for part in (place, *fault["loc"]) if part != "")
            self.complain(key, *_cause_and_remedy(fault, model))
        return _without({str(fault["loc"][0]) for fault in faults}, model, raw)

    def _with_defaults(self, model: type[S], raw: Toml, place: str) -> S:
        """A key that is left out takes its stored default, or else the declared one. Neither counts as stated."""
        places = {key: f"{place}.{key}" for key in _keys_with_defaults(model) if key not in raw}
        stored = {key: self.stored_defaults[own] for key, own in places.items() if own in self.stored_defaults}
        keys = model.model_validate(raw | stored)
        keys.model_fields_set.difference_update(stored)
        self.defaults.update({own: getattr(keys, key) for key, own in places.items()})
        return keys

    def default(self, place: str, value: T) -> T:
        """The default for a key that declares none: the stored one, or else `value`. It is a float, bool or text.

        Whatever is chosen for the user goes through here, so that an output folder keeps the choice.
        """
        chosen = self.stored_defaults.get(place, value)
        if not isinstance(chosen, int | float if isinstance(value, float) else type(value)):
            raise self.error(place, f"its stored default, {quoted(chosen)}, cannot be used", "Run the case again")
        self.defaults[place] = chosen
        return cast(T, chosen)

    def one_of(self, keys: Section, place: str, *names: str) -> str:
        """The name of the one key among `names` that is given."""
        given = [name for name in names if getattr(keys, name) is not None]
        if len(given) != 1:
            cause = f"{' and '.join(given)} are given together" if given else f"there is no {' or '.join(names)}"
            raise self.error(place, cause, f"Give exactly one of {', '.join(names)}")
        return given[0]


def _keys_with_defaults(model: type[Section]) -> list[str]:
    """Those whose default is a value, rather than nothing or an empty table."""
    return [key for key, info in model.model_fields.items() if isinstance(info.default, int | float | str | tuple)]


def _without(faulty: set[str], model: type[S], raw: Toml) -> S:
    """A section that has the sound keys of a table, and not even a default for the faulty ones."""
    keys = model.model_construct()
    for name in raw.keys() - faulty:
        model.__pydantic_validator__.validate_assignment(keys, name, raw[name])
    for name in faulty:
        keys.__dict__.pop(name, None)
    return keys


def _cause_and_remedy(fault: Any, model: type[Section]) -> tuple[str, str]:
    """One of pydantic's findings in the words of a case file."""
    error = fault.get("ctx", {}).get("error")
    if isinstance(error, BadValue):
        return error.cause, error.remedy
    if fault["type"] == "missing":
        return "this key is missing", "Add it"
    if fault["type"] == "extra_forbidden":
        return "there is no such key", suggestion(str(fault["loc"][-1]), model.model_fields)
    wanted = fault["msg"].replace("Input should be", "It must be").replace("a valid dictionary", "a table of keys")
    return f"{quoted(fault['input'])} cannot be used", wanted.replace("a valid boolean", "true or false")
