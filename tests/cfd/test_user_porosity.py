"""A user's porosity must lie in cell zones of the mesh, or its overlap with a core cannot be found."""

import pytest
from tutorials import is_org
from user_cases import duct, in_case, write

import hxfoam
from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.cfd.user_case.user_models import read_models
from hxfoam.errors import InputError

COM = "application simpleFoam;", "constant/fvOptions", "explicitPorositySource"
ORG = "solver incompressibleFluid;", "constant/fvModels", "porosityForce"


def models_with(case, distribution, selection):
    control, file, kind = distribution
    write(case, "system/controlDict", control)
    write(case, file, f"screen {{ type {kind}; {kind}Coeffs {{ {selection} }} }}")
    return read_models(Dictionaries(case))


@pytest.mark.parametrize(
    ("distribution", "selection"),
    [
        (COM, "selectionMode all;"),
        (COM, "cellZone all;"),
        (ORG, "cellZone all;"),
        (ORG, "cellZone { type box; box (0 0 0) (1 1 1); }"),
        (ORG, "cellZone generatedAtRunTime;"),
    ],
)
def test_a_porosity_outside_the_meshs_zones_is_refused(tmp_path, distribution, selection):
    models = models_with(tmp_path, distribution, selection)
    with pytest.raises(InputError, match=rf"{distribution[1]}: screen: .*second resistance.*topoSet"):
        models.require_porosities_in(["radiator"])


@pytest.mark.parametrize(
    ("selection", "zone"),
    [("cellZone all;", "all"), ('cellZone "gr.*";', "grille"), ("selectionMode all; cellZone grille;", "grille")],
)
def test_a_porosity_in_a_zone_of_the_mesh_is_accepted(tmp_path, selection, zone):
    """With `selectionMode all`, v2412 still applies the porosity only in its cellZone."""
    zones = ["radiator", "grille", "all"]
    models = models_with(tmp_path, COM, selection)
    models.require_porosities_in(zones)
    assert list(filter(models.porosities[0].acts_on, zones)) == [zone]


@pytest.mark.openfoam
def test_run_refuses_a_porosity_on_all_cells_before_it_writes(tmp_path):
    case = duct(tmp_path / "case")
    _, file, kind = ORG if is_org() else COM
    write(case, file, f"screen {{ type {kind}; cellZone all; }}")
    with pytest.raises(InputError, match=r"screen: this porosity acts on 'all'.*second resistance"):
        hxfoam.run(in_case(case), tmp_path / "out")
    assert not (tmp_path / "out").exists()
