"""A real one-node Slurm. It has no authentication, so it lives in a network namespace of its own."""

import json
import os
import shutil
import subprocess
import time

import pytest
from support import AIR_CAPACITY, COMMAND, CORE, RADIATOR, SMALL, exact_duty, flags

pytestmark = [pytest.mark.openfoam, pytest.mark.slurm]

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
MailProg=/bin/true
StateSaveLocation={0}/state
SlurmdSpoolDir={0}/spool
SlurmctldPidFile={0}/slurmctld.pid
SlurmdPidFile={0}/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES State=DOWN
"""
NETWORK = "ip link set lo up && ip address add 127.0.0.2/8 dev lo && echo ready && read never"


@pytest.fixture
def cluster(tmp_path):
    """Runs a command where Slurm can be reached. The partition takes jobs, but starts none until it is set up."""
    (tmp_path / "slurm.conf").write_text(CONFIGURATION.format(tmp_path))
    path = f"{os.environ['PATH']}:/usr/sbin:/sbin"
    assert shutil.which("slurmctld", path=path), "Slurm is missing; run scripts/setup --test"
    options = {"env": os.environ | {"SLURM_CONF": str(tmp_path / "slurm.conf"), "PATH": path}, "cwd": tmp_path}
    options["env"]["OMPI_MCA_oob_tcp_if_include"] = "lo"  # the only interface there
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "--net", "sh", "-c", NETWORK], **pipes, **options) as holder:
        assert holder.stdout.readline() == b"ready\n", "a network namespace needs root"
        inside = ["nsenter", f"--target={holder.pid}", "--net"]

        def run(*words):
            return subprocess.run([*inside, *map(str, words)], capture_output=True, text=True, timeout=180, **options)

        commands = ["slurmctld", "-D"], ["slurmd", "-D", "-N", "localhost"]
        daemons = [subprocess.Popen([*inside, *words], **options) for words in commands]
        try:
            while "idle" not in run("sinfo", "--Node", "--format=%T").stdout:
                assert all(daemon.poll() is None for daemon in daemons), "Slurm did not start"
                time.sleep(0.1)
            yield run
        finally:
            run("scancel", "--partition=main")
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()


def test_an_array_is_submitted_once_and_collected_later(cluster, tmp_path):
    out, flow = tmp_path / "a sweep", f"{CORE}.coolant.mass_flow"
    sweep = [*COMMAND, "sweep", RADIATOR, "--vary", f"{flow}=1,2", "--model=cfd", "--np=2", "--executor=slurm"]
    sweep += ["--time=0:10:00", "--account=heat", "--out", out, "--json", *flags(SMALL | {f"{CORE}.heat.ua": 1500})]

    def queue():
        return sorted(cluster("squeue", "--noheader", "--array", "--format=%i %C %l %a").stdout.splitlines())

    refused = cluster(*sweep, "--partition=other")
    assert refused.returncode == 3 and "Slurm refused" in refused.stderr, refused.stderr
    for _ in range(2):
        done = cluster(*sweep, "--partition=main", "--no-wait")
        assert (done.returncode, json.loads(done.stdout)["counts"]) == (0, {"queued": 2}), done.stderr
    array = queue()[0].split("_")[0]
    assert queue() == [f"{array}_{index} 2 10:00 heat" for index in (0, 1)]

    cluster("scancel", f"{array}_1")
    cluster("scontrol", "update", "PartitionName=main", "State=UP")
    done = cluster(*sweep)
    solved, cancelled = json.loads(done.stdout)["points"]
    assert (done.returncode, solved["status"], cancelled["status"]) == (3, "converged", "failed"), done.stderr
    assert solved["radiator.cfd.duty_W"] == pytest.approx(exact_duty(1500, AIR_CAPACITY, 4000, 80), rel=5e-3)
    assert any("nProcs : 2" in log.read_text() for log in (out / solved["folder"]).glob("foam/log.*Foam"))
    assert f"{array}_1 ended without a result" in cancelled["error"]

    cluster("scontrol", "update", "PartitionName=main", "State=DOWN")
    assert json.loads(cluster(*sweep, "--no-wait").stdout)["counts"] == {"converged": 1, "queued": 1}
    assert len(queue()) == 1
