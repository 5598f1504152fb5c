"""A collated case that was written with ioRanks has the directories processorsN_a-b, which hxfoam does not read."""

import shutil

import pytest
from support import radiator
from tutorials import foam, is_org
from user_cases import duct, in_case, write

import hxfoam
from hxfoam.mesh.subdomains import FLOW_FIELDS, stored_states

pytestmark = pytest.mark.openfoam

REFUSAL = r"processors4_0-1: .*ioRanks.*FOAM_IORANKS='\(0 2\)'.*reconstructPar -latestTime"


def with_io_ranks(case, *command):
    foam(case, "env", "FOAM_IORANKS=(0 2)", *command, "-fileHandler", "collated")


@pytest.fixture
def case(tmp_path):
    """A case with time 5 only in the groups' directories, and its mesh and time 0 also undecomposed."""
    case = duct(tmp_path / "case")
    shutil.copytree(case / "0", case / "5")
    write(case, "system/decomposeParDict", "numberOfSubdomains 4; method simple; simpleCoeffs { n (4 1 1); }")
    with_io_ranks(case, "decomposePar", "-latestTime")
    shutil.rmtree(case / "5")
    return case


def test_the_case_is_refused_until_it_is_reconstructed(case, tmp_path):
    with pytest.raises(hxfoam.InputError, match=REFUSAL):
        hxfoam.run(in_case(case), out=tmp_path / "out")
    with pytest.raises(hxfoam.InputError, match=REFUSAL):
        hxfoam.post(case, zone="radiator")
    with_io_ranks(case, "reconstructPar", "-latestTime")
    assert [state.time for state in stored_states(case, "", FLOW_FIELDS)] == ["5", "0"]


def test_a_mesh_that_is_only_decomposed_is_refused_until_it_is_reconstructed(case, tmp_path):
    shutil.rmtree(case / "constant/polyMesh")
    with pytest.raises(hxfoam.InputError, match=f"{REFUSAL}.*reconstructParMesh"):
        hxfoam.run(radiator({"mesh.file": str(case), "cores.radiator.zone": "radiator"}), out=tmp_path / "out")
    if not is_org():
        with_io_ranks(case, "reconstructParMesh", "-constant")
    with_io_ranks(case, "reconstructPar", "-latestTime")
    assert stored_states(case, "", FLOW_FIELDS)[0].zone_names == ["radiator"]
