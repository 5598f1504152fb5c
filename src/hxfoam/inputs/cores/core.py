"""One core from its keys."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.distribution import SplitReader
from hxfoam.inputs.coolants.kind import Coolant
from hxfoam.inputs.coolants.kinds import kind_of
from hxfoam.inputs.cores.geometry import GeometryReader
from hxfoam.inputs.cores.heat_transfer import read_heat
from hxfoam.inputs.cores.original_size import GivenFor, read_given_for, resizing_warnings
from hxfoam.inputs.cores.pressure_drop import read_coolant_drop, read_drop
from hxfoam.inputs.cores.table_conditions import Face
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.core import CoreKeys, GivenForKeys
from hxfoam.inputs.schema.tables import CoolantDropKeys, DropKeys, HeatKeys, TestKeys
from hxfoam.keys import need
from hxfoam.model.core import Box, Core
from hxfoam.model.data import CoolantDropData, DropCoefficients, DropData, Geometry, HeatData, HeatTransfer
from hxfoam.physics.arrangement import Arrangement

MOST_PASSES = 50
LEAST_SHARE = 1e-3  # of one pass
# Shares that are written as fractions may miss a sum of 1 by this, as 0.33 three times does.
SHARE_ROUNDING = 0.015


@dataclass(frozen=True, eq=False)
class CoreReader:
    """Reads [cores.NAME]. What it needs of the rest of the case is None where that has a problem of its own."""

    reader: CaseReader
    name: str
    word: str  # the name as OpenFOAM may see it
    keys: CoreKeys
    box: Box | None
    air: AirKeys | None
    coolant: Coolant | None

    @property
    def place(self) -> str:
        return f"cores.{self.name}"

    def read(self) -> Core:
        """The core, with the warnings about it added to the reader's."""
        reader = self.reader
        kind = kind_of(self.coolant.stream if self.coolant else None)
        arrangement = reader.attempt(lambda: kind.arranged(self._arrangement()))
        drop_keys = reader.attempt(self._drop_keys)
        given_for = read_given_for(reader, self.keys, self.place)
        drop_face = reader.attempt(self._tested_face, drop_keys, given_for.pressure_drop)
        drop = reader.attempt(self._stated_drop, drop_keys, drop_face)
        self._check_heat_or_geometry()
        kind.check_keys(reader, self.keys, self.place)
        heat = self._heat(arrangement, given_for)
        coolant = need(self.coolant)
        core = Core(
            name=self.name,
            word=self.word,
            coolant=need(coolant.stream),
            coolant_drop=self._coolant_drop(),
            fixed_duty=coolant.keys.duty,
            fed_by=coolant.keys.fed_by,
            box=need(self.box),
            arrangement=need(arrangement),
            heat=heat,
            pressure_drop=need(drop or (heat if isinstance(heat, Geometry) else None)),
            transverse_factor=need(drop_keys).transverse_factor,
        )
        kind.check_core(reader, core, self.place)
        core = replace(core, split=SplitReader(reader, self.keys, core).read())
        warnings = [*_face_warnings(core, drop_face), *resizing_warnings(core, self.keys, given_for)]
        reader.warnings += [f"{self.name}: {text}" for text in warnings]
        return core

    def _arrangement(self) -> Arrangement:
        """`passes` is a count of equal passes, or their shares as fractions or as numbers of tubes."""
        passes = self.keys.passes
        place = f"{self.place}.passes"
        count = passes if isinstance(passes, int) else len(passes)
        if not 1 <= count <= MOST_PASSES:
            raise self.reader.error(place, f"{count} is not a number of passes", f"Give 1 to {MOST_PASSES}")
        shares = np.ones(count) if isinstance(passes, int) else np.array(passes, float)
        are_fractions = shares.max() < 1
        if shares.min() <= LEAST_SHARE * shares.sum() or (are_fractions and abs(shares.sum() - 1) > SHARE_ROUNDING):
            cause = "the shares must be above zero and add up to 1"
            raise self.reader.error(place, cause, "Give them as in [0.6, 0.4], or as tube counts")
        return Arrangement(
            mixed=self.keys.coolant_mixed,
            shares=tuple((shares / shares.sum()).tolist()),
            in_depth=self.keys.pass_layout == "front_to_back" and count > 1,
            vertical=self.keys.tubes == "vertical",
        )

    def _tested_face(self, test: TestKeys | None, given: GivenForKeys) -> Face:
        """As stated beside the table, or for the whole core; failing that, the core's face before any overrides."""
        test = need(test)
        width, height = need(self.box).size[1:].tolist()
        return Face(
            test.test_width or self.keys.test_width or given.width or width,
            test.test_height or self.keys.test_height or given.height or height,
        )

    def _drop_keys(self) -> DropKeys:
        return self.reader.section(DropKeys, self.keys.pressure_drop or {}, f"{self.place}.pressure_drop")

    def _stated_drop(self, keys: DropKeys | None, face: Face | None) -> DropData | DropCoefficients | None:
        """The air's Δp from a table or from G and H. None if it is left to the core's geometry."""
        keys = need(keys)
        if self.keys.geometry is not None and keys.model_fields_set <= {"transverse_factor"}:
            return None
        return read_drop(self.reader, keys, f"{self.place}.pressure_drop", self.air, face)

    def _check_heat_or_geometry(self) -> None:
        has_heat = self.keys.heat is not None
        if has_heat == (self.keys.geometry is not None):
            cause = "both heat and geometry are given" if has_heat else "neither heat nor geometry is given"
            remedy = "Give one; a tested sibling goes in geometry.reference"
            raise self.reader.error(f"{self.place}.heat", cause, remedy)

    def _heat(self, arrangement: Arrangement | None, given_for: GivenFor) -> HeatTransfer:
        """From `geometry` if that is given, and otherwise from `heat`."""
        if self.keys.geometry is not None:
            geometry = GeometryReader(
                reader=self.reader,
                place=f"{self.place}.geometry",
                size=need(self.box).size,
                arrangement=need(arrangement),
                air=need(self.air),
                coolant=need(self.coolant),
            )
            return geometry.read(self.keys.geometry, given_for.reference)
        place = f"{self.place}.heat"
        keys = self.reader.section(HeatKeys, self.keys.heat, place)
        face = self.reader.attempt(self._tested_face, keys, given_for.heat)
        return read_heat(self.reader, keys, place, self.air, self.coolant, face)

    def _coolant_drop(self) -> CoolantDropData | None:
        if self.keys.coolant_pressure_drop is None:
            return None
        place = f"{self.place}.coolant_pressure_drop"
        keys = self.reader.section(CoolantDropKeys, self.keys.coolant_pressure_drop, place)
        return read_coolant_drop(self.reader, keys, place, need(need(self.coolant).stream))


def _face_warnings(core: Core, drop_face: Face | None) -> Iterator[str]:
    """Two tables that both depend on the size of the tested core are expected to agree on it."""
    drop = core.pressure_drop
    heat = core.heat
    if isinstance(drop, DropData) and isinstance(heat, HeatData):
        is_by_flow = drop.table.first_of("air_mass_flow", "air_volume_flow")
        if is_by_flow and drop_face != Face(heat.width, heat.height):
            yield "its two tables are taken as tested on faces of different sizes; check test_width and test_height."
