"""Small snapshots with known fields, for the tests of esdg-post."""

import numpy as np
from toolchain import run, table

GAMMA = 1.4


def box(folder, shape, *options, cells=2):
    path = folder / f"{shape}.h5"
    run("mesh", "box", "--shape", shape, "--cells", cells, *options, "-o", path)
    return path


def solve(folder, mesh, degree, text, name="flow", time="steps = 1"):
    """The paths of the snapshots."""
    case = folder / f"{name}.ini"
    case.write_text(f"[scheme]\ndegree = {degree}\n[time]\n{time}\n{text}", encoding="utf-8")
    return run("solve", case, "--mesh", mesh).stdout.splitlines()


def initial(boundary="farfield", **fields):
    lines = "".join(f"{name} = {value}\n" for name, value in fields.items())
    return f"[initial]\n{lines}[boundary.*]\ntype = {boundary}\n"


def evaluate(expression, points):
    x, y, z = np.asarray(points).T
    return eval(str(expression).replace("^", "**"), {"x": x, "y": y, "z": z, "sin": np.sin}) + 0 * x


def post(*arguments, **options):
    return table(run("post", *arguments, **options).stdout)


def probe(snapshot, points, *options):
    return post("probe", snapshot, *options, *(f"--point={x!r},{y!r},{z!r}" for x, y, z in np.asarray(points).tolist()))


def error_of(*arguments, status=2, **options):
    """The one line that a failing call prints."""
    result = run("post", *arguments, status=status, **options)
    lines = [line for line in result.stderr.splitlines() if line.startswith("esdg-post: error: ")]
    assert len(lines) == 1 and "HDF5-DIAG" not in result.stderr, result.stderr
    return lines[0]
