"""Running checkMesh, and turning its findings into errors and warnings."""

import re
from pathlib import Path

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import run_command
from hxfoam.errors import bad_input
from hxfoam.warning import LabelledWarning

# The findings in checkMesh's log that rule out a solution, each with its description.
_FATAL = {
    r"Zero or negative cell volume": "cells of no volume, or inside out",
    r"Open cells found|\*\*\*Boundary openness": "cells that are not closed",
    r"Zero or negative face area": "faces of no area",
    r"\*Number of regions: ([2-9]|\d\d)": "parts that are not connected to each other",
}


def check_mesh(foam: Installation, case: Path, file: str) -> None:
    """Run checkMesh on the air region, and store its log. Raises InputError, naming `file`, if the mesh is unusable."""
    (case / "log.checkMesh").unlink(missing_ok=True)
    log = run_command(foam, case, ["checkMesh", "-region", "air"])
    text = log.read_text(encoding="utf-8")
    for pattern, defect in _FATAL.items():
        if re.search(pattern, text):
            raise bad_input(
                file, "mesh", f"checkMesh finds {defect}, on which no solver works", f"Repair the mesh; see {log}"
            )
    (case / "constant/air/checkMesh.txt").write_text(text, encoding="utf-8")  # Allclean does not remove this copy


def mesh_findings(case: Path) -> tuple[list[str], list[str]]:
    """Return the warnings and the remarks from checkMesh's stored log. Without a log, both are empty."""
    path = case / "constant/air/checkMesh.txt"
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    angle = re.search(r"non-orthogonality Max: ([\d.]+) average: ([\d.]+)", text)
    skewness = re.search(r"Max skewness = (\d+\.?\d*)", text)
    if not (angle and skewness):
        return [], []
    remedy = "Find them with checkMesh, and improve the mesh there."
    warnings: list[str] = []
    if float(angle[1]) > 70:
        warnings.append(
            LabelledWarning(
                f"Faces are up to {float(angle[1]):.0f}° non-orthogonal. Above 70° pressure is unreliable there.",
                remedy,
            )
        )
    if float(skewness[1]) > 4:
        warnings.append(
            LabelledWarning(
                f"Faces have a skewness of up to {float(skewness[1]):.1f}. Above 4 the local flow is unreliable.",
                remedy,
            )
        )
    if misoriented := re.search(r"(\d+) faces are incorrectly oriented", text):
        warnings.append(
            LabelledWarning(
                f"{misoriented[1]} faces point into their cells, which are badly warped. The solver may diverge.",
                remedy,
            )
        )
    figures = f"non-orthogonality up to {float(angle[1]):.0f}° (mean {float(angle[2]):.0f}°)"
    figures += f", skewness up to {float(skewness[1]):.2f}"
    return warnings, [f"checkMesh: {figures}. They matter above 70° and 4; thin cells at walls do not."]
