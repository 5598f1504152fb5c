"""Writing the files that apply to a whole solver job: controlDict, decomposeParDict and the list of regions."""

from hxfoam.cfd.names import AIR
from hxfoam.cfd.running.jobs import SolverJob
from hxfoam.cfd.running.monitors import CONVERGENCE_WINDOWS

CHECKPOINT = 100  # iterations between two writes of the fields


def write_control(job: SolverJob, title: str, end: int) -> None:
    """Write controlDict, with the job's monitors, for a run of at most `end` iterations."""
    path = job.folder / "system/controlDict"
    job.dialect.write(
        path, "system/controlDict", job=job, title=title, end=end, windows=CONVERGENCE_WINDOWS, checkpoint=CHECKPOINT
    )


def write_decomposition(job: SolverJob, region: str) -> None:
    job.dialect.write(job.folder / "system" / region / "decomposeParDict", "system/decomposeParDict", job=job)


def write_shared_files(job: SolverJob) -> None:
    """Write the top-level files of a multi-region job, other than controlDict."""
    job.dialect.write_region_list(job.folder, [AIR, *job.coolant_regions])
    for name in ("fvSchemes", "fvSolution"):
        job.dialect.write(job.folder / "system" / name, f"system/{name}")
    write_decomposition(job, "")
