"""The reader of one case: its keys, and the files that they name."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hxfoam.errors import BadValue, InputError
from hxfoam.inputs.cores.contradictions import check_keys
from hxfoam.inputs.files import read_bytes
from hxfoam.inputs.format_1.reader import format_1_table
from hxfoam.inputs.schema.air import FanKeys
from hxfoam.inputs.tables.options import Options, Subject, by_role
from hxfoam.inputs.tables.reader import read_table
from hxfoam.inputs.tables.roles import AIR_STATE
from hxfoam.keys import KeyReader, TableKeys, Toml, need
from hxfoam.model.case import ResolvedInputs
from hxfoam.model.table import Table, listed
from hxfoam.physics.fluids import Fluid
from hxfoam.units import to_si


@dataclass
class CaseReader(KeyReader):
    """Opens each file once, and keeps its bytes and its tables for the output folder."""

    locate: Callable[[str], Path]  # the path of a file that the case names; may raise BadValue
    files: dict[str, bytes] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)  # by the key that names them
    fluids: dict[str, Fluid] = field(default_factory=dict)  # those given by their properties, by their key
    stored_tables: Mapping[str, Table] | None = None  # an output folder's, which take the place of the files
    old_format: int | None = None  # of an output folder that stores no tables; they are read as they were then
    by_flags: bool = False  # the keys came as flags of a command, and advice names those
    document: Toml = field(
        default_factory=dict
    )  # the case, or a command's flags, by which one of a table's curves may be chosen
    _used: set[tuple[str, str]] = field(default_factory=set, init=False)  # the file and header of each used column
    _whole_tables: dict[str, Table] = field(default_factory=dict, init=False)  # before they are cut down

    @property
    def resolved(self) -> ResolvedInputs:
        """The tables and the defaults that have been taken so far."""
        return ResolvedInputs(self._whole_tables, self.defaults)

    @property
    def is_format_1(self) -> bool:
        return self.old_format == 1

    @contextmanager
    def blaming(self, place: str) -> Iterator[None]:
        """Turn a `BadValue` into an error at this key."""
        try:
            yield
        except BadValue as error:
            raise error.at(self.file, place) from None

    def content(self, name: str, place: str) -> bytes:
        """The bytes of the file that the key at `place` names."""
        if name not in self.files:
            with self.blaming(place):
                self.files[name] = read_bytes(self.locate(name))
        return self.files[name]

    def table(self, keys: TableKeys, place: str, purpose: str) -> Table:
        """The table that a section names. `purpose` is one of `tables.roles.PURPOSES`."""
        if keys.table is None:
            raise self.error(f"{place}.table", "this key is missing", "Name the table's file")
        if self.stored_tables is None:
            table = self._from_file(keys, place, purpose)
        elif place in self.stored_tables:
            table = self.stored_tables[place]
        else:
            raise self.error(f"{place}.table", "the output folder has not stored this table", "Run the case again")
        self._whole_tables[place] = table
        return table

    def _from_file(self, keys: TableKeys, place: str, purpose: str) -> Table:
        content = self.content(need(keys.table), f"{place}.table")
        if self.old_format is None:
            return self._read(keys, content, place, purpose)
        if self.is_format_1:
            table = format_1_table(keys, content, purpose, place)
        else:
            table = self._read(keys, content, place, purpose, as_in_format_3=True)
        if not self._reads_alike(table, keys, content, purpose):
            self.warnings.append(
                f"{table.file}: it is read as it was when this folder was solved, which may have been wrong. "
                "Run the case again to see how it is read now."
            )
        return table

    def _reads_alike(self, old: Table, keys: TableKeys, content: bytes, purpose: str) -> bool:
        """Whether today's reader finds the same quantities and values in the table of an old folder."""
        try:
            now = self._read(keys, content, old.used_as, purpose)
        except InputError:
            return False
        has_same_roles = (now.columns.keys() - old.columns.keys()) <= {*AIR_STATE, "speed"}
        return has_same_roles and all(
            role in now
            and np.array_equal(column.values, now.values(role), equal_nan=True)
            and column.unit == now.columns[role].unit
            for role, column in old.columns.items()
        )

    def _read(self, keys: TableKeys, content: bytes, place: str, purpose: str, as_in_format_3: bool = False) -> Table:
        with self.blaming(f"{place}.columns"):
            columns = by_role(keys.columns, purpose)
        with self.blaming(f"{place}.units"):
            units = by_role(keys.units, purpose)
        subject = self._subject(keys, place)
        options = Options(purpose, keys.sheet, keys.decimal, columns, units, keys.select, subject, self.by_flags)
        options = replace(options, ignore=tuple(keys.ignore), as_in_format_3=as_in_format_3)
        table = read_table(need(keys.table), content, options, place)
        contradictions = list(check_keys(table, keys, options))
        self.warnings.extend(contradictions)
        return replace(table, warnings=(*contradictions, *table.warnings))

    def _subject(self, keys: TableKeys, place: str) -> Subject:
        """What the case says of the core or the fan whose table stands at `place`."""
        if isinstance(keys, FanKeys):
            assumed_density = None if "table_density" in keys.model_fields_set else keys.table_density
            return Subject(speed=keys.table_speed or keys.speed, assumed_density=assumed_density)
        stated = {side: getattr(keys, f"{side}_temperature", None) for side in ("air", "coolant")}
        temperatures = {f"{side}_inlet_temperature": kelvin for side, kelvin in stated.items() if kelvin}
        for name, core in self.document.get("cores", {}).items():
            if place in (f"cores.{name}.{key}" for key in ("heat", "pressure_drop", "coolant_pressure_drop")):
                passes = core.get("passes", 1)
                count = len(passes) if isinstance(passes, list) else passes
                return Subject(name, count, _depth_of(core), temperatures=temperatures)
        return Subject(depth=_depth_of(self.document), temperatures=temperatures)

    def understood(self, table: Table) -> Table:
        """Keep a table, cut down to what is used of it, for the report."""
        self.tables[table.used_as] = table
        self.warnings.extend(table.warnings)
        self.note_used(table, *(column.header for column in table.columns.values()))
        return table

    def note_used(self, table: Table, *headers: str) -> None:
        """These columns of the table's file have served, so that nobody is warned of their being left out."""
        self._used.update((table.file, header) for header in headers)

    def all_warnings(self) -> list[str]:
        """Each warning once, and one for each file about the columns that may matter but that no key has used."""
        left_out: dict[str, dict[str, str]] = {}
        for table in self.tables.values():
            for header, words in table.notable.items():
                if (table.file, header) not in self._used:
                    left_out.setdefault(table.file, {})[header] = words
        of_columns = [f"{file}: not used: {listed(list(columns.values()))}." for file, columns in left_out.items()]
        return list(dict.fromkeys([*self.warnings, *of_columns]))


def _depth_of(core: Toml) -> float | None:
    """The depth that a core's tables were measured at; None if it is not given, is faulty, or has been overridden."""
    try:
        return None if "given_for" in core else to_si(core.get("depth"), "length")
    except BadValue:
        return None
