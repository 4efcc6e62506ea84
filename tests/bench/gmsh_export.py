"""Rewrites a straight periodic box of esdg-mesh as a Gmsh 2.2 file, with the group names that PyFR expects."""

from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np
from vortex import SIDE

# By the number of vertices: Gmsh's element type, and which of our vertices comes at each of its places.
SOLIDS = {
    8: (5, [0, 4, 6, 2, 1, 5, 7, 3]),
    6: (6, [0, 4, 2, 1, 5, 3]),
    5: (7, [0, 3, 4, 2, 1]),
    4: (4, [0, 3, 2, 1]),
}
FACE_TYPES = {3: 2, 4: 3}
BOX_SIDES = [(axis, end) for axis in range(3) for end in range(2)]
FLUID_GROUP = len(BOX_SIDES) + 1
TOLERANCE = 1e-9


def gmsh_elements(points: np.ndarray, vertices: np.ndarray) -> Iterator[tuple[int, int, np.ndarray]]:
    """The type, group and vertices of an element, and of each of its faces on a side of the box."""
    kind, order = SOLIDS[len(vertices)]
    yield kind, FLUID_GROUP, vertices[order]
    for group, (axis, end) in enumerate(BOX_SIDES, start=1):
        face = vertices[abs(points[vertices, axis] - end * SIDE) < TOLERANCE]
        if len(face) in FACE_TYPES:
            across = np.delete(points[face] - points[face].mean(axis=0), axis, axis=1)
            yield FACE_TYPES[len(face)], group, face[np.argsort(np.arctan2(*across.T))]


def section(name: str, lines: list[str]) -> list[str]:
    return [f"${name}", str(len(lines)), *lines, f"$End{name}"]


def export(source: Path, target: Path) -> None:
    with h5py.File(source) as file:
        nodes, starts = file["nodes"][:], file["node_starts"][:]
    _, firsts, numbers = np.unique(np.rint(nodes / TOLERANCE), axis=0, return_index=True, return_inverse=True)
    points = nodes[firsts]
    elements = [each for own in np.split(numbers.ravel(), starts[1:-1]) for each in gmsh_elements(points, own)]
    groups = [f'2 {group} "periodic_{axis}_{"lr"[end]}"' for group, (axis, end) in enumerate(BOX_SIDES, start=1)]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
    lines += section("PhysicalNames", [*groups, f'3 {FLUID_GROUP} "fluid"'])
    lines += section("Nodes", [f"{i} {x!r} {y!r} {z!r}" for i, (x, y, z) in enumerate(points.tolist(), start=1)])
    lines += section(
        "Elements",
        [
            " ".join(map(str, [i, kind, 2, group, group, *(vertices + 1)]))
            for i, (kind, group, vertices) in enumerate(elements, start=1)
        ],
    )
    target.write_text("\n".join(lines) + "\n")
