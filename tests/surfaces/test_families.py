"""A new family of cores needs one class and one line of registration. This toy has closed forms for everything."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import pytest
from support import CASES, exact_duty, only_core

import hxfoam
from hxfoam.keys import Count, Length
from hxfoam.surfaces.core_geometry import CoreGeometry, CorrelationChoice, Extent, GeometryKeys, OuterSize, SizeSteps
from hxfoam.surfaces.core_side import CoreSide, CoreSides
from hxfoam.surfaces.families import FAMILIES
from hxfoam.surfaces.laws import AppliedCorrelation

COLBURN = {"smooth": 0.02, "rough": 0.03}
LOSS = 3.0  # in dynamic pressures


class SlatKeys(GeometryKeys):
    pitch: Length
    slats: Count | None = None


@dataclass(frozen=True)
class Slats(CoreGeometry):
    """Hollow slats that take half of their pitch, with a constant j and a constant loss on both sides."""

    keys: ClassVar = SlatKeys
    count_keys: ClassVar = {Extent.ACROSS: "slats"}

    size: OuterSize
    pitch: float
    count: int
    wall: float  # m²·K/W
    air_law: str = "smooth"

    @classmethod
    def read(cls, keys, source):
        room = math.floor(source.size.across / keys.pitch + 1e-6)
        if (count := keys.slats or room) > room:
            raise source.reader.error(f"{source.place}.slats", "they do not fit", "Give fewer")
        return cls(source.size, keys.pitch, count, keys.wall / keys.conductivity)

    def sides(self, shares):
        depth, length, _ = self.size
        area = 2 * self.count * depth * length
        opening = self.count * self.pitch / 2
        air = CoreSide(area, opening * length, self.size.face_area, (1.0,), self.pitch, depth, *self.laws(self.air_law))
        coolant = CoreSide(area, opening * depth, self.size.end_area, shares, self.pitch, length, *self.laws("smooth"))
        return CoreSides(air, coolant, self.wall / area)

    def laws(self, name):
        heat = AppliedCorrelation(name, "a toy", 0.1, self.pitch, lambda re, _: COLBURN[name] + 0 * re, lambda *_: [])
        return heat, replace(heat, value=lambda re, _: LOSS + 0 * re, includes_end_losses=True)

    def choices(self, side):
        return {name: CorrelationChoice(name, name) for name in COLBURN if side == "air"}

    def with_choice(self, choice, side):
        return replace(self, air_law=choice.heat)

    def pieces(self, extent):
        return SizeSteps(self.count, self.pitch)


# Both fluids have Pr = 1.
AIR = {"density": 1.2, "specific_heat": 1000, "viscosity": 2e-5, "conductivity": 0.02}
WATER = {"density": 1000, "specific_heat": 4000, "viscosity": 2e-4, "conductivity": 0.8}
CASE = {
    "air": {"fluid": AIR, "temperature": "300 K", "velocity": 2},
    "cores": {
        "toy": {
            "width": 0.5,
            "height": 0.4,
            "depth": 0.1,
            "coolant": {"fluid": WATER, "temperature": "350 K", "mass_flow": 1},
            "geometry": {"type": "slats", "pitch": "10 mm", "wall": "1 mm", "conductivity": 20},
        }
    },
}


def duty_by_hand(slats, j=COLBURN["smooth"], fouling=0.0):
    air_flow = 1.2 * 2 * 0.5 * slats * 0.01
    air_film = j * 2 * 1.2 * 2 * 1000
    water_film = COLBURN["smooth"] * 1 / (slats * 0.005 * 0.1) * 4000
    ua = 2 * slats * 0.1 * 0.5 / (1 / air_film + 1e-3 / 20 + fouling + 1 / water_film)
    return exact_duty(ua, air_flow * 1000, 4000, 50)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(FAMILIES, "slats", Slats)


@pytest.mark.parametrize("fouling", [0.0, 2e-3])
def test_it_loads_and_rates(fouling):
    found = only_core(hxfoam.rate(hxfoam.load(CASE, {"cores.toy.geometry.air_fouling": fouling})))
    assert found["analytic"]["duty_W"] == pytest.approx(duty_by_hand(40, fouling=fouling), rel=1e-6)
    assert found["analytic"]["air_dp_Pa"] == pytest.approx(LOSS * 1.2 * 4**2 / 2, rel=1e-6)


@pytest.mark.parametrize(("tubes", "vary"), [("horizontal", "height"), ("vertical", "width")])
def test_it_is_sized_in_its_own_steps(tubes, vary):
    face = {"cores.toy.width": 0.5, "cores.toy.height": 0.5, "cores.toy.tubes": tubes}
    size = hxfoam.size(hxfoam.load(CASE, face), (duty_by_hand(26) + duty_by_hand(27)) / 2, vary=vary)["size"]
    assert size["slats"] == size["keys"]["cores.toy.geometry.slats"] == 27
    assert size["size_m"] == pytest.approx(0.27)


def test_its_correlations_are_compared():
    duties = {row["name"]: row["duty_W"] for row in hxfoam.compare(CASE)["correlations"]}
    assert duties == pytest.approx({name: duty_by_hand(40, j) for name, j in COLBURN.items()}, rel=1e-3)


def test_it_is_scaled_from_a_smaller_tested_sibling(tmp_path):
    """The sibling has half as many slats, and was measured with a j of 0.025 and a Δp of 36 Pa."""
    faster = exact_duty(2 / (1 / 240 + 1e-3 / 20 + 1 / 8000), 480, 4000, 50)
    rows = f"2,{duty_by_hand(20, 0.025)},36\n4,{faster},144\n"
    (tmp_path / "rig.csv").write_text("air velocity [m/s],duty [W],air pressure drop [Pa]\n" + rows)
    test = {"air_temperature": "300 K", "coolant_temperature": "350 K", "coolant_mass_flow": 1, "test_height": 0.2}
    changes = {"cores.toy.geometry.slats": 40, "cores.toy.geometry.reference": test | {"table": tmp_path / "rig.csv"}}
    found = only_core(hxfoam.rate(hxfoam.load(CASE, changes)))["analytic"]
    assert found["duty_W"] == pytest.approx(duty_by_hand(40, 0.025), rel=1e-5)
    assert found["air_dp_Pa"] == pytest.approx(36, rel=1e-5)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [("slats", 41, "do not fit"), ("slat", 4, "no such key.*'slats'"), ("type", "slat", "not a type.*'slats'")],
)
def test_its_errors_are_named(key, value, words):
    with pytest.raises(hxfoam.InputError, match=f"cores.toy.geometry.{key}: .*{words}"):
        hxfoam.load(CASE, {f"cores.toy.geometry.{key}": value})


def test_a_mistyped_family_is_one_problem():
    with pytest.raises(hxfoam.InputError, match="tube_bank") as raised:
        hxfoam.load(CASES / "hollow-fibre-geometry.toml", {"cores.bundle.geometry.type": "tubebank"})
    assert len(raised.value.problems) == 1
