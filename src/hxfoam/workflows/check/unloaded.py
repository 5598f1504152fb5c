"""The further refusals of a case file that does not load, so that one error does not hide the next."""

import contextlib

from hxfoam.cfd.running.installation import ReleaseName
from hxfoam.errors import HxfoamError, InputError
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.core_types import check_types, with_types_merged
from hxfoam.inputs.document import CaseSource, open_document
from hxfoam.inputs.loader import locator
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.schema.mesh import FlowKeys
from hxfoam.inputs.user_mesh.user_flow import read_user_flow
from hxfoam.keys import AlreadyReported
from hxfoam.model.user_flow import UserFlow
from hxfoam.workflows.findings import Findings
from hxfoam.workflows.user_case.plan import check_flow, check_set_up


def with_further_refusals(error: InputError, source: CaseSource, ranks: int, release: ReleaseName | None) -> InputError:
    """Return the loader's error, with whatever else can be checked of the user's OpenFOAM case."""
    with contextlib.suppress(HxfoamError, AlreadyReported):
        document, path = open_document(source)
        check_types(document, str(path))
        reader = CaseReader(str(path), locator(path), document=with_types_merged(document))
        keys = reader.section(CaseKeys, reader.document, "")
        flow_keys = reader.section(FlowKeys, keys.flow, "flow")
        findings = Findings(reader.file, list(error.problems))
        folder = reader.locate(flow_keys.case)
        if flow := _with_readable_cores(reader, keys):
            check_flow(findings, flow, ranks, release)
        elif (folder / "system").is_dir():
            check_set_up(findings, folder, flow_keys.solve, release)
        return InputError(*findings.refusals)
    return error


def _with_readable_cores(reader: CaseReader, keys: CaseKeys) -> UserFlow | None:
    """Return the user's case with those cores that can be found in its mesh, or None if there are none."""
    sections = reader.attempt(getattr, keys, "cores") or {}
    read = {name: reader.attempt(reader.section, CoreKeys, raw, f"cores.{name}") for name, raw in sections.items()}
    cores = {name: core for name, core in read.items() if core}
    while cores:
        reader.problems.clear()
        if flow := reader.attempt(read_user_flow, reader, keys, cores):
            return flow
        places = [f"{problem.place}." for problem in reader.problems]
        faulty = {name for name in cores if any(place.startswith(f"cores.{name}.") for place in places)}
        cores = {name: core for name, core in cores.items() if faulty and name not in faulty}
    return None
