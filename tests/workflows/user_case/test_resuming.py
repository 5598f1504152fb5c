"""Nothing is lost when a run in a user's case is interrupted, or repeated after an edit."""

import json
import re
import signal
import subprocess
import time

import pytest
from support import COMMAND, exact_duty, only_core, read_result
from tutorials import edit
from user_cases import DENSITY, SPECIFIC_HEAT, duct, even, fingerprint, give_flow, in_case, law

import hxfoam

pytestmark = pytest.mark.openfoam

AIR = 2 * 0.42 * DENSITY * SPECIFIC_HEAT
ITERATIONS, WRITE_INTERVAL = 600, 40


def inline(value):
    """As TOML."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {inline(item)}' for key, item in value.items())} }}"
    return json.dumps(value)


def solved_iterations(out):
    """The numbers of all that the solver began, in order."""
    text = "".join(log.read_text() for log in out.glob("foam/flow/log.*[Ff]oam*"))
    return [int(number) for number in re.findall(r"(?m)^Time = (\d+)", text)]


@pytest.mark.parametrize(
    ("solver", "number", "ranks"), [("simpleFoam", signal.SIGINT, 1), ("rhoSimpleFoam", signal.SIGKILL, 2)]
)
def test_an_interrupted_run_goes_on_where_it_stopped(tmp_path, solver, number, ranks):
    case = duct(tmp_path / "case", solver, iterations=ITERATIONS, across=(3, 1))
    edit(case / "system/controlDict", f"writeInterval {ITERATIONS}", f"writeInterval {WRITE_INTERVAL}")
    (tmp_path / "case.toml").write_text("\n".join(f"{key} = {inline(value)}" for key, value in in_case(case).items()))
    before = fingerprint(case)
    out = tmp_path / "out"
    command = [*COMMAND, "run", tmp_path / "case.toml", "--out", out, "--np", str(ranks)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None and len(solved_iterations(out)) < ITERATIONS / 2:
            time.sleep(0.01)
        run.send_signal(number)
        assert b"Traceback" not in run.communicate()[1]
    assert run.returncode == (130 if number == signal.SIGINT else -number)
    time.sleep(0.5)  # for a killed run's ranks to end
    stopped = solved_iterations(out)

    result = hxfoam.run(tmp_path / "case.toml", out, ranks)

    first_again = solved_iterations(out)[len(stopped)]
    lost = stopped[-1] - first_again + 1
    assert lost == 0 if number == signal.SIGINT else lost <= WRITE_INTERVAL + 1
    assert result["run"]["iterations"] in range(ITERATIONS, ITERATIONS + 21)
    cfd = only_core(result)["cfd"]
    air = cfd["air_mass_flow_kg_s"] * SPECIFIC_HEAT
    assert cfd["duty_W"] == pytest.approx(exact_duty(1500, air, 2000, 80), rel=0.003)
    assert cfd["air_dp_Pa"] == pytest.approx(law(air / AIR * 2), rel=0.01)
    assert fingerprint(case) == before
    assert not (out / "previous").exists()


def test_a_run_after_an_edit_of_the_case_keeps_the_one_before(tmp_path):
    case = give_flow(duct(tmp_path / "case", across=(2, 1)), even)
    hxfoam.run(in_case(case, solve=False), tmp_path / "out")
    give_flow(case, lambda *faces: 2 * even(*faces))
    hxfoam.run(in_case(case, solve=False), tmp_path / "out")
    for folder, air in (("out/previous", AIR), ("out", 2 * AIR)):
        duty = only_core(read_result(tmp_path / folder))["cfd"]["duty_W"]
        assert duty == pytest.approx(exact_duty(1500, air, 2000, 80), rel=0.003)
