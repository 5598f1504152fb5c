"""Reads one core from its section [cores.NAME]."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.distribution import SplitReader
from hxfoam.inputs.coolants.interface import CoreCoolant
from hxfoam.inputs.coolants.kinds import kind_of
from hxfoam.inputs.cores.geometry import GeometryReader
from hxfoam.inputs.cores.heat_transfer import read_heat
from hxfoam.inputs.cores.original_size import GivenFor, read_given_for, resizing_warnings
from hxfoam.inputs.cores.pressure_drop import read_air_dp, read_coolant_dp
from hxfoam.inputs.cores.table_conditions import TestedFace
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.core import CoreKeys, GivenForKeys
from hxfoam.inputs.schema.tables import CoolantPressureDropKeys, HeatKeys, PressureDropKeys, TestKeys
from hxfoam.keys import need
from hxfoam.model.core import Box, Core
from hxfoam.model.data import AirDpData, CoolantDpData, Geometry, HeatData, HeatTransfer, PorousCoefficients
from hxfoam.physics.arrangement import Arrangement
from hxfoam.warning import about

MOST_PASSES = 50
LEAST_FRACTION = 1e-3  # the smallest fraction of the tubes in one pass
# The fractions of the passes may miss a sum of 1 by this much, as 0.33 three times does.
FRACTION_ROUNDING = 0.015


@dataclass(frozen=True, eq=False)
class CoreReader:
    """Reads [cores.NAME]. `box`, `air` and `coolant` are None if an error in them has already been reported."""

    reader: CaseReader
    name: str
    word: str  # the core's name in OpenFOAM files
    keys: CoreKeys
    box: Box | None
    air: AirKeys | None
    coolant: CoreCoolant | None
    fill: float = 1.0  # the fraction of the rectangle around it that the core's face fills

    @property
    def place(self) -> str:
        return f"cores.{self.name}"

    def read(self) -> Core:
        """Return the core, and add the warnings about it to the reader's."""
        reader = self.reader
        kind = kind_of(self.coolant.stream if self.coolant else None)
        arrangement = reader.attempt(lambda: kind.arranged(self._arrangement()))
        dp_keys = reader.attempt(self._dp_keys)
        given_for = read_given_for(reader, self.keys, self.place, self.fill)
        dp_face = reader.attempt(self._tested_face, dp_keys, given_for.pressure_drop)
        drop = reader.attempt(self._stated_dp, dp_keys, dp_face)
        self._check_heat_or_geometry()
        kind.check_keys(reader, self.keys, self.place)
        heat = self._heat(arrangement, given_for)
        coolant = need(self.coolant)
        core = Core(
            name=self.name,
            word=self.word,
            coolant=need(coolant.stream),
            coolant_dp_data=self._coolant_dp(),
            fixed_duty=coolant.keys.duty,
            fed_by=coolant.keys.fed_by,
            coolant_limit=coolant.keys.limit,
            box=need(self.box),
            arrangement=need(arrangement),
            heat=heat,
            pressure_drop=need(drop or (heat if isinstance(heat, Geometry) else None)),
            transverse_factor=need(dp_keys).transverse_factor,
            group=self.keys.group,
            heat_capacity=self.keys.heat_capacity,
        )
        kind.check_core(reader, core, self.place)
        core = replace(core, split=SplitReader(reader, self.keys, core).read())
        warnings = [*_face_warnings(core, dp_face), *resizing_warnings(core, self.keys, given_for)]
        reader.warnings += [about(self.name, text) for text in warnings]
        return core

    def _arrangement(self) -> Arrangement:
        """Return the flow arrangement.

        `passes` is a count of equal passes, or a list of fractions or of tube counts.
        """
        passes = self.keys.passes
        place = f"{self.place}.passes"
        count = passes if isinstance(passes, int) else len(passes)
        if not 1 <= count <= MOST_PASSES:
            raise self.reader.error(place, f"{count} is not a number of passes", f"Give 1 to {MOST_PASSES}")
        sizes = np.ones(count) if isinstance(passes, int) else np.array(passes, float)
        are_fractions = sizes.max() < 1
        if sizes.min() <= LEAST_FRACTION * sizes.sum() or (are_fractions and abs(sizes.sum() - 1) > FRACTION_ROUNDING):
            cause = "the passes' fractions must be above zero and add up to 1"
            raise self.reader.error(place, cause, "Give them as in [0.6, 0.4], or as tube counts")
        return Arrangement(
            mixed=self.keys.coolant_mixed,
            pass_fractions=tuple((sizes / sizes.sum()).tolist()),
            in_depth=self.keys.pass_layout == "front_to_back" and count > 1,
            vertical=self.keys.tubes == "vertical",
        )

    def _tested_face(self, test: TestKeys | None, given: GivenForKeys) -> TestedFace:
        """Return the size of the tested face.

        It is the test size stated with the table, else that stated for the core, else the core's size before overrides.
        """
        test = need(test)
        width, height = need(self.box).size[1:].tolist()
        return TestedFace(
            test.test_width or self.keys.test_width or given.width or width,
            test.test_height or self.keys.test_height or given.height or height,
        )

    def _dp_keys(self) -> PressureDropKeys:
        return self.reader.section(PressureDropKeys, self.keys.pressure_drop or {}, f"{self.place}.pressure_drop")

    def _stated_dp(
        self, keys: PressureDropKeys | None, face: TestedFace | None
    ) -> AirDpData | PorousCoefficients | None:
        """Return the air's Δp data, from a table or from G and H. Return None if Δp is to follow from the geometry."""
        keys = need(keys)
        if self.keys.geometry is not None and keys.model_fields_set <= {"transverse_factor"}:
            return None
        return read_air_dp(self.reader, keys, f"{self.place}.pressure_drop", self.air, face)

    def _check_heat_or_geometry(self) -> None:
        has_heat = self.keys.heat is not None
        if has_heat == (self.keys.geometry is not None):
            cause = "both heat and geometry are given" if has_heat else "neither heat nor geometry is given"
            remedy = "Give one; a tested sibling goes in geometry.reference"
            raise self.reader.error(f"{self.place}.heat", cause, remedy)

    def _heat(self, arrangement: Arrangement | None, given_for: GivenFor) -> HeatTransfer:
        """Return the heat transfer data: from `geometry` if that is given, and otherwise from `heat`."""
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

    def _coolant_dp(self) -> CoolantDpData | None:
        if self.keys.coolant_pressure_drop is None:
            return None
        place = f"{self.place}.coolant_pressure_drop"
        keys = self.reader.section(CoolantPressureDropKeys, self.keys.coolant_pressure_drop, place)
        return read_coolant_dp(self.reader, keys, place, need(need(self.coolant).stream))


def _face_warnings(core: Core, dp_face: TestedFace | None) -> Iterator[str]:
    """Warn if the heat and Δp tables both depend on the tested face, but assume different sizes for it."""
    drop = core.pressure_drop
    heat = core.heat
    if isinstance(drop, AirDpData) and isinstance(heat, HeatData):
        is_by_flow = drop.table.first_of("air_mass_flow", "air_volume_flow")
        if is_by_flow and dp_face != TestedFace(heat.width, heat.height):
            yield "its two tables are taken as tested on faces of different sizes; check test_width and test_height."
