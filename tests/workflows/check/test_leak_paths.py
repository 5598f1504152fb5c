"""Layers, open sides and leak paths in meshes whose gaps have a known area."""

from itertools import product

import numpy as np
import pytest
from block_cases import block_mesh, box, planes, sides
from scipy.spatial.transform import Rotation

from hxfoam.measure.inspection import min_cut
from hxfoam.measure.inspection.cores import inspect_cores
from hxfoam.mesh.frame import find_zone_boundary, measure_frame
from hxfoam.mesh.submesh import as_submesh
from hxfoam.mesh.zone_shape import Placement

DEPTH, WIDTH, HEIGHT = (0, 0.04), (0, 0.6), (0, 0.4)
CORE = box(DEPTH, WIDTH, HEIGHT)
FRAME = sides(DEPTH, WIDTH, HEIGHT)
X = np.union1d(planes(-0.8, -0.3, -0.1, 0, size=0.1), [0.01, 0.02, 0.04, 0.06, *planes(0.1, 0.9, size=0.1)])
ROOM = X, planes(-0.7, 1.3, size=0.1), planes(-0.7, 1.1, size=0.1)


def inspected(*grid, zones=None, turn=None, **keys):
    """Each core's inspection, with its air along the turned x."""
    mesh = block_mesh(*grid, zones or {"core": CORE}, turn=turn, **keys)
    placements = {}
    for name, labels in mesh.zones.items():
        cells = mesh.cells(labels)
        axes = np.eye(3) if turn is None else turn.T
        placements[name] = Placement(measure_frame(mesh, cells, find_zone_boundary(mesh, cells), axes))
    found = inspect_cores(as_submesh(mesh, mesh.zones), placements, [mesh], lambda patch: patch.kind == "patch")
    return found if zones else found["core"]


def duct(gap=0.0):
    return X, planes(0, 0.6, 0.6 + gap, size=0.1), planes(*HEIGHT, size=0.1)


def test_a_core_that_fills_its_duct_is_sealed():
    core = inspected(*duct())
    assert (core.layers, core.open_side_fraction, core.leaks.area) == pytest.approx((3, 0, 0))


@pytest.mark.parametrize("seed", range(4))
def test_a_gap_has_its_true_area_and_place_however_the_mesh_is_turned(seed):
    gap = [0.01, 0.002, 0.12, 0.4][seed]
    turn = Rotation.random(rng=seed).as_matrix()
    core = inspected(*duct(gap), turn=turn)
    (opening,) = core.leaks.openings
    assert [core.leaks.area, core.leak_fraction] == pytest.approx([gap * 0.4, gap / 0.6])
    assert (turn.T @ opening.centre)[1:] == pytest.approx([0.6 + gap / 2, 0.2])
    assert core.open_side_fraction == pytest.approx(0.4 / 2.0)
    assert core.layers == pytest.approx(3)


def test_the_narrowest_place_counts_even_in_a_graph_that_is_cut_in_blocks(monkeypatch):
    monkeypatch.setattr(min_cut, "MOST_CELLS", 10)
    monkeypatch.setattr(min_cut, "BLOCKS", 30)
    grid = X, planes(0, 0.6, 0.7, size=0.02), planes(*HEIGHT, size=0.02)
    plate, hole = box((0.02, 0.02), (0.6, 0.7)), box(y=(0.62, 0.66), z=(0.1, 0.16))
    (opening,) = inspected(*grid, walls=[*FRAME, plate], holes=[hole]).leaks.openings
    assert [opening.area, *opening.centre] == pytest.approx([0.04 * 0.06, 0.02, 0.64, 0.13])


def test_a_core_alone_in_a_room_is_unducted():
    core = inspected(*ROOM, walls=FRAME, ends="wall")
    assert (core.leaks.is_unducted, core.leak_fraction, core.open_side_fraction) == (True, 1, 0)


def test_the_way_outside_a_duct_is_no_leak_but_a_slot_in_it_is():
    """As in a sidepod, or in a closed loop whose return path surrounds the duct."""
    walls = sides((-0.3, 0.3), WIDTH, HEIGHT)
    for ends in ("patch", "wall"):
        assert inspected(*ROOM, walls=walls, ends=ends).leaks.area == 0
    for along in ((-0.1, 0), (0.04, 0.1)):
        slot = box(along, (0.1, 0.2), (0, 0))
        assert inspected(*ROOM, walls=walls, holes=[slot]).leaks.area == pytest.approx(np.ptp(along) * 0.1)


def test_a_shrouded_core_leaks_through_the_gap_round_it_and_not_through_its_fan_or_grille():
    bay = sides((-0.1, 0.9), (0, 0.7), HEIGHT)
    shroud = [*sides((0, 0.1), WIDTH, HEIGHT), box((0.1, 0.1), WIDTH, HEIGHT), box((-0.1, -0.1), (0, 0.7), HEIGHT)]
    holes = [box((0.1, 0.1), (0.2, 0.4), (0.1, 0.3)), box((-0.1, -0.1), (0.1, 0.4), (0.1, 0.3))]
    leaks = inspected(*ROOM, walls=[*bay, *shroud], holes=holes).leaks
    assert leaks.area == pytest.approx(0.1 * 0.4)
    seal = box((0, 0), (0.6, 0.7), HEIGHT)
    assert inspected(*ROOM, walls=[*bay, *shroud, seal], holes=holes).leaks.area == 0


def test_air_that_passes_a_neighbour_has_not_leaked():
    halves = {"left": box(DEPTH, (0, 0.3)), "right": box(DEPTH, (0.3, 0.6))}
    for core in inspected(*duct(), zones=halves).values():
        assert [core.leaks.area, core.exposed_side_fraction] == [0, 0]
        assert core.open_side_fraction == pytest.approx(0.4 / 1.4)


def test_a_gap_beside_a_sealed_stack_is_a_leak_round_each_core():
    stack = {"front": box((0, 0.02), WIDTH), "rear": box((0.04, 0.1), WIDTH)}
    found = inspected(*duct(0.01), zones=stack, walls=sides((0, 0.1), WIDTH, HEIGHT))
    assert [core.leaks.area for core in found.values()] == pytest.approx([0.004, 0.004])


def test_the_layers_of_a_leaning_core_are_its_depth_over_the_cells_size():
    turn = Rotation.from_euler("zy", [30, 20], degrees=True).as_matrix()
    slab = box((-0.06, 0.06), (-0.25, 0.25), (-0.25, 0.25))
    mesh = block_mesh(*[planes(-0.39, 0.39, size=0.03)] * 3, {"core": lambda points: slab(points @ turn)})
    cells = mesh.cells(mesh.zones["core"])
    frame = measure_frame(mesh, cells, find_zone_boundary(mesh, cells), turn.T)
    core = inspect_cores(as_submesh(mesh, mesh.zones), {"core": Placement(frame)}, [mesh], lambda _: False)["core"]
    assert core.layers == pytest.approx(0.12 / 0.03, rel=0.1)
    assert core.open_side_fraction == 1
    assert core.leaks.is_unducted


@pytest.mark.parametrize("seed", range(5))
def test_the_cut_is_the_least_of_all_partitions(seed):
    random = np.random.default_rng(seed)
    ends, areas = random.integers(0, 9, (2, 25)), random.uniform(0.1, 1, 25)
    source, sink = np.arange(9) == 0, np.arange(9) == 8

    def cut_area(side):
        return areas[side[ends[0]] != side[ends[1]]].sum()

    least = min(cut_area(np.array([True, *inner, False])) for inner in product([True, False], repeat=7))
    assert cut_area(min_cut.source_side(ends, areas, np.zeros((9, 3)), source, sink, 30)) == pytest.approx(least)
