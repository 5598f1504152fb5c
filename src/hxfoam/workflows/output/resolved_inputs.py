"""The file inputs/resolved.json, which stores a case's tables as they were parsed and the defaults that were used.

docs/output-format.md describes the file. The manifest holds a checksum of each of its parts.
"""

import hashlib
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from hxfoam._files import write_atomically
from hxfoam.errors import InputError, bad_input, quoted
from hxfoam.model.case import ResolvedInputs
from hxfoam.model.table import Column, Table
from hxfoam.physics.numerics import Array
from hxfoam.units import KINDS, Unit

RESOLVED = "inputs/resolved.json"
_REMEDY = "Restore the file from a copy of the folder, or run the case again"

_Numbers = list[float | None]  # None for an empty cell
_Positions = list[Annotated[int, Field(ge=0, lt=2**31)]]


class _Record(BaseModel):
    """A part of the file. These classes are the stored form, which must not follow changes of the model's classes."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


class _StoredColumn(_Record):
    """One column of a table. Its SI values are `written` × `factor` + `offset`."""

    header: str
    kind: str
    unit: str
    factor: float
    offset: float
    molar_density: float | None
    written: _Numbers
    si: _Numbers

    @classmethod
    def of(cls, column: Column) -> Self:
        return cls(
            header=column.header,
            kind=column.kind,
            unit=column.unit_text,
            factor=column.unit.factor,
            offset=column.unit.offset,
            molar_density=column.unit.molar_density,
            written=_numbers(column.written),
            si=_numbers(column.values),
        )

    def column(self) -> Column:
        unit = Unit(self.factor, self.offset, self.molar_density)
        return Column(self.header, self.kind, self.unit, unit, np.array(self.written, float))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind not in KINDS:
            raise ValueError(f"{quoted(self.kind)} is not a kind of quantity")
        with np.errstate(over="ignore"):
            if self.si != _numbers(self.column().values):
                raise ValueError("its SI values are not the written ones in their unit")
        return self


class _StoredTable(_Record):
    """One parsed table. Its notes and labels are not stored, since they only serve checks that it has passed."""

    file: str
    columns: dict[str, _StoredColumn]
    lines: _Positions
    matrix_columns: _Positions | None
    is_transposed: bool
    ignored: list[str]
    notable: dict[str, str]
    warnings: list[str]

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls(
            file=table.file,
            columns={role: _StoredColumn.of(column) for role, column in table.columns.items()},
            lines=table.lines.tolist(),
            matrix_columns=None if table.matrix_columns is None else table.matrix_columns.tolist(),
            is_transposed=table.is_transposed,
            ignored=list(table.ignored),
            notable=table.notable,
            warnings=list(table.warnings),
        )

    def table(self, used_as: str) -> Table:
        return Table(
            file=self.file,
            used_as=used_as,
            columns={role: stored.column() for role, stored in self.columns.items()},
            lines=np.array(self.lines, int),
            matrix_columns=None if self.matrix_columns is None else np.array(self.matrix_columns, int),
            is_transposed=self.is_transposed,
            ignored=tuple(self.ignored),
            notable=self.notable,
            warnings=tuple(self.warnings),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        lists: list[_Numbers | _Positions] = [self.lines, *(column.si for column in self.columns.values())]
        if self.matrix_columns is not None:
            lists.append(self.matrix_columns)
        if len(set(map(len, lists))) > 1:
            raise ValueError("its columns and its lines differ in length")
        return self


class _StoredInputs(_Record):
    """The whole file. Defaults and tables are listed by the dotted key that they belong to."""

    defaults: dict[str, Any]
    tables: dict[str, _StoredTable]

    @classmethod
    def of(cls, resolved: ResolvedInputs) -> Self:
        tables = {place: _StoredTable.of(table) for place, table in resolved.tables.items()}
        return cls(defaults=dict(sorted(resolved.defaults.items())), tables=tables)

    def checksums(self) -> dict[str, str]:
        tables = {f"tables.{place}": _checksum(table.model_dump()) for place, table in self.tables.items()}
        return {"defaults": _checksum(self.defaults)} | tables


def checksums(resolved: ResolvedInputs) -> dict[str, str]:
    """Return the checksums for the manifest: one of the defaults, and one of each table."""
    return _StoredInputs.of(resolved).checksums()


def write_resolved(folder: Path, resolved: ResolvedInputs) -> None:
    """Write inputs/resolved.json into an output folder."""
    write_atomically(folder / RESOLVED, json.dumps(_StoredInputs.of(resolved).model_dump(), indent=1) + "\n")


def read_resolved(folder: Path, expected: Mapping[str, object]) -> ResolvedInputs:
    """Read a folder's resolved inputs. Raise InputError unless they match `expected`, the manifest's checksums."""
    path = folder / RESOLVED
    try:
        stored = _StoredInputs.model_validate(_parsed(path))
    except ValidationError as error:
        raise _first_error(path, error) from None
    actual = stored.checksums()
    for part in (*expected, *actual):
        if part not in actual:
            raise bad_input(path, part, "this entry is missing", _REMEDY)
        if actual[part] != expected.get(part):
            raise bad_input(path, part, "this has changed since the folder was written", _REMEDY)
    return ResolvedInputs({place: table.table(place) for place, table in stored.tables.items()}, stored.defaults)


def _parsed(path: Path) -> object:
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise bad_input(path, "", f"this file cannot be read ({error.strerror})", _REMEDY) from None
    except json.JSONDecodeError as error:
        raise bad_input(path, f"line {error.lineno}", f"this is not valid JSON ({error.msg})", _REMEDY) from None
    except (ValueError, RecursionError):
        raise bad_input(path, "", "this is not a JSON file", _REMEDY) from None


def _first_error(path: Path, error: ValidationError) -> InputError:
    """Return the first of pydantic's validation errors as an InputError that names the file and the entry."""
    first = error.errors()[0]
    causes = {
        "missing": "this entry is missing",
        "extra_forbidden": "there is no such entry",
        "value_error": str(first.get("ctx", {}).get("error")),
    }
    cause = causes.get(first["type"], f"{quoted(first['input'])} is not a valid value here")
    return bad_input(path, ".".join(map(str, first["loc"])), cause, _REMEDY)


def _numbers(values: Array) -> _Numbers:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _checksum(content: object) -> str:
    """Return the SHA-256 of the values. It does not depend on the order of keys, or on whether 2 is written as 2.0."""
    values = json.loads(json.dumps(content), parse_int=float)
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()
