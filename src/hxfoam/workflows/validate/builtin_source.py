"""Comparison of OpenFOAM's built-in lumped heat-exchanger source with hxfoam's CFD and the elements model."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam.physics.numerics import Array, midpoints
from hxfoam.units import ZERO_CELSIUS
from hxfoam.workflows.export.builtin_case import run_builtin_case
from hxfoam.workflows.rate import rate
from hxfoam.workflows.validate.findings import AIR_DP, DUTY, Finding, OutletMap, OutletMaps, compared
from hxfoam.workflows.validate.references import DENSITY, HEIGHT, WIDTH
from hxfoam.workflows.validate.runner import GroupRunner, Record, example

CELLS = 12, 14
# A short inlet duct, so that the core's resistance has little room to even out the profile in either solver.
RAMP: Record = {"air.velocity": {"expression": "0.5 + 3*z/0.7"}, "duct.upstream": "10 mm"}
# Each scenario has a label, an example and its overrides; the tolerances of the built-in source's duty and Δp; and
# those of the CFD's duty, Δp and outlet map, the last in K.
SCENARIOS: tuple[tuple[str, str, Record, tuple[float | None, ...], tuple[float | None, ...]], ...] = (
    ("uniform inflow", "radiator", {}, (0.005, 0.02), (0.001, 0.01, 0.3)),
    ("non-uniform temperature", "profile-sine", {}, (None, None), (0.003, 0.01, 0.3)),
    ("non-uniform velocity", "radiator", RAMP, (None, None), (0.005, 0.03, None)),
)


def lumped_source(runner: GroupRunner) -> Iterator[Finding | OutletMaps]:
    """Solve each scenario with the built-in source and with hxfoam's CFD, and compare both with the elements model."""
    for label, name, changes, builtin_tolerances, cfd_tolerances in SCENARIOS:
        case = example(name, changes)
        core = runner.solved(label, case)
        builtin = run_builtin_case(case, runner.path(f"{label} stock"), CELLS, openfoam=runner.openfoam)
        core["stock"] = {"duty_W": builtin.duty, "air_dp_Pa": builtin.pressure_drop}
        yield from compared(
            label, core, DUTY, core["elements"]["duty_W"], stock=builtin_tolerances[0], cfd=cfd_tolerances[0]
        )
        yield from compared(
            label, core, AIR_DP, core["elements"]["air_dp_Pa"], stock=builtin_tolerances[1], cfd=cfd_tolerances[1]
        )

        face = _read_face_map(runner.path(label))
        arriving = {"air.velocity": {"table": _write_velocity_profile(runner, label, face)}} if changes else {}
        rate(example(name, changes | arriving), runner.path(f"{label} elements"))
        fine = _outlet(_read_face_map(runner.path(f"{label} elements")))
        outlet = builtin.air_outlet - ZERO_CELSIUS
        maps = {
            "stock": OutletMap(midpoints(builtin.y_edges), midpoints(builtin.z_edges), outlet, np.ones(CELLS)),
            "cfd": _outlet(face),
        }
        for model, outlet_map in maps.items():
            yield Finding(label, "outlet spread", model, _spread(outlet_map), _spread(fine), None, "K", relative=False)
        for (model, outlet_map), tolerance in zip(maps.items(), (None, cfd_tolerances[2]), strict=True):
            yield Finding(
                label, "outlet map, RMS", model, _rms_difference(outlet_map, fine), 0, tolerance, "K", relative=False
            )
        yield OutletMaps(label, (WIDTH, HEIGHT), maps | {"elements": fine})


def _read_face_map(folder: Path) -> Any:
    """Read the radiator's face map from an output folder."""
    return np.genfromtxt(folder / "maps" / "radiator.csv", delimiter=",", names=True)


def _write_velocity_profile(runner: GroupRunner, label: str, face: Any) -> Path:
    """Write the velocity that reached the face in the CFD as an inlet profile, and return the file."""
    rows = [f"{cell['y_m']},{cell['z_m']},{cell['air_mass_flux_kg_m2s'] / DENSITY}" for cell in face]
    return runner.table(label, ["y [m],z [m],air velocity [m/s]", *rows])


def _outlet(face: Any) -> OutletMap:
    y = np.unique(face["y_m"])
    z = np.unique(face["z_m"])
    temperature, areas = (face[key].reshape(len(y), len(z)) for key in ("air_outlet_C", "area_m2"))
    return OutletMap(y, z, temperature, areas)


def _rms(values: Array, areas: Array) -> float:
    return float(np.sqrt(np.average(values**2, weights=areas)))


def _spread(outlet_map: OutletMap) -> float:
    """Return the area-weighted standard deviation of the outlet temperature, in K."""
    return _rms(outlet_map.temperature - np.average(outlet_map.temperature, weights=outlet_map.areas), outlet_map.areas)


def _rms_difference(outlet_map: OutletMap, fine: OutletMap) -> float:
    """Return the RMS difference in K between a map and the fine map, which is interpolated to its cells."""
    across = np.array([np.interp(outlet_map.y, fine.y, column) for column in fine.temperature.T]).T
    return _rms(
        outlet_map.temperature - np.array([np.interp(outlet_map.z, fine.z, row) for row in across]), outlet_map.areas
    )
