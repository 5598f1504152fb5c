"""Verification of single-phase cores against closed forms."""

from collections.abc import Iterator

from scipy.optimize import brentq

from hxfoam.workflows.validate import references as ref
from hxfoam.workflows.validate.findings import AIR_DP, DUTY, Finding, compared
from hxfoam.workflows.validate.references import AIR_CAPACITY, COOLANT_SPECIFIC_HEAT, darcy_forchheimer, exact_duty
from hxfoam.workflows.validate.runner import COARSE, GroupRunner, Record, radiator

G = 1e7  # the Darcy coefficient, in 1/m²
H = 150.0  # the Forchheimer coefficient, in 1/m
# The extreme cases, each as NTU, C_coolant/C_air, and the coolant's inlet temperature in °C.
CORNERS = (0.3, 1, 100), (5, 1, 100), (5, 1e5, 100), (2.5, 0.8, -10), (5, 0.1, 100)


def _balance(label: str, core: Record) -> Finding:
    """Compare the heat that the coolant loses in the CFD with the heat that the air gains."""
    return Finding(label, "coolant's duty", "cfd", core["cfd"]["coolant_duty_W"], core["cfd"]["duty_W"], 5e-4, "W")


def reference_radiator(runner: GroupRunner) -> Iterator[Finding]:
    """Compare all three models with exact ε-NTU and the Darcy–Forchheimer law."""
    label = "as shipped"
    core = runner.solved(label, radiator())
    duty = exact_duty(core["analytic"]["ua_W_K"], AIR_CAPACITY, 2.8 * COOLANT_SPECIFIC_HEAT, 80)
    pressure_drop = darcy_forchheimer(core["porous"]["G_per_m2"], core["porous"]["H_per_m"])
    yield from compared(label, core, DUTY, duty, analytic=1e-6, elements=5e-4, cfd=0.001)
    yield from compared(label, core, AIR_DP, pressure_drop, analytic=1e-6, cfd=0.01)
    yield _balance(label, core)


def corners(runner: GroupRunner) -> Iterator[Finding]:
    """Compare the CFD with exact ε-NTU at extremes of NTU and capacity ratio."""
    for ntu, ratio, inlet in CORNERS:
        label = f"NTU {ntu:g}, ratio {ratio:g}, {inlet} °C"
        coolant = ratio * AIR_CAPACITY
        ua = ntu * min(coolant, AIR_CAPACITY)
        case = radiator(
            heat__ua=ua, coolant__mass_flow=coolant / COOLANT_SPECIFIC_HEAT, coolant__temperature=f"{inlet} degC"
        )
        core = runner.solved(label, case)
        yield from compared(label, core, DUTY, exact_duty(ua, AIR_CAPACITY, coolant, inlet - 20), cfd=0.003)
        yield _balance(label, core)


def coolprop_fluids(runner: GroupRunner) -> Iterator[Finding]:
    """Compare the CFD with the analytic model, both with temperature-dependent properties."""
    label = "air and 50 % glycol"
    core = runner.solved(label, radiator({"air.fluid": "Air"}, coolant__fluid="MEG-50%"))
    yield from compared(label, core, DUTY, core["analytic"]["duty_W"], cfd=0.005)
    yield from compared(label, core, AIR_DP, core["analytic"]["air_dp_Pa"], cfd=0.02)


def passes(runner: GroupRunner) -> Iterator[Finding]:
    """Compare cores of two and three passes with exact ε-NTU applied to each pass."""
    for fractions, tubes in (([0.5, 0.5], "horizontal"), ([0.5, 0.2, 0.3], "vertical")):
        label = f"{len(fractions)} passes, {tubes} tubes"
        core = runner.solved(
            label, radiator(COARSE, heat__ua=2500, coolant__mass_flow=0.3, passes=fractions, tubes=tubes)
        )
        duty = ref.duty_in_passes(2500, AIR_CAPACITY, 0.3 * COOLANT_SPECIFIC_HEAT, 80, fractions)
        yield from compared(label, core, DUTY, duty, analytic=1e-6, elements=5e-4, cfd=0.003)


def stack(runner: GroupRunner) -> Iterator[Finding]:
    """Compare two cores in series with an independent fine-grid solution."""
    specs = {"front": (500, 400, 140), "rear": (1500, 3000, 90)}  # UA, capacity rate, inlet in °C
    fluid = {"density": 1000, "specific_heat": COOLANT_SPECIFIC_HEAT}
    cores: dict[str, Record] = {
        name: {"width": ref.WIDTH, "height": ref.HEIGHT, "depth": ref.DEPTH, "pressure_drop": {"G": G, "H": H}}
        | {"heat": {"ua": ua}}
        | {"coolant": {"fluid": fluid, "temperature": f"{inlet} degC", "mass_flow": capacity / COOLANT_SPECIFIC_HEAT}}
        for name, (ua, capacity, inlet) in specs.items()
    }
    cores["rear"]["gap"] = 0.02
    records = runner.run("two cores", radiator({"cores": cores}))["cores"]
    air = [20.0] * ref.STATIONS
    for name, (ua, capacity, inlet) in specs.items():
        air, duty = ref.fine_grid(ua, AIR_CAPACITY, capacity, air, inlet)
        yield from compared(f"{name} core", records[name], DUTY, duty, elements=0.003, cfd=0.003)
        yield from compared(f"{name} core", records[name], AIR_DP, darcy_forchheimer(G, H), cfd=0.01)


def fan(runner: GroupRunner) -> Iterator[Finding]:
    """Compare the air flow with the intersection of a linear fan curve and the Darcy–Forchheimer law."""
    label = "400 Pa to 2 m³/s"
    area = ref.WIDTH * ref.HEIGHT
    table = runner.table("fan", ["air volume flow [m3/s],static pressure [Pa]", "0,400", "1,200", "2,0"])
    core = runner.solved("plain duct", radiator(COARSE | {"fan.table": table}, pressure_drop={"G": G, "H": H}))
    speed = brentq(lambda v: ref.DENSITY / 1.2 * (400 - 200 * v * area) - darcy_forchheimer(G, H, v), 0, 2 / area)
    for model, tolerance in (("analytic", 1e-6), ("cfd", 0.01)):
        flow = core[model]["air_mass_flow_kg_s"]
        yield Finding(label, "air flow", model, flow, ref.DENSITY * speed * area, tolerance, "kg/s")
    yield from compared(label, core, AIR_DP, darcy_forchheimer(G, H, speed), cfd=0.01)
