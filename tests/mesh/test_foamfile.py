"""The reader of OpenFOAM's files, on text written for each rule of the grammar."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from hxfoam.mesh.field import FoamField
from hxfoam.mesh.foamfile import FoamFile, FoamFileError
from hxfoam.mesh.polymesh import box_mesh

MESH = box_mesh(np.arange(3.0), np.arange(2.0), np.arange(2.0))  # two cells
DIMENSIONS = "dimensions [0 0 0 1 0 0 0];"
ANY_PATCH = 'boundaryField { ".*" { type zeroGradient; } }'


def parsed(body, header="format ascii;"):
    body = body.encode() if isinstance(body, str) else body
    return FoamFile.parse(Path("file"), b"FoamFile { " + header.encode() + b" }\n" + body)


def field(body, **options):
    return FoamField.read(parsed(body), MESH, **options)


@pytest.mark.parametrize(
    "internal",
    [
        "nonuniform List<scalar> 2(300 310)",
        "nonuniform List<scalar>\n2\n(\n3e2\n+310.0\n)\n",
        "nonuniform List<scalar>2(300 310)",
        "nonuniform List<scalar> (300 310)",
        "nonuniform 2(300 310)",
        "nonuniform /* ; } */ List<scalar> // ) ;\n 2(300 /* ) 5 */ 310 // 7 )\n)",
        "$values",
        "${values}",
        "$:stored.inner.values",
        "$/stored/inner/values",
    ],
)
def test_spellings_of_a_list(internal):
    stored = "values nonuniform List<scalar> 2(300 310);"
    text = f"{stored} stored {{ inner {{ {stored} }} }} {DIMENSIONS} internalField {internal}; {ANY_PATCH}"
    assert field(text).in_cells().tolist() == [300, 310]


def test_a_repeated_value_and_a_uniform_vector():
    assert field(f"{DIMENSIONS} internalField nonuniform List<scalar> 2{{7}}; {ANY_PATCH}").in_cells().tolist() == [
        7,
        7,
    ]
    uniform = field(f"{DIMENSIONS} internalField uniform (1 2 3); {ANY_PATCH}", is_vector=True)
    assert uniform.in_cells().tolist() == [[1, 2, 3]] * 2


@pytest.mark.parametrize(
    "before",
    [
        "outlets { pass1_out { fraction 1; offset { type constant; value 0; } } }",
        'note "value uniform 5; } \\" ;";',
        "code #{ if (a) { value uniform 5; } #};",
        "table ((0 1) (1 (2 3)) { value 5; }); div(phi,U) Gauss linear;",
        '#include "missing" #inputMode merge speed #calc "2*$a"; rate #eval{ 1 + (2) }; other $unknown; $merged;',
        "profile constant { value uniform 5; }",
        "value uniform 5;",
    ],
)
def test_a_patchs_value_is_found_after_anything(before):
    patches = f'boundaryField {{ ".*" {{ type calculated; value uniform 1; }} "\\+x" {{ {before} value uniform 9; }} }}'
    found = field(f"{DIMENSIONS} internalField uniform 0; {patches}")
    assert [found.on_patch(MESH.patch(name)).tolist() for name in ("+x", "-x")] == [[9], [1]]


def test_a_long_header_with_a_dictionary_in_it():
    names = " ".join(f"zone{number}" for number in range(2000))
    file = parsed(b"3(" + np.int32([4, 5, 6]).tobytes() + b")", f"meta {{ names 2000({names}); }} format binary;")
    assert file.labels().tolist() == [4, 5, 6]


@pytest.mark.parametrize("order", ["LSB", "MSB"])
@pytest.mark.parametrize("bits", [32, 64])
def test_binary_of_any_architecture(order, bits):
    mark = "<" if order == "LSB" else ">"
    labels = np.array([41, 59, 125], f"{mark}i{bits // 8}")  # the bytes of ) ; }
    points = np.array([[0.5, 1, 2]], f"{mark}f{bits // 8}")
    header = f'format binary; arch "{order};label={bits};scalar={bits}";'
    file = parsed(b"3\n(" + labels.tobytes() + b")\n0\n1(" + points.tobytes() + b")", header)
    assert [file.labels().tolist(), file.labels().tolist(), file.vectors().tolist()] == [
        [41, 59, 125],
        [],
        [[0.5, 1, 2]],
    ]


@pytest.mark.parametrize(
    ("dimensions", "has_mass"),
    [("1 -1 -2 0 0 0 0", True), ("0 2 -2 0 0", False), ("kg m^-1 s^-2", True), ("m^2 s^-2", False), ("pressure", True)],
)
def test_dimensions(dimensions, has_mass):
    assert field(f"dimensions [{dimensions}]; internalField uniform 0; {ANY_PATCH}").has_mass == has_mass


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ("internalField $level;", r"internalField is given by '\$level', which only OpenFOAM can resolve"),
        ('internalField uniform #calc "1";', "#calc"),
        ('#include "start"', "internalField is missing, or comes from '#include"),
        ("#if 0\n internalField uniform 1;\n#else\n internalField uniform 2;\n#endif\n", "#if"),
        ("internalField nonuniform List<scalar> 3(1 2 3);", "does not fit the mesh, which needs 2"),
        ("internalField nonuniform List<scalar> 1(1);", "does not fit the mesh"),
        ("internalField nonuniform List<scalar> 3(1 2);", "line 2: the list that ends here is not as long"),
        ("internalField nonuniform List<scalar> 2(1 2,5);", "no number"),
        ("internalField nonuniform List<scalar> 2(1 nan);", "not finite"),
        ("internalField uniform (1 2 3);", "does not fit the mesh"),
        ("internalField uniform 1 }", "'}' stands where ';' should"),
        ("a " + "(" * 10_000, "nested over"),
        ("a0 1;" + "".join(f"a{n + 1} $a{n} $a{n};" for n in range(60)), "expand without end"),
        ("dimensions [__import__('os').getcwd()]; internalField uniform 1;", "not a set of dimensions"),
    ],
    ids=lambda value: value[:40],
)
def test_what_cannot_be_read_is_named(entries, message):
    with pytest.raises(FoamFileError, match=message):
        field(f"{DIMENSIONS} {entries} {ANY_PATCH}").in_cells()


def test_a_flux_needs_a_value_on_every_patch():
    with pytest.raises(FoamFileError, match="value is missing"):
        field(f"{DIMENSIONS} internalField uniform 1; {ANY_PATCH}").on_faces()


def test_a_compressed_file_that_is_cut(tmp_path):
    (tmp_path / "T.gz").write_bytes(gzip.compress(b"FoamFile {}" * 100)[:-9])
    with pytest.raises(FoamFileError, match=r"T\.gz is cut short"):
        FoamFile.open(tmp_path / "T")
