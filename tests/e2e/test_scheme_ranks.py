"""The result depends neither on the number of ranks nor on the instruction set."""

import itertools

import h5py
import numpy as np
import pytest
from flows import ROUGH, box, fitted, solve
from toolchain import run

BOUNDARIES = {"xmin": {"type": "wall"}, "xmax": {"type": "farfield"}}


def state_of(result):
    with h5py.File(result.snapshot) as snapshot:
        return snapshot["state"][:]


def assert_same(result, expected):
    assert np.abs(state_of(result) - state_of(expected)).max() < 1e-12
    for name in ("time", "mass", "energy", "entropy", "entropy_rate", "enstrophy"):
        assert result.monitor[name] == pytest.approx(expected.monitor[name], rel=1e-12, abs=1e-12)


def longest_run(flags):
    return max(len(list(group)) for flag, group in itertools.groupby(flags) if flag)


def assert_seven_ranks_include_awkward_ones(mesh):
    """A stretch of the file that is two slices long holds a whole slice. Costs differ, hence the margin."""
    with h5py.File(mesh) as file:
        shapes, is_inside = file["shapes"][:], (file["links"]["boundary"] < 0).all(axis=1)
    assert longest_run(is_inside) > 2.4 * len(shapes) / 7
    assert max(longest_run(shapes != s) for s in set(shapes)) > 2.4 * len(shapes) / 7


@pytest.mark.parametrize(
    "shape, flux, viscosity",
    [
        ("mixed", "chandrashekar", 0),
        ("mixed", "chandrashekar", 0.01),
        ("mixed", "weak", 0.01),
        ("mixed2d", "ranocha", 0.01),
    ],
)
def test_ranks_agree(tmp_path, shape, flux, viscosity):
    cells, periodic = ("12,2,2", "yz") if shape == "mixed" else ("12,2", "y")
    mesh = box(tmp_path, shape, cells, "--periodic", periodic, periodic=False, warp=0.01, shuffle=1)
    if shape == "mixed":
        assert_seven_ranks_include_awkward_ones(mesh)
    case = {
        "initial": fitted(ROUGH, shape),
        "scheme": {"volume_flux": flux},
        "gas": {"viscosity": viscosity},
        "boundaries": BOUNDARIES,
        "time": {"steps": 5},
    }
    alone = solve(mesh, 3, name="alone", **case)
    for ranks in (2, 3, 7):
        assert_same(solve(mesh, 3, ranks=ranks, **case), alone)


@pytest.mark.parametrize(("degree", "warp"), [(3, 0.02), (6, 0.02), (4, 0)])
def test_instruction_sets_agree(tmp_path, degree, warp):
    mesh = box(tmp_path, "mixed", 2, "--periodic", "yz", periodic=False, warp=warp, shuffle=2)
    case = {"initial": ROUGH, "gas": {"viscosity": 0.01}, "boundaries": BOUNDARIES, "time": {"steps": 3}}
    usable = [{"ESDG_ISA": isa} for isa in ("baseline", "avx2", "avx512")]
    usable = [env for env in usable if run("solve", "--version", env=env, status=None).returncode == 0]
    if len(usable) < 2:
        pytest.skip("only one instruction set is built or runs here")
    expected = solve(mesh, degree, name="narrowest", env=usable[0], **case)
    for env in usable[1:]:
        assert_same(solve(mesh, degree, env=env, **case), expected)
