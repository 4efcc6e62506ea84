#!/usr/bin/python3
"""Writes half of a square duct with a right-angled bend as second-order hexahedra in a CGNS file.

z = 0 is the plane of symmetry. Debian's Gmsh cannot write CGNS, so this lays out the nodes of CGNS/HDF5 with h5py.
"""

import argparse
import math

import h5py
import numpy as np

INLET_LENGTH, OUTLET_LENGTH, BEND_RADIUS = 1.5, 2.5, 1.5
QUAD_9, HEXA_27 = 9, 19

# CGNS lists corners, then the middles of edges, of faces and of the cell. Here as steps on a lattice of half cells.
RING = [(0, 0), (2, 0), (2, 2), (0, 2)]
RING_MIDDLES = [(1, 0), (2, 1), (1, 2), (0, 1)]
QUAD_NODES = [*RING, *RING_MIDDLES, (1, 1)]
HEXA_LEVELS = [(RING, 0), (RING, 2), (RING_MIDDLES, 0), (RING, 1), (RING_MIDDLES, 2)]
HEXA_LEVELS += [([(1, 1)], 0), (RING_MIDDLES, 1), ([(1, 1)], 2), ([(1, 1)], 1)]
HEXA_NODES = [(*point, level) for points, level in HEXA_LEVELS for point in points]


def lattice(cells: int) -> np.ndarray:
    """The nodes' coordinates, indexed by axis and then along, across and up the duct."""
    lengths = [INLET_LENGTH, BEND_RADIUS * math.pi / 2, OUTLET_LENGTH]
    starts = [-lengths[0], 0, lengths[1]]
    parts = [np.linspace(s, s + n, 2 * math.ceil(n * cells / 2) + 1) for s, n in zip(starts, lengths)]
    along = np.concatenate([parts[0], parts[1][1:], parts[2][1:]])
    across, up = np.linspace(-0.5, 0.5, 2 * cells + 1), np.linspace(0, 0.5, 2 * math.ceil(cells / 2) + 1)
    s, n, z = np.meshgrid(along, across, up, indexing="ij")
    angle = np.clip(s, 0, lengths[1]) / BEND_RADIUS
    x = (BEND_RADIUS - n) * np.sin(angle) + np.minimum(s, 0)
    y = BEND_RADIUS - (BEND_RADIUS - n) * np.cos(angle) + np.maximum(s - lengths[1], 0)
    return np.array([x, y, z])


def elements(numbers: np.ndarray, nodes: list) -> np.ndarray:
    """One row of node numbers for each cell of a block of the lattice."""
    shifted = [numbers[tuple(slice(k, size - 2 + k, 2) for k, size in zip(node, numbers.shape))] for node in nodes]
    return np.stack(shifted, axis=-1).reshape(-1, len(nodes))


def describe(node: h5py.Group, name: str, label: str, data_type: str) -> None:
    node.attrs.create("name", name, dtype="S33")
    node.attrs.create("label", label, dtype="S33")
    node.attrs.create("type", data_type, dtype="S3")


def add(parent: h5py.Group, name: str, label: str, value: object = None, data_type: str = "I4") -> h5py.Group:
    if isinstance(value, str):
        value, data_type = list(value.encode()), "C1"
    node = parent.create_group(name, track_order=True)
    describe(node, name, label, "MT" if value is None else data_type)
    node.attrs["flags"] = np.array([1], "i4")
    if value is not None:
        node[" data"] = np.array(value, {"C1": "i1", "I4": "i4", "R4": "f4", "R8": "f8"}[data_type])
    return node


def add_section(zone: h5py.Group, name: str, element_type: int, rows: np.ndarray, first: int) -> int:
    """Returns the number of the last element."""
    section = add(zone, name, "Elements_t", [element_type, 0])
    add(section, "ElementRange", "IndexRange_t", [first, first + len(rows) - 1])
    add(section, "ElementConnectivity", "DataArray_t", rows.ravel())
    return first + len(rows) - 1


def add_zone(base: h5py.Group, points: np.ndarray) -> None:
    numbers = 1 + np.arange(points[0].size).reshape(points[0].shape)
    cells = elements(numbers, HEXA_NODES)
    zone = add(base, "duct", "Zone_t", [[numbers.size], [len(cells)], [0]])
    add(zone, "ZoneType", "ZoneType_t", "Unstructured")
    coordinates = add(zone, "GridCoordinates", "GridCoordinates_t")
    for axis, values in zip("XYZ", points):
        add(coordinates, f"Coordinate{axis}", "DataArray_t", values.ravel(), "R8")
    last = add_section(zone, "cells", HEXA_27, cells, 1)

    conditions = add(zone, "ZoneBC", "ZoneBC_t")
    for name, kind, sides in [  # transposed where that makes the faces look outwards
        ("inlet", "BCInflow", [numbers[0].T]),
        ("outlet", "BCOutflow", [numbers[-1]]),
        ("wall", "BCWall", [numbers[:, 0], numbers[:, -1].T, numbers[:, :, -1]]),
        ("symmetry", "BCSymmetryPlane", [numbers[:, :, 0].T]),
    ]:
        first = last + 1
        last = add_section(zone, name, QUAD_9, np.vstack([elements(side, QUAD_NODES) for side in sides]), first)
        condition = add(conditions, name, "BC_t", kind)
        add(condition, "GridLocation", "GridLocation_t", "FaceCenter")
        add(condition, "PointRange", "IndexRange_t", [[first], [last]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", metavar="OUT.cgns")
    parser.add_argument("--cells", type=int, default=4, help="across the duct (default: 4)")
    arguments = parser.parse_args()
    if arguments.cells < 1:
        parser.error("--cells must be at least 1")
    with h5py.File(arguments.output, "w", track_order=True) as file:
        describe(file, "HDF5 MotherNode", "Root Node of HDF5 File", "MT")
        file[" format"] = np.frombuffer(b"IEEE_LITTLE_32\0", "i1")
        version = f"HDF5 Version {h5py.version.hdf5_version}".ljust(33, "\0")
        file[" hdf5version"] = np.frombuffer(version.encode(), "i1")
        add(file, "CGNSLibraryVersion", "CGNSLibraryVersion_t", [3.3], "R4")
        add_zone(add(file, "Base", "CGNSBase_t", [3, 3]), lattice(arguments.cells))


if __name__ == "__main__":
    main()
