"""Tests of the manual: its examples run, its site builds, and its links, paths and numbers are true."""

import inspect
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import CASES, ROOT

import hxfoam
from hxfoam.workflows.new import list_examples

DOCS = ROOT / "docs"
PACKAGE = ROOT / "src/hxfoam"
PAGES = [ROOT / "README.md", CASES / "README.md", *sorted(DOCS.glob("*.md"))]

# The groups of a code block are the file name in an optional comment above it, its language, and its text.
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)#:]*)(?:#([^)]*))?\)")  # relative path, anchor
HEADING = re.compile(r"^(#+) (.*)", re.MULTILINE)
NUMBER = r"\d+(?:\.\d+)?"


def page_id(page):
    return str(page.relative_to(ROOT))


def prose(page):
    """Return a page's text without its code blocks."""
    return BLOCK.sub("", page.read_text())


def sections(page):
    """Return the text of each section of a page, with its subsections, by the anchor that a git host gives it."""
    text = prose(page)
    headings = list(HEADING.finditer(text))
    by_anchor = {}
    for index, heading in enumerate(headings):
        ends = (later.start() for later in headings[index + 1 :] if len(later[1]) <= len(heading[1]))
        anchor = re.sub(r"[^\w -]", "", heading[2]).lower().replace(" ", "-")
        by_anchor.setdefault(anchor, text[heading.end() : next(ends, len(text))])
    return by_anchor


@pytest.mark.openfoam
@pytest.mark.parametrize("page", [p for p in PAGES if re.search("```(sh|python)", p.read_text())], ids=lambda p: p.name)
def test_examples(page, tmp_path):
    """Run a page's `sh` and `python` blocks as a reader would. A block under `<!-- file: NAME -->` is saved."""
    shutil.copytree(CASES, tmp_path / "cases")
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for name, language, text in BLOCK.findall(page.read_text()):
        if name:
            (tmp_path / name).write_text(text)
        elif language in ("sh", "python") and not text.startswith("scripts/"):  # those run this very test
            command = ["sh", "-ec", text] if language == "sh" else [sys.executable, "-c", text]
            done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
            assert done.returncode == 0, f"{text}\n{done.stderr}"


def test_the_reference_is_current():
    """Making it fails if an argument or a key is not documented."""
    script = runpy.run_path(str(ROOT / "scripts/reference.py"))
    assert set(script["FUNCTIONS"]) == {name for name in hxfoam.__all__ if inspect.isfunction(getattr(hxfoam, name))}
    assert script["PAGE"].read_text() == script["page"](), "Run python scripts/reference.py"


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_work_on_a_git_host(page):
    for target, anchor in LINK.findall(prose(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in sections(path), f"{target}#{anchor}"


def build_site(root, site):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", site]
    return subprocess.run(command, cwd=root, capture_output=True, text=True)


def test_the_site_builds(tmp_path):
    done = build_site(ROOT, tmp_path)
    assert done.returncode == 0, done.stderr
    for page in DOCS.glob("*.md"):
        html = (tmp_path / f"{page.stem}.html").read_text()
        assert "```" not in html, f"MkDocs does not recognise a code block in {page.name}"


def test_a_broken_anchor_fails_the_site(tmp_path):
    shutil.copy(ROOT / "mkdocs.yml", tmp_path)
    shutil.copytree(DOCS, tmp_path / "docs")
    with (tmp_path / "docs/limits.md").open("a") as page:
        page.write("\n[A link](methods.md#no-such-heading)\n")
    done = build_site(tmp_path, tmp_path / "site")
    assert done.returncode != 0
    assert "no-such-heading" in done.stderr


def test_the_readme_lists_every_page():
    listed = {target for target, _ in LINK.findall(sections(ROOT / "README.md")["documentation"])}
    assert {page_id(page) for page in DOCS.glob("*.md")} <= listed


def test_the_readmes_numbers_stand_in_the_sections_that_it_links_to():
    readme = ROOT / "README.md"
    checked = 0
    for statement in re.split(r"\n\n|\n- | \| ", prose(readme)):  # a paragraph, an item of a list or a table's cell
        numbers = re.findall(rf"{NUMBER}(?=(?: to {NUMBER})? (?:%|kW|Pa|times|tests))", statement)
        linked = [sections(ROOT / target)[anchor] for target, anchor in LINK.findall(statement) if anchor and target]
        assert set(numbers) <= set(re.findall(NUMBER, " ".join(linked))), statement
        checked += len(numbers)
    assert checked


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_source_paths_exist(page):
    """A path is given from the repository's root, or from src/hxfoam."""
    packages = "|".join(folder.parent.name for folder in PACKAGE.glob("*/__init__.py"))
    in_repository = r"(?:benchmarks|cases|docs|notebooks|scripts|src|templates|tests)/[\w./-]*"
    module = r"[\w./-]+\.py\b"
    subpackage = rf"(?:{packages})/(?:\w+/)+(?=`)"
    paths = re.findall(rf"(?<![\w./-])(?:{in_repository}|{module}|{subpackage})", page.read_text())
    missing = [path for path in paths if not any((base / path.rstrip(".")).exists() for base in (ROOT, PACKAGE))]
    assert not missing


def test_the_table_of_layers_is_the_one_that_is_enforced():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    documented = re.findall(r"^\| `(\w+)(?:/|\.py)` \|", sections(DOCS / "architecture.md")["layers"], re.MULTILINE)
    assert documented == contracts[0]["layers"][::-1]


@pytest.fixture(scope="module")
def gallery():
    """The names that scripts/gallery.py defines."""
    return runpy.run_path(str(ROOT / "scripts/gallery.py"))


@pytest.fixture(scope="module")
def entries(gallery):
    return {entry.name: entry for entry in gallery["read_entries"](gallery["PAGE"].read_text())}


def test_the_gallery_has_every_shipped_example(entries):
    shipped = {*list_examples(), *(points.stem for points in CASES.glob("*-sweep-*.csv"))}
    shown = {name.removesuffix("-check") for entry in entries.values() for name in (entry.name, *entry.variants)}
    assert shown == shipped, "Add an entry to docs/index.md, as scripts/gallery.py describes"
    assert {picture.stem for picture in (DOCS / "pictures").glob("*.png")} == set(entries)
    for entry in entries.values():
        example = entry.name.removesuffix("-check")
        assert re.search(rf" {example}\.(toml|csv)\b", entry.commands), f"{entry.name} runs another example"


@pytest.mark.slow
def test_a_gallery_picture_is_the_selected_figure_of_a_real_report(gallery, entries, tmp_path):
    entry = entries["two-pass"]
    results = tmp_path / "results"
    gallery["make_picture"](entry, results, tmp_path / "made.png")
    made, shipped = (
        np.asarray(Image.open(path).convert("RGB").resize((60, 20)), dtype=float)
        for path in (tmp_path / "made.png", DOCS / "pictures/two-pass.png")
    )
    assert np.abs(made - shipped).mean() < 10, "Run python scripts/gallery.py"  # of 255, which allows for other fonts
    with pytest.raises(SystemExit, match=r"has no figure 'face, 2'\. Select one of: .*face"):
        gallery["selected_figure"](replace(entry, figure="face, 2"), results)
