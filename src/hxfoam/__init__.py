"""Heat-exchanger cores in OpenFOAM. The names in ``__all__`` are the whole public Python interface."""

import importlib
import typing

from hxfoam._version import __version__
from hxfoam.errors import HxfoamError, InputError, NotConvergedError, SolverError

__all__ = [
    "Case",
    "CheckResult",
    "CompareResult",
    "CycleResult",
    "DiffResult",
    "ExportResult",
    "FaceMap",
    "FitResult",
    "HxfoamError",
    "InputError",
    "MeshResult",
    "NotConvergedError",
    "ReduceResult",
    "Result",
    "SizeResult",
    "SolverError",
    "SweepResult",
    "ValidateResult",
    "ZoneResult",
    "__version__",
    "check",
    "compare",
    "cycle",
    "diff",
    "export",
    "face_maps",
    "fit",
    "generate",
    "load",
    "post",
    "prepare_mesh",
    "rate",
    "reduce",
    "run",
    "size",
    "sweep",
    "to_frame",
    "validate",
]

# Editors and mypy read the imports. Python imports each name on first use, which keeps `hxfoam --help` quick.
if typing.TYPE_CHECKING:
    from hxfoam.model.case import Case
    from hxfoam.results.keys.case import Result, SizeResult
    from hxfoam.results.keys.check import CheckResult
    from hxfoam.results.keys.cycle import CycleResult
    from hxfoam.results.keys.diff import DiffResult
    from hxfoam.results.keys.export import ExportResult
    from hxfoam.results.keys.fit import FitResult
    from hxfoam.results.keys.geometry import CompareResult
    from hxfoam.results.keys.mesh import MeshResult
    from hxfoam.results.keys.reduction import ReduceResult
    from hxfoam.results.keys.sweep import SweepResult
    from hxfoam.results.keys.validation import ValidateResult
    from hxfoam.results.keys.zone import ZoneResult
    from hxfoam.results.maps import FaceMap
    from hxfoam.workflows.check import check
    from hxfoam.workflows.compare import compare
    from hxfoam.workflows.cycle import cycle
    from hxfoam.workflows.diff import diff
    from hxfoam.workflows.export import export
    from hxfoam.workflows.face_maps import face_maps
    from hxfoam.workflows.fit import fit
    from hxfoam.workflows.generate import generate
    from hxfoam.workflows.load import load
    from hxfoam.workflows.post import post
    from hxfoam.workflows.prepare_mesh import prepare_mesh
    from hxfoam.workflows.rate import rate
    from hxfoam.workflows.reduce import reduce
    from hxfoam.workflows.run import run
    from hxfoam.workflows.size import size
    from hxfoam.workflows.sweep import sweep
    from hxfoam.workflows.to_frame import to_frame
    from hxfoam.workflows.validate import validate
else:
    # The module of each public class. A public function lives in the module of its own name in `workflows`.
    _CLASS_MODULES = {
        "Case": "model.case",
        "CheckResult": "results.keys.check",
        "CompareResult": "results.keys.geometry",
        "CycleResult": "results.keys.cycle",
        "DiffResult": "results.keys.diff",
        "ExportResult": "results.keys.export",
        "FaceMap": "results.maps",
        "FitResult": "results.keys.fit",
        "MeshResult": "results.keys.mesh",
        "ReduceResult": "results.keys.reduction",
        "Result": "results.keys.case",
        "SizeResult": "results.keys.case",
        "SweepResult": "results.keys.sweep",
        "ValidateResult": "results.keys.validation",
        "ZoneResult": "results.keys.zone",
    }

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'hxfoam' has no attribute {name!r}")
        module = _CLASS_MODULES.get(name, f"workflows.{name}")
        return getattr(importlib.import_module(f"hxfoam.{module}"), name)

    def __dir__():
        return __all__
