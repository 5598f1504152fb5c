"""How the air that enters the cores of a generated duct answers to them, from its layout and its measured temperatures.

A duct has no tracers. The air is taken to go straight from a core to the next one that it meets. Whatever warming the
CFD found beyond that, by mixing or by recirculation, is put down to the mixed air of the cores that can cause it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from hxfoam.model.case import Case
from hxfoam.model.profile import Profile
from hxfoam.model.saved_air import SavedFace
from hxfoam.physics.numerics import Array, floats, midpoints

# Measured temperatures tell where air has come from only if the cores heat it by more than this, in K.
LEAST_RISE = 1.0


def with_duct_responses(case: Case, faces: Sequence[SavedFace], recirculation: float) -> list[SavedFace]:
    """Return the faces with their responses. `recirculation` is the recirculated fraction of the first cores' air."""
    count = len(faces)
    ambient = float(case.air.temperature)
    rises = floats([face.mean_leaving - ambient for face in faces])
    straight = [_straight_through(case, faces, index) for index in range(count)]
    flows = floats([face.flows.sum() for face in faces])
    handed_on = floats(
        [flow * face.inlet_weights @ own[:, :count] for flow, face, own in zip(flows, faces, straight, strict=True)]
    )
    planes = floats([core.box.low[0] for core in case.cores])

    found = []
    for index, (face, responses) in enumerate(zip(faces, straight, strict=True)):
        is_upstream = planes < planes[index] - 1e-9
        causes = is_upstream | (recirculation > 0 and not is_upstream.any())
        mixture = np.maximum(flows - handed_on[causes].sum(axis=0), 0) * causes
        if mixture.any():
            mixture /= mixture.sum()
            from_cores = responses[:, :count].sum(axis=1)
            fractions = recirculation * (1 - from_cores)
            if abs(mixture @ rises) > LEAST_RISE and not isinstance(case.inlet.temperature, Profile):
                expected = ambient + responses @ np.concatenate([rises, np.ones(count)])
                fractions = np.clip((face.entering.ravel() - expected) / (mixture @ rises), -from_cores, 1 - from_cores)
            responses[:, :count] += np.outer(fractions, mixture)
        found.append(replace(face, responses=sparse.csr_array(responses)))
    return found


def _straight_through(case: Case, faces: Sequence[SavedFace], index: int) -> Array:
    """Return a core's responses if each of its cells takes the air of the nearest core straight ahead of it."""
    count = len(faces)
    face = faces[index]
    box = case.cores[index].box
    centres = np.meshgrid(box.low[1] + midpoints(face.y_edges), box.low[2] + midpoints(face.z_edges), indexing="ij")
    responses = np.zeros((face.mass_flux.size, 2 * count))
    for other in np.argsort([core.box.low[0] for core in case.cores]):
        ahead = case.cores[other].box
        if ahead.low[0] > box.low[0] - 1e-9:
            break
        y, z = (centres[axis].ravel() - ahead.low[axis + 1] for axis in (0, 1))
        is_behind = (y > 0) & (y < ahead.size[1]) & (z > 0) & (z < ahead.size[2])
        source = faces[other]
        cells = np.searchsorted(source.y_edges[1:-1], y), np.searchsorted(source.z_edges[1:-1], z)
        responses[is_behind] = 0
        responses[is_behind, other] = 1
        responses[is_behind, count + other] = source.pattern[cells][is_behind]
    return responses
