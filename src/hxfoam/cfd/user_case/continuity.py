"""Removing the continuity errors that a loose solver tolerance leaves in a flux, and through which heat would be lost.

Each face's flux changes by W·(ψ_owner − ψ_neighbour), where the potential ψ makes every cell's net outflow zero. Of all
conservative fluxes, that is the one with the least Σ Δφ²/W. `face_conductances` chooses W so that prescribed fluxes and
the cores' flows do not change, and `poisson_equation` has OpenFOAM solve for ψ.

In an MRF zone the flux is relative to the rotating frame, so it crosses stationary walls. That part is set to zero,
and the correction leads it along the wall. The flux stays relative, as in a solver's own energy equation: an
absolute one would cross the blades.
"""

import shutil
from dataclasses import replace
from pathlib import Path

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.user_case.face_conductances import FaceConductances
from hxfoam.cfd.user_case.fields import MASS_FLUX, write_field
from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.cfd.user_case.poisson_equation import ROUND_OFF, PoissonEquation
from hxfoam.cfd.user_case.raw_flux import RawFlux
from hxfoam.errors import SolverError
from hxfoam.physics.numerics import TINY

CORRECTED = "phi_hxfoam"  # the name of the corrected flux field
# The summed continuity errors are corrected if they exceed this fraction of a core's flow. About the same fraction of
# its heat could be lost.
SIGNIFICANT_ERROR = 0.001
# The linear solver aims at this fraction of the significant error.
SOLVED_TO = 0.5


def made_conservative(foam: Installation, flow: FrozenFlow, scratch: Path, least_core_flow: float) -> FrozenFlow:
    """Return the flow with a corrected flux, written beside the original in each subdomain, if it needs one.

    `least_core_flow` is the smallest air flow of any core, in kg/s. The folder `scratch` is removed afterwards. Errors
    that cannot be removed, as in a room with an inlet and no outlet, are left for the heat balance to show.
    """
    raw = RawFlux.survey(flow)
    tolerance = SIGNIFICANT_ERROR * abs(least_core_flow)
    if not raw.is_complete or (raw.errors <= tolerance and not raw.crosses_mrf_walls):
        return flow
    remaining = write_corrected(foam, raw, scratch, CORRECTED, tolerance)
    if remaining > max(tolerance, raw.errors / 2) and not raw.crosses_mrf_walls:
        return flow
    return replace(flow, corrected_flux=CORRECTED)


def write_corrected(foam: Installation, raw: RawFlux, scratch: Path, name: str, tolerance: float) -> float:
    """Write the corrected flux as the field `name`, and return its summed continuity errors. All are in kg/s.

    One solution usually brings them below `tolerance`. Very large errors and AMI patches leave a remainder, which is
    corrected again for as long as each correction halves it.
    """
    round_off = ROUND_OFF * raw.gross + TINY
    _correct_once(foam, raw, scratch, name, max(SOLVED_TO * tolerance, round_off))
    corrected = RawFlux.survey(replace(raw.flow, corrected_flux=name))
    if corrected.errors <= max(tolerance, round_off):
        return corrected.errors
    if corrected.errors > 2 * raw.errors:
        raise SolverError("The correction of the flux diverged. Solve the flow to a lower tolerance in its pressure.")
    if corrected.errors < raw.errors / 2:
        return write_corrected(foam, corrected, scratch, name, tolerance)
    return corrected.errors


def _correct_once(foam: Installation, raw: RawFlux, scratch: Path, name: str, target: float) -> None:
    subdomains = raw.flow.subdomains
    conductances = FaceConductances.of(raw)
    shutil.rmtree(scratch, ignore_errors=True)  # an interrupted run may have left it
    equation = PoissonEquation(foam, subdomains, scratch)
    for rank in range(subdomains.count):
        mesh = subdomains.topology(rank)
        flux = raw.on_faces(rank, mesh)
        equation.write(rank, mesh, flux, conductances.on_faces(rank, mesh, flux))
    equation.solve(reduction=target / max(raw.errors, target))
    for rank, root in enumerate(subdomains.roots):
        mesh = subdomains.topology(rank)
        write_field(
            root / subdomains.time / name, MASS_FLUX, mesh, equation.corrected_flux(rank, mesh, raw.coupled.partners)
        )
    shutil.rmtree(scratch)
