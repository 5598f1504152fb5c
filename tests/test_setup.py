"""The choices of scripts/setup, in a copy of the scripts and on a PATH whose installers only record their calls."""

import shutil
import subprocess

import pytest
from support import ROOT, fake_program

TOOLS = "sh", "bash", "cat", "chmod", "cksum", "cp", "dirname", "env", "flock", "mkdir", "readlink", "rm", "tee"
# This Python makes a virtual environment by copying itself, and answers for hxfoam with the OpenFOAM that it sees.
PYTHON = """case "$*" in
    "-m venv"*) mkdir -p "$4/bin" && cp "$0" "$4/bin/python" ;;
    *"-m hxfoam"*) echo "OpenFOAM ${WM_PROJECT_VERSION:-of the system}" ;;
esac"""
CONDA = """echo "${0##*/} $1 $2" >> "$HOME/calls"
mkdir -p "$5/bin" "$5/etc/conda/activate.d"
cp "$HOME/conda-python" "$5/bin/python"
echo 'export WM_PROJECT_VERSION=v2412' > "$5/etc/conda/activate.d/openfoam.sh"
"""
PROGRAMS = {
    "root": ("id", "echo 0"),
    "python": ("python3", PYTHON),
    "openfoam": ("chtMultiRegionSimpleFoam", ""),
    "apt": ("apt-get", '[ "$1" = update ] || echo "apt-get $1" >> "$HOME/calls"'),
    "sudo": ("sudo", '[ "$1" = -n ] || exec "$@"'),
    "sudo with a password": ("sudo", '[ "$1" != -n ] && exec "$@"'),
    "micromamba": ("micromamba", CONDA),
    "mamba": ("mamba", CONDA),
    "conda": ("conda", CONDA),
    "interrupted conda": ("conda", CONDA + "exit 1"),
}


class Machine:
    """A clone, and a PATH with the basic tools and some of `PROGRAMS`. The user is not root unless they say so."""

    def __init__(self, home, *programs):
        self.home, self.clone, self.bin = home, home / "a clone", home / "bin"
        shutil.copytree(ROOT / "scripts", self.clone / "scripts")
        for name in ("pyproject.toml", "constraints.txt", "environment.yml"):
            shutil.copy(ROOT / name, self.clone)
        fake_program(home, "conda-python", PYTHON)
        fake_program(self.bin, "id", "echo 1000")
        for tool in TOOLS:
            (self.bin / tool).symlink_to(shutil.which(tool))
        (home / "calls").touch()
        self.add(*programs)

    def add(self, *programs):
        for program in programs:
            fake_program(self.bin, *PROGRAMS[program])

    def run(self, script, *arguments, **variables):
        environment = {"HOME": str(self.home), "PATH": str(self.bin)} | variables
        command = [self.clone / "scripts" / script, *arguments]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    @property
    def calls(self):
        return (self.home / "calls").read_text().splitlines()


@pytest.mark.parametrize(
    ("programs", "calls", "release"),
    [
        (["python", "openfoam", "conda"], [], "of the system"),
        (["python", "root", "apt", "conda"], ["apt-get install"], "of the system"),
        (["python", "sudo", "apt", "conda"], ["apt-get install"], "of the system"),
        (["python", "sudo with a password", "apt"], ["apt-get install"], "of the system"),
        (["python", "sudo with a password", "apt", "conda"], ["conda env create"], "v2412"),
        (["python", "apt", "mamba"], ["mamba env create"], "v2412"),
        (["root", "micromamba", "conda"], ["micromamba env create"], "v2412"),
        (["openfoam", "conda"], ["conda env create"], "v2412"),  # for its Python
    ],
    ids=str,
)
def test_where_openfoam_comes_from(tmp_path, programs, calls, release):
    machine = Machine(tmp_path, *programs)
    done = machine.run("hxfoam", "run")
    assert (done.stdout, machine.calls) == (f"OpenFOAM {release}\n", calls), done.stderr


def test_the_conda_environment_is_installed_again_only_when_its_file_changes(tmp_path):
    machine = Machine(tmp_path, "conda")
    machine.run("setup")
    (machine.bin / "conda").unlink()
    done = machine.run("hxfoam", "run")
    assert (done.stdout, done.stderr) == ("OpenFOAM v2412\n", "")
    machine.add("conda")
    (machine.clone / "environment.yml").write_text("changed")
    machine.run("setup")
    assert machine.calls == ["conda env create"] * 2


def test_an_interrupted_installation_is_not_used(tmp_path):
    machine = Machine(tmp_path, "python", "interrupted conda")
    done = machine.run("hxfoam", "run")
    assert done.returncode == 3
    assert "conda could not install environment.yml" in done.stderr
    assert machine.run("hxfoam", "rate").stdout == "OpenFOAM of the system\n"
    machine.add("conda")
    assert machine.run("hxfoam", "run").stdout == "OpenFOAM v2412\n"


def test_a_sourced_openfoam_comes_before_that_of_conda(tmp_path):
    machine = Machine(tmp_path, "python", "openfoam", "root", "apt", "conda")
    machine.run("setup", "--conda")
    assert machine.run("hxfoam", "run").stdout == "OpenFOAM v2412\n"
    assert machine.run("hxfoam", "run", WM_PROJECT_VERSION="13").stdout == "OpenFOAM 13\n"


@pytest.mark.parametrize(("programs", "reason"), [([], "there is no apt-get"), (["apt"], "needs root")])
def test_without_any_installer_only_the_commands_that_need_openfoam_fail(tmp_path, programs, reason):
    machine = Machine(tmp_path, "python", *programs)
    done = machine.run("hxfoam", "run")
    assert done.returncode == 3
    assert reason in done.stderr
    assert "conda, mamba or micromamba" in done.stderr
    assert machine.run("hxfoam", "rate").returncode == 0
    assert machine.run("setup", "--test", "--no-openfoam").returncode == 0
