"""The state that all readers of one case share: its files, tables, defaults, errors and warnings."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hxfoam.errors import BadValue, InputError
from hxfoam.inputs.cores.contradictions import check_keys
from hxfoam.inputs.files import read_bytes
from hxfoam.inputs.format_1.reader import format_1_table
from hxfoam.inputs.schema.air import FanCurveKeys
from hxfoam.inputs.schema.circuit import PumpKeys
from hxfoam.inputs.tables.options import TableOptions, TableSubject, by_role
from hxfoam.inputs.tables.reader import read_table
from hxfoam.inputs.tables.roles import AIR_STATE
from hxfoam.keys import KeyReader, TableKeys, Toml, need
from hxfoam.model.case import ResolvedInputs
from hxfoam.model.table import Table, listed
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array
from hxfoam.units import to_si
from hxfoam.warning import LabelledWarning, Severity


@dataclass
class CaseReader(KeyReader):
    """Reads the keys of a case and the files that they name.

    Each file is opened once, and its bytes and tables are kept for the output folder.
    """

    locate: Callable[[str], Path]  # returns the path of a file that the case names; may raise BadValue
    files: dict[str, bytes] = field(default_factory=dict)  # the contents of each file, by its name
    tables: dict[str, Table] = field(default_factory=dict)  # the tables in use, by the key that names them
    fluids: dict[str, Fluid] = field(default_factory=dict)  # fluids defined by their properties, by key
    # The tables stored in an output folder, which are used instead of the files.
    stored_tables: Mapping[str, Table] | None = None
    # The format of an output folder that stores no tables. Its files are read as that version read them.
    old_format: int | None = None
    # Whether the keys came as command-line flags, so that messages must name the flags.
    by_flags: bool = False
    # The whole case, or a command's flags. It is used to choose among several curves in one table.
    document: Toml = field(default_factory=dict)
    # By core, a vector along its air flow, where a run has found that. It overrides what the case's fields suggest.
    found_flows: Mapping[str, Array] = field(default_factory=dict)
    _used: set[tuple[str, str]] = field(default_factory=set, init=False)  # the file and header of each used column
    _whole_tables: dict[str, Table] = field(default_factory=dict, init=False)  # with all rows and columns

    @property
    def resolved(self) -> ResolvedInputs:
        """The tables that have been read and the defaults that have been applied so far."""
        return ResolvedInputs(self._whole_tables, self.defaults)

    @property
    def is_stored(self) -> bool:
        """Whether the case is that of an output folder."""
        return self.stored_tables is not None or self.old_format is not None

    @property
    def is_format_1(self) -> bool:
        return self.old_format == 1

    @contextmanager
    def errors_at(self, place: str) -> Iterator[None]:
        """Turn a `BadValue` raised in the `with` block into an input error at the key `place`."""
        try:
            yield
        except BadValue as error:
            raise error.at(self.file, place) from None

    def content(self, name: str, place: str) -> bytes:
        """Return the bytes of the file that the key at `place` names."""
        if name not in self.files:
            with self.errors_at(place):
                self.files[name] = read_bytes(self.locate(name))
        return self.files[name]

    def table(self, keys: TableKeys, place: str, purpose: str) -> Table:
        """Return the table that a section of the case names. `purpose` is one of `tables.roles.PURPOSES`."""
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
        """Read a table from its file. That of an old output folder is read by the rules of the folder's format."""
        content = self.content(need(keys.table), f"{place}.table")
        if self.old_format is None:
            return self._read(keys, content, place, purpose)
        if self.is_format_1:
            table = format_1_table(keys, content, purpose, place)
        else:
            table = self._read(keys, content, place, purpose, as_in_format_3=True)
        if not self._reads_the_same(table, keys, content, purpose):
            self.warnings.append(
                f"{table.file}: it is read as it was when this folder was solved, which may have been wrong. "
                "Run the case again to see how it is read now."
            )
        return table

    def _reads_the_same(self, old: Table, keys: TableKeys, content: bytes, purpose: str) -> bool:
        """Return whether the current reader finds the same quantities and values as the old reader found in `old`."""
        try:
            current = self._read(keys, content, old.used_as, purpose)
        except InputError:
            return False
        has_same_roles = (current.columns.keys() - old.columns.keys()) <= {*AIR_STATE, "speed"}
        return has_same_roles and all(
            role in current
            and np.array_equal(column.values, current.values(role), equal_nan=True)
            and column.unit == current.columns[role].unit
            for role, column in old.columns.items()
        )

    def _read(self, keys: TableKeys, content: bytes, place: str, purpose: str, as_in_format_3: bool = False) -> Table:
        """Parse a table, and warn where its columns or notes contradict the keys beside it."""
        with self.errors_at(f"{place}.columns"):
            columns = by_role(keys.columns, purpose)
        with self.errors_at(f"{place}.units"):
            units = by_role(keys.units, purpose)
        subject = self._subject(keys, place)
        options = TableOptions(purpose, keys.sheet, keys.decimal, columns, units, keys.select, subject, self.by_flags)
        options = replace(options, ignore=tuple(keys.ignore), as_in_format_3=as_in_format_3)
        table = read_table(need(keys.table), content, options, place)
        contradictions = list(check_keys(table, keys, options))
        self.warnings.extend(map(_table_warning, contradictions))
        return replace(table, warnings=(*contradictions, *table.warnings))

    def _subject(self, keys: TableKeys, place: str) -> TableSubject:
        """Return what the case states about the core or fan whose table is named at `place`."""
        if isinstance(keys, FanCurveKeys):
            assumed_density = None if "table_density" in keys.model_fields_set else keys.table_density
            return TableSubject(speed=keys.table_speed or keys.speed, assumed_density=assumed_density)
        if isinstance(keys, PumpKeys):
            return TableSubject(speed=keys.table_speed or keys.speed)
        stated = {side: getattr(keys, f"{side}_temperature", None) for side in ("air", "coolant")}
        temperatures = {f"{side}_inlet_temperature": kelvin for side, kelvin in stated.items() if kelvin}
        for name, core in self.document.get("cores", {}).items():
            if place in (f"cores.{name}.{key}" for key in ("heat", "pressure_drop", "coolant_pressure_drop")):
                passes = core.get("passes", 1)
                count = len(passes) if isinstance(passes, list) else passes
                return TableSubject(name, count, _depth_of(core), temperatures=temperatures)
        return TableSubject(depth=_depth_of(self.document), temperatures=temperatures)

    def record_table(self, table: Table) -> Table:
        """Record a table, reduced to the rows and columns in use, for the report, and collect its warnings."""
        self.tables[table.used_as] = table
        self.warnings.extend(map(_table_warning, table.warnings))
        self.mark_used(table, *(column.header for column in table.columns.values()))
        return table

    def mark_used(self, table: Table, *headers: str) -> None:
        """Mark these columns of the table's file as used, so that no warning lists them as unused."""
        self._used.update((table.file, header) for header in headers)

    def all_warnings(self) -> list[str]:
        """Return each warning once, and one more for each file that has possibly relevant but unused columns."""
        unused: dict[str, dict[str, str]] = {}
        for table in self.tables.values():
            for header, description in table.notable.items():
                if (table.file, header) not in self._used:
                    unused.setdefault(table.file, {})[header] = description
        remedy = "If a column matters, give its role in `columns`; if not, list it in `ignore`."
        column_warnings = [
            LabelledWarning(f"{file}: not used: {listed(list(columns.values()))}.", remedy, severity=Severity.MINOR)
            for file, columns in unused.items()
        ]
        return list(dict.fromkeys([*self.warnings, *column_warnings]))


def _table_warning(finding: str) -> LabelledWarning:
    """Add the remedy to a finding of the table reader. Tables are stored with their findings alone."""
    return LabelledWarning(finding, "If that is not what you meant, correct the table or the keys beside it.")


def _depth_of(core: Toml) -> float | None:
    """Return the core depth at which the tables were measured, in m.

    Return None if the depth is missing, invalid or overridden.
    """
    try:
        return None if "given_for" in core else to_si(core.get("depth"), "length")
    except BadValue:
        return None
