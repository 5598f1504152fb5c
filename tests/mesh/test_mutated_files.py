"""Seeded changes to the files of a solved case of our own, in binary and in ASCII."""

import random
import re
import shutil

import numpy as np
import pytest
from support import radiator
from tutorials import edit, foam

import hxfoam
from hxfoam.cfd.running.times import latest_time
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.region import read_region

pytestmark = [pytest.mark.xdist_group("mutated"), pytest.mark.openfoam]
MESH_FILES = "points", "faces", "owner", "neighbour", "boundary", "cellZones"
JUNK = b"(", b")", b"{", b"}", b";", b'"', b"/*", b"//", b"#", b"$x", b"-", b"9999999999", b"\0", b"\xff", b" 0 ", b"e"


@pytest.fixture(scope="module", params=["binary", "ascii"])
def solved(request, tmp_path_factory):
    out = tmp_path_factory.mktemp(request.param) / "out"
    hxfoam.run(radiator({"mesh.cell_size": "250 mm", "mesh.core_layers": 2}, passes=2), out)
    if request.param == "ascii":
        edit(out / "foam/system/controlDict", "writeFormat .*", "writeFormat ascii;")
        (out / "foam/constant/polyMesh").symlink_to("air/polyMesh")  # the converter looks for it, whatever the region
        foam(out / "foam", "foamFormatConvert", "-region", "air", "-constant", "-time", "1:")
        (out / "foam/constant/polyMesh").unlink()
        assert b"ascii" in (files_of(out)[-1]).read_bytes()
    return out


def files_of(out):
    time = out / "foam" / str(latest_time(out / "foam"))
    return [out / "foam/constant/air/polyMesh" / n for n in MESH_FILES] + [time / "air" / n for n in ("T", "U", "phi")]


def everything(out, time):
    region = read_region(out / "foam", "air", time)
    mesh = region.mesh
    fields = region.cells("T"), region.cells("U"), region.flux, region.on_patch("T", mesh.patch("inlet"))
    return [mesh.points, mesh.offsets, mesh.corners, mesh.owner, mesh.neighbour, mesh.zones.get("radiator"), *fields]


def damaged(content, chance):
    at = chance.randrange(len(content) if chance.random() < 0.6 else min(len(content), 1200))
    return chance.choice(
        [
            content[:at] + chance.choice(JUNK) + content[at:],
            content[:at] + bytes([chance.randrange(256)]) + content[at + 1 :],
            content[:at] + content[at + chance.randint(1, 40) :],
            content[:at] + content[max(at - chance.randint(1, 200), 0) :],
        ]
    )


def trials(solved, tmp_path, count, change):
    """Yields a copy of the folder, each time with one file changed."""
    out, chance = shutil.copytree(solved, tmp_path / "out"), random.Random(11)
    files = files_of(out)
    for _ in range(count):
        file = chance.choice(files)
        content = file.read_bytes()
        file.write_bytes(change(content, chance))
        yield out
        file.write_bytes(content)


def test_fields_are_those_that_fluidfoam_reads(solved):
    import fluidfoam

    time = latest_time(solved / "foam")
    region = read_region(solved / "foam", "air", time)
    options = {"time_name": str(time), "region": "air", "verbose": False, "precision": 17}
    assert region.cells("T") == pytest.approx(
        fluidfoam.readscalar(str(solved / "foam"), name="T", **options), rel=1e-14
    )
    assert pytest.approx(fluidfoam.readvector(str(solved / "foam"), name="U", **options)) == region.cells("U").T


def test_a_cut_file_is_refused_unless_only_its_footer_is_lost(solved, tmp_path):
    time = latest_time(solved / "foam")
    whole, refused = everything(solved, time), 0
    for out in trials(solved, tmp_path, 200, lambda content, chance: content[: chance.randrange(len(content))]):
        try:
            assert all(map(np.array_equal, everything(out, time), whole))
        except FoamFileError as error:
            refused += 1
            assert str(out / "foam") in str(error)
    assert refused > 180


def test_comments_and_unknown_entries_change_nothing(solved, tmp_path):
    extras = b"/* } ; ( */", b'// " {\n', b"extra { a (1 2); b { c $d; } }", b'note "};";', b"\r\n\t"

    def annotated(content, chance):
        entries = re.finditer(rb"\n *(?=(format|class|type|dimensions|internalField|boundaryField|nFaces)\s)", content)
        at = chance.choice(list(entries)).end()
        return content[:at] + chance.choice(extras) * chance.choice([1, 1000]) + b" " + content[at:]

    time = latest_time(solved / "foam")
    whole = everything(solved, time)
    for out in trials(solved, tmp_path, 60, annotated):
        assert all(map(np.array_equal, everything(out, time), whole))


def test_damage_raises_nothing_but_the_readers_own_error(solved, tmp_path):
    time, refused = latest_time(solved / "foam"), 0
    for out in trials(solved, tmp_path, 600, damaged):
        try:
            everything(out, time)
        except FoamFileError:
            refused += 1
        except StopIteration:  # the patch has another name now
            pass
    assert refused > 200  # the rest changed a number or a comment, which no reader can know


def test_post_answers_damage_with_a_message_or_a_result(solved, tmp_path):
    messages = []
    for out in trials(solved, tmp_path, 150, damaged):
        try:
            hxfoam.post(out / "foam", zone="radiator")
        except hxfoam.InputError as error:
            messages.append(str(error))
    assert len(messages) > 50
    assert all(str(tmp_path) in message for message in messages)
