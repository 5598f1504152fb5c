"""Make the pictures of the gallery in docs/index.md, by running the commands that stand beside them.

An entry of the gallery is a third-level section with this form:

    ### The question that the example answers?

    ```console
    hxfoam new NAME
    hxfoam rate NAME.toml --out out
    ```

    ![What the picture shows](pictures/NAME.png)
    <!-- figure: face -->

NAME is that of the example, or of a sweep's points file. A second entry, which shows `hxfoam check`, has the NAME
EXAMPLE-check. The comment selects the figure: the first one in
out/report.html whose alternative text contains these words. "face, 4" selects the fourth of them, and a name that ends
in .png selects a file that the commands wrote. To add an entry, write such a section and run this script with its NAME.
"""

import argparse
import base64
import html
import io
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parents[1] / "docs"
PAGE = DOCS / "index.md"
PALETTE_COLOURS = 256  # A picture with a palette is about a third of the size of one in full colour.


@dataclass(frozen=True)
class GalleryEntry:
    """One example in the gallery."""

    name: str  # The picture is pictures/NAME.png.
    commands: str  # These shell commands make the results, in an empty folder.
    figure: str  # This selects the figure among the results, as the module's docstring describes.
    variants: tuple[str, ...]  # The entry also stands for these examples, which its text names as `NAME.toml`.


def read_entries(page: str) -> list[GalleryEntry]:
    """Return the gallery's entries, from the Markdown text of its page."""
    entries = []
    for section in re.split(r"^(?=##+ )", page, flags=re.MULTILINE):
        if not section.startswith("### "):
            continue
        commands = re.search(r"^```console\n(.*?)^```", section, re.MULTILINE | re.DOTALL)
        picture = re.search(r"\]\(pictures/([\w-]+)\.png\)\n<!-- figure: (.+?) -->", section)
        if not commands or not picture:
            sys.exit(
                f"{PAGE}: the entry '{section.splitlines()[0]}' needs a console block, a picture and a comment that "
                "selects its figure. The top of scripts/gallery.py shows the form."
            )
        variants = tuple(re.findall(r"`([\w-]+)\.toml`", section))
        entries.append(GalleryEntry(picture[1], commands[1], picture[2], variants))
    return entries


def run_commands(entry: GalleryEntry, folder: Path) -> None:
    """Run an entry's commands in `folder`, unless the same commands have already finished there."""
    finished = folder / "commands.sh"
    if finished.exists() and finished.read_text(encoding="utf-8") == entry.commands:
        return
    folder.mkdir(parents=True, exist_ok=True)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    status = subprocess.run(["sh", "-ec", entry.commands], cwd=folder, env=environment).returncode
    if status:
        sys.exit(f"{PAGE}: the commands of '{entry.name}' failed with exit status {status}. Their messages are above.")
    finished.write_text(entry.commands, encoding="utf-8")


def selected_figure(entry: GalleryEntry, folder: Path) -> bytes:
    """Return the PNG image that an entry selects from the results in `folder`."""
    if entry.figure.endswith(".png"):
        return (folder / entry.figure).read_bytes()
    report = (folder / "out/report.html").read_text(encoding="utf-8")
    embedded = re.findall(r'<img src="data:image/png;base64,([^"]+)" alt="([^"]*)"', report)
    figures = [(html.unescape(text), data) for data, text in embedded]
    words, _, number = entry.figure.partition(", ")
    matches = [data for text, data in figures if words.lower() in text.lower()]
    index = int(number or 1) - 1
    if index >= len(matches):
        available = "; ".join(text for text, _ in figures)
        sys.exit(f"{PAGE}: the report of '{entry.name}' has no figure '{entry.figure}'. Select one of: {available}.")
    return base64.b64decode(matches[index])


def make_picture(entry: GalleryEntry, folder: Path, picture: Path) -> None:
    """Run an entry in `folder`, and save its figure as a small PNG file."""
    run_commands(entry, folder)
    image = Image.open(io.BytesIO(selected_figure(entry, folder))).convert("RGB")
    image.quantize(PALETTE_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(picture, optimize=True)


def main() -> None:
    entries = {entry.name: entry for entry in read_entries(PAGE.read_text(encoding="utf-8"))}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help="the entries to make; by default, all")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the results here, and reuse those that it holds")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in entries]:
        parser.error(f"{PAGE} has no entry for {', '.join(unknown)}. Its entries are {', '.join(entries)}.")
    with tempfile.TemporaryDirectory() as temporary:
        results = arguments.keep or Path(temporary)
        for name in arguments.names or entries:
            picture = DOCS / "pictures" / f"{name}.png"
            make_picture(entries[name], results / name, picture)
            print(f"Wrote {picture} ({picture.stat().st_size // 1000} kB)", flush=True)


if __name__ == "__main__":
    main()
