"""Structured meshes round bodies, in curved quads or triangles."""

import itertools

import numpy as np
from flows import convert
from toolchain import run_script

# Gmsh's order of the nodes of a second-order cell, on its 3 x 3 lattice.
QUAD = [(10, [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)])]
TRIANGLES = [
    (9, [(0, 0), (2, 0), (2, 2), (1, 0), (2, 1), (1, 1)]),
    (9, [(0, 0), (2, 2), (0, 2), (1, 1), (1, 2), (0, 1)]),
]


def mapped(folder, name, counts, position, sides, cells=QUAD):
    """position(s, r) maps the unit square; `sides` names r = 0, r = 1, s = 0 and s = 1, or the first two of a ring."""
    around, out = 2 * counts[0], 2 * counts[1]
    rows = around + (len(sides) == 4)

    def tag(i, j):
        return 1 + i % rows * (out + 1) + j

    nodes = [(tag(i, j), *position(i / around, j / out)) for i in range(rows) for j in range(out + 1)]
    names = list(dict.fromkeys(sides))
    elements = []
    for side, label in enumerate(sides):
        for k in range(0, around if side < 2 else out, 2):
            line = [tag(k + m, out * side) if side < 2 else tag(around * (side - 2), k + m) for m in (0, 2, 1)]
            elements.append([8, 2, names.index(label) + 1, 1, *line])
    for i, j, (kind, corners) in itertools.product(range(0, around, 2), range(0, out, 2), cells):
        elements.append([kind, 2, 99, 1, *(tag(i + a, j + b) for a, b in corners)])
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", len(names)]
    lines += [f'1 {number} "{label}"' for number, label in enumerate(names, 1)]
    lines += ["$EndPhysicalNames", "$Nodes", len(nodes), *(f"{n} {x:.17g} {y:.17g} 0" for n, x, y in nodes)]
    lines += ["$EndNodes", "$Elements", len(elements)]
    lines += [f"{number} {' '.join(map(str, element))}" for number, element in enumerate(elements, 1)]
    source = folder / f"{name}.msh"
    source.write_text("\n".join(map(str, [*lines, "$EndElements", ""])))
    return convert(source, folder)


def blunt_body(folder, counts, cells=QUAD):
    """The front of the unit circle, with room for a bow shock from Mach 3 up."""

    def position(s, r):
        angle = np.pi * (s - 0.5)
        return -(1 + r) * np.cos(angle), (1 + 2.8 * r) * np.sin(angle)

    return mapped(folder, "blunt", counts, position, ["body", "far", "far", "far"], cells)


def unstructured_blunt_body(folder, size, has_quads=False):
    """The same, in cells that do not line up with the shock."""
    points = [(0, 0, 1), (0, 1, 1), (-1, 0, 1), (0, -1, 1), (0, 3.8, 2), (-2, 0, 1), (0, -3.8, 2)]
    lines = [f"Point({number}) = {{{x}, {y}, 0, {share * size}}};" for number, (x, y, share) in enumerate(points, 1)]
    lines += ["Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 7};",
              "Ellipse(4) = {7, 1, 7, 6}; Ellipse(5) = {6, 1, 5, 5}; Line(6) = {5, 2};",
              "Curve Loop(1) = {1:6}; Plane Surface(1) = {1};", "Recombine Surface {1};" if has_quads else "",
              'Physical Curve("body") = {1, 2}; Physical Curve("far") = {3:6}; Physical Surface("air") = {1};', ""]
    (folder / "blunt.geo").write_text("\n".join(lines))
    run_script("gmsh", "-2", "-order", 2, folder / "blunt.geo", "-o", folder / "blunt.msh")
    return convert(folder / "blunt.msh", folder)


def circle(folder, counts, radius=30, cells=QUAD):
    """A circle of diameter 1 in a far field."""

    def position(s, r):
        z = 0.5 * (2 * radius) ** r * np.exp(-2j * np.pi * s)
        return z.real, z.imag

    return mapped(folder, "circle", counts, position, ["body", "far"], cells)


def rayleigh_pressure(mach, gamma=1.4):
    """At the stagnation point behind a normal shock, over the stream's."""
    square = mach * mach
    rise = (2 * gamma * square - gamma + 1) / (gamma + 1)
    return rise * ((gamma + 1) * square / (2 * rise)) ** (gamma / (gamma - 1))
