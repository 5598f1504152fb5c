"""Meshes with a bent zone or a face that is no rectangle, built without OpenFOAM."""

from dataclasses import replace

import numpy as np

from hxfoam.mesh.polymesh import box_mesh


def rounded(corners, radius, facets=8):
    """The line through these corners in a plane, with each bend rounded."""
    corners = np.array(corners, float)
    line = [corners[0]]
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        ahead, onward = (
            (end - start) / np.linalg.norm(end - start) for start, end in ((before, corner), (corner, after))
        )
        turn = np.arccos(ahead @ onward)
        inwards = (onward - ahead * np.cos(turn)) / np.sin(turn)
        centre = corner - ahead * radius * np.tan(turn / 2) + inwards * radius
        line += [centre + radius * (ahead * np.sin(a) - inwards * np.cos(a)) for a in np.linspace(0, turn, facets + 1)]
    return np.array([*line, corners[-1]])


def length_of(line):
    return np.linalg.norm(np.diff(line, axis=0), axis=1).sum()


def fitted(line, depth, span, cell, layers=3, rows=4):
    """A body-fitted zone along a centre line in (x, y), with mitred corners, and its cells. Its fold is along z.

    One layer of cells lies before it and one behind it. The air passes from the line's left to its right.
    """
    line = np.array(line, float)
    steps = np.diff(line, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    normals = steps[:, ::-1] * [1, -1] / lengths[:, None]
    before, after = np.vstack([normals[:1], normals]), np.vstack([normals, normals[-1:]])
    mitres = (before + after) / (1 + np.sum(before * after, axis=1))[:, None]
    counts = np.ceil(lengths / cell).astype(int)
    stations = np.concatenate([*(i + np.arange(n) / n for i, n in enumerate(counts)), [len(counts)]])
    offsets = np.array([-0.7, *np.linspace(-0.5, 0.5, layers + 1), 0.7]) * depth
    mesh = box_mesh(offsets, stations, np.linspace(0, span, rows + 1))
    offset, station, z = mesh.points.T
    x, y = (
        np.interp(station, range(len(line)), line[:, i]) + offset * np.interp(station, range(len(line)), mitres[:, i])
        for i in (0, 1)
    )
    per_layer = (len(stations) - 1) * rows
    return replace(mesh, points=np.column_stack([x, y, z])), np.arange(per_layer, per_layer * (layers + 1))


def stepped(contains, bounds, cell, turn=None):
    """A Cartesian mesh around the box `bounds`, and the cells whose centres a shape `contains`, once turned."""
    turn = np.eye(3) if turn is None else turn
    corners = np.array(np.meshgrid(*np.transpose(bounds))).reshape(3, -1).T @ turn.T
    planes = [
        cell * np.arange(np.floor(low / cell) - 1, high / cell + 2)
        for low, high in zip(corners.min(0), corners.max(0), strict=True)
    ]
    centres = np.stack(np.meshgrid(*(own[1:] - cell / 2 for own in planes), indexing="ij"), axis=-1).reshape(-1, 3)
    return box_mesh(*planes), np.flatnonzero(contains(centres @ turn))


def slabs(lines, depth, span):
    """The shape of slabs along these centre lines in (x, y), with square ends and round corners, and its bounds."""

    def contains(points):
        inside = np.zeros(len(points), bool)
        for line in map(np.array, lines):
            for start, step in zip(line, np.diff(line, axis=0), strict=False):
                along = (points[:, :2] - start) @ step / (step @ step)
                distances = np.linalg.norm(points[:, :2] - start - np.outer(along, step), axis=1)
                inside |= (along > 0) & (along < 1) & (distances < depth / 2)
            for corner in line[1:-1]:
                inside |= np.linalg.norm(points[:, :2] - corner, axis=1) < depth / 2
        return inside & (points[:, 2] > 0) & (points[:, 2] < span)

    points = np.concatenate(lines)
    return contains, [[*(points.min(axis=0) - depth), 0], [*(points.max(axis=0) + depth), span]]
