"""What `run` would add to a case and what it would leave out, in sentences."""

from collections.abc import Iterator, Mapping

from hxfoam.cfd.couplings.choice import source_cores
from hxfoam.cfd.setup import CaseSetup
from hxfoam.keys import need
from hxfoam.measure.inspection.cores import CoreInspection
from hxfoam.rating.inverse import shown
from hxfoam.report.outcome_text import listing
from hxfoam.solving.user_case.installed_cores import InstalledCores
from hxfoam.units import celsius
from hxfoam.workflows.user_case.heat_checks import heat_left_out
from hxfoam.workflows.user_case.plan import UserCasePlan

DETAILED = 4  # the resistances of up to so many cores are given with their coefficients


def added_to_user_case(plan: UserCasePlan) -> Iterator[str]:
    flow, state = plan.flow, plan.state
    if plan.solver:
        ranks = f" on {plan.ranks} ranks" if plan.ranks > 1 else ""
        yield f"A run of {plan.solver.application}{ranks} in a copy of the case, from its time {state.time}."
        yield from _resistances(plan)
    if plan.is_heat_in_solver:
        where = f"in the solver's own equation for {need(plan.solver).energy}"
    else:
        where = f"solved apart, on the frozen flux of {'that run' if plan.solver else f'time {state.time}'}"
    yield f"A heat source in {listing(list(flow.placements))}, {where}."
    if boxed := [name for name, selection in flow.selections.items() if selection.zone is None]:
        yield f"A cell zone for {listing(boxed)}."
    yield from _seals(plan.findings.cores)
    for fan in plan.fans.installed.fans if plan.fans.installed else ():
        how = f"a pressure jump on {fan.patch}" if fan.patch else f"a force in the zone {fan.zone}"
        yield f"The fan {fan.name}, as {how} that follows {fan.file}."
    if target := plan.case.target:
        wanted = f"{shown(target, target.wanted)} from {plan.case.cores[target.core].name}"
        yield f"A control of the {target.vary.replace('_', ' ')}, for {wanted}."
    for zone, power in plan.heat.stated.items():
        if not (plan.is_heat_in_solver and zone in plan.heat.modelled_zones):
            yield f"A source of {power:g} W in the zone {zone}."
    yield from (f"A temperature of {celsius(kelvin)} on {patch}." for patch, kelvin in flow.temperatures.items())
    yield from (f"The parameter {name} = {text}." for name, text in plan.edits.written.items())


def _resistances(plan: UserCasePlan) -> Iterator[str]:
    own = plan.own_resistances()
    names = [name for name in plan.flow.placements if name not in own]
    cores = InstalledCores.of(plan.case, plan.flow.submesh)
    rating = plan.findings.attempt(lambda: cores.first_guess) if len(cores.zones) <= DETAILED else None
    if rating:
        for rated in (rated for rated in rating.cores if rated.core.name in names):
            fit = rated.characteristic.porous
            coefficients = f"G = {float(fit.viscous):.3g} 1/m² and H = {float(fit.inertial):.3g} 1/m"
            yield f"A resistance in {rated.core.name}, from {coefficients}, corrected until its Δp follows that law."
    elif names:
        yield f"A resistance in {listing(names)}, corrected until each Δp follows the core's law."


def _seals(cores: Mapping[str, CoreInspection]) -> Iterator[str]:
    if sealed := {name: core.sealed_area for name, core in cores.items() if core.sealed_area}:
        yield f"Frictionless walls on the open sides of {listing(list(sealed))}: {sum(sealed.values()):.3g} m²."


def left_out_of_user_case(plan: UserCasePlan) -> Iterator[str]:
    solver = plan.solver
    if solver is None:
        yield "The cores' resistance: the finished flow must have been solved with it."
    elif own := plan.own_resistances():
        yield f"The resistance of {listing(list(own))}: the case's own porosity there is kept."
    if solver and solver.start is not None and float(plan.state.time) > solver.start:
        yield f"The case's startFrom: the solver starts from the latest time, {plan.state.time}."
    yield from plan.fans.notes()
    for cells, power in plan.heat.own.items():
        if cells.kind == "cellZone" and cells.name in plan.heat.stated:
            yield f"The case's own source of {power:.4g} W in {cells.name}, which flow.heat replaces."
    if not plan.is_heat_in_solver:
        yield from (f"The heat from {origin}." for origin in heat_left_out(plan.flow, plan.heat, plan.state))


def added_to_duct(setup: CaseSetup, cores: Mapping[str, CoreInspection]) -> Iterator[str]:
    """Yield what hxfoam's own case consists of."""
    case = setup.rating.case
    flow = "k–ω SST" if setup.turbulence else "laminar flow"
    if own := case.user_mesh:
        ends = f"from {listing(own.inlet)} to {listing(own.outlet)}"
        yield f"hxfoam's solver and boundary conditions on your mesh, with {flow} {ends}."
    else:
        lengths = f"{case.duct.upstream * 1e3:.0f} mm before the cores and {case.duct.downstream * 1e3:.0f} mm behind"
        yield f"A duct of {lengths}, with {flow}, and walls on the cores' sides."
    yield from _seals(cores)
    sources = source_cores(setup.rating)
    as_source = [core.name for core in case.cores if core.word in sources]
    if as_source:
        yield f"A resistance and a heat source in {listing(as_source)}."
    if solved := [core.name for core in case.cores if core.name not in as_source]:
        yield f"A resistance in {listing(solved)}, with the coolant solved as a second region."
    if case.fan:
        yield f"The fan of {case.fan.file}{', in its shroud' if case.shroud else ''}."
    if solids := [*(one.name for one in case.blockages), *(one.name for one in case.obstacles)]:
        yield f"The solids {listing(solids)}."
