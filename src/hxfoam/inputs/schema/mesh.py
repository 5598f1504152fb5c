"""The keys of the CFD: its mesh and its solver."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, StrictInt

from hxfoam.keys import KeySchema, Length, Number, Temperature, Text, Toml, signed


class MeshKeys(KeySchema):
    """The keys of [mesh]: the user's mesh file, or the resolution of a generated mesh."""

    file: str | None = None
    unit: str = "m"
    inlet: Text | list[Text] = "inlet"
    outlet: Text | list[Text] = "outlet"
    slip: Text | list[Text] = []
    cell_size: Length | None = None
    core_layers: Annotated[StrictInt, Field(ge=1, le=400)] | None = None
    growth: Annotated[Number, Field(ge=1, le=3)] | None = None


class AnyFlowKeys(KeySchema):
    """The keys of [flow], whether it names an OpenFOAM case or the results of one."""

    alternatives = ((("case",), ("results", "variant")),)
    solve: StrictBool = True
    temperatures: dict[str, Temperature] = {}
    heat: dict[str, Annotated[float, signed("power")]] = {}
    parameters: Toml = {}


class FlowKeys(AnyFlowKeys):
    """The keys of [flow] for the user's own OpenFOAM case."""

    case: str


class SavedFlowKeys(AnyFlowKeys):
    """The keys of [flow] for saved air."""

    results: str
    variant: Text | None = None  # the `flow.case` whose points are used, if a sweep has several


class SolverKeys(KeySchema):
    """The keys of [solver]."""

    max_iterations: Annotated[StrictInt, Field(ge=1, le=1_000_000)] = 3000
    tolerance: Annotated[Number, Field(ge=1e-9, le=1e-2)] = 2e-5
    start: Literal["rated", "uniform"] = "rated"
