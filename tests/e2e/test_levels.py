"""Local time stepping, on meshes whose cells grow along x."""

import json
import signal

import numpy as np
import pytest
from bodies import QUAD, TRIANGLES, mapped
from flows import SHAPES_2D, SHAPES_3D, UNIFORM, box, fitted, solve
from runs import assert_same_state, attribute, dataset, finish, last_path, running
from runs import solve as solve_file
from shock_tubes import BLAST, SOD
from toolchain import long_run, run

WAVES = {
    "rho": "1 + 0.1*sin(2*pi*x)*cos(2*pi*y)",
    "u": "0.3 + 0.05*sin(2*pi*(x + y))",
    "v": "0.1*cos(2*pi*(x + 1*z))",
    "w": "0.05*sin(2*pi*y)",
    "p": "1 + 0.05*cos(2*pi*x)",
}
SUMS = ["mass", "momentum_x", "momentum_y", "energy"]


def graded(folder, shape, cells=6, ratio=20, periodic=True, warp=0.01):
    """If it is periodic in x, the largest cells touch the smallest."""
    flat = shape in SHAPES_2D
    sides = "x" * periodic + ("y" if flat else "yz")
    return box(folder, shape, f"{cells},2" + ("" if flat else ",2"), "--grade", f"x={ratio}", "--periodic", sides,
               periodic=False, warp=warp, shuffle=3)


def level_count(result):
    return attribute(result.snapshot, "level_count")


def difference(result, other):
    return np.abs(dataset(result.snapshot) - dataset(other.snapshot)).max()


def check(mesh, *words):
    """The summary and the log of --check, for the case that was last solved on the mesh."""
    summary = mesh.parent / "summary.json"
    log = solve_file(mesh.parent / "case.ini", "--mesh", mesh, "--check", "--summary", summary, *words).stderr
    return json.loads(summary.read_text()), log


@pytest.mark.parametrize("viscosity", [0, 0.002])
@pytest.mark.parametrize("shape", ["mixed", "mixed2d"])
def test_levels_conserve_and_agree_with_one_level(tmp_path, shape, viscosity):
    mesh = graded(tmp_path, shape, cells=10, ratio=30)
    case = {"initial": fitted(WAVES, shape), "gas": {"viscosity": viscosity}}
    time = {"end": 0.01 if shape == "mixed" else 0.1}
    result = solve(mesh, 2, time={**time, "levels": 8}, **case)
    assert level_count(result) >= 3
    for name in SUMS:
        assert np.ptp(result.monitor[name]) < 2e-14
    single = solve(mesh, 2, name="one", time={**time, "levels": 1}, **case)
    change = np.abs(dataset(single.snapshot) - dataset(tmp_path / "one_000000.h5")).max()
    assert difference(result, single) < 0.01 * change


def test_levels_converge_at_second_order(tmp_path):
    mesh = graded(tmp_path, "mixed2d", cells=10, ratio=30)
    case = {"initial": fitted(WAVES, "quad"), "gas": {"viscosity": 0.002}}
    time = {"end": 0.04, "levels": 4}
    results = [solve(mesh, 2, name=f"in{count}", time={**time, "dt": 0.04 / count}, **case) for count in (16, 32, 64)]
    assert all(level_count(result) == 4 for result in results)
    assert difference(*results[:2]) > 3.5 * difference(*results[1:])


@pytest.mark.parametrize("shape", SHAPES_2D + SHAPES_3D)
def test_noise_on_a_free_stream_stays_noise(tmp_path, shape):
    """At the very limit that the sharp rule gives, which the default step stays a tenth below."""
    mesh = graded(tmp_path, shape, cells=4 if shape in SHAPES_3D else 8, ratio=20, periodic=False)
    stream = fitted(UNIFORM, shape)
    result = solve(mesh, 2 if shape in SHAPES_2D else 1, exact=stream, initial=stream, gas={"viscosity": 0.02},
                   boundaries={"x*": {"type": "farfield"}},
                   time={"steps": 25, "levels": 4, "rule": "sharp", "cfl": 1})
    assert level_count(result) > 1 and result.drift() < 1e-11


@pytest.mark.parametrize("shape", ["quad", "tri"])
def test_diffusion_is_stable_at_degree_one(tmp_path, shape):
    mesh = box(tmp_path, shape, 8, periodic=False, warp=0)
    for rule in "cautious", "sharp":
        result = solve(mesh, 1, initial={"rho": 1, "p": "1 + 1e-9*sin(1e4*x*y)"}, gas={"viscosity": 1e4},
                       boundaries={"*": {"type": "wall"}}, time={"steps": 150, "rule": rule})
        assert result.monitor["min_p"][-1] > 1 - 1e-8


@pytest.mark.parametrize("cells", [QUAD, TRIANGLES], ids=["quad", "tri"])
@pytest.mark.parametrize("degree", [1, 3])
def test_the_sharp_rule_is_stable_for_diffusion_on_a_skewed_mesh(tmp_path, cells, degree):
    mesh = mapped(tmp_path, "skewed", (8, 8), lambda s, r: (s + r, r), ["wall"] * 4, cells)
    result = solve(mesh, degree, initial={"rho": 1, "p": "1 + 1e-9*sin(1e4*x*y)"}, gas={"viscosity": 1e4},
                   boundaries={"*": {"type": "wall"}}, time={"steps": 60, "rule": "sharp"})
    assert result.monitor["min_p"][-1] > 1 - 1e-8


def test_levels_are_the_default_only_where_they_pay(tmp_path):
    mesh = graded(tmp_path, "quad", cells=24, ratio=100, periodic=False)
    case = {"initial": fitted(WAVES, "quad"), "boundaries": {"x*": {"type": "slip"}}}
    result = solve(mesh, 2, time={"end": 0.02}, **case)
    summary, log = check(mesh)
    assert summary["levels"] >= 4 and summary["expected_gain"] > 1.5 and f"{summary['levels']} levels" in log
    assert level_count(result) == summary["levels"]
    for word in "time.steps=5", "time.dt=1e-5", "scheme.riemann=none", "time.control=error", "time.levels=1":
        assert check(mesh, word)[0]["levels"] == 1
    assert check(mesh, "time.levels=3", "time.steps=5")[0]["levels"] == 3
    interval = summary["first_dt"] / 3
    assert check(mesh, f"output.monitor_interval={interval}")[0]["first_dt"] <= interval * (1 + 1e-12)
    uniform = box(tmp_path, "mixed2d", 8, "--periodic", "y", periodic=False)
    assert check(uniform)[0]["levels"] == 1


@long_run
def test_a_check_of_a_large_mesh_estimates_from_a_sample(tmp_path):
    mesh = box(tmp_path, "tri", "240,220", "--grade", "x=50", periodic=False, warp=0)
    case = {"initial": {"rho": 1, "p": 1}, "boundaries": {"*": {"type": "slip"}}}
    result = solve(mesh, 1, time={"steps": 0, "levels": 8}, **case)
    summary, log = check(mesh)
    assert "sample" in log and summary["levels"] == level_count(result)
    assert summary["first_dt"] == pytest.approx(result.monitor["dt"][0], rel=0.05)


@pytest.mark.parametrize(
    "sections",
    [
        {"boundary.xmin": {"type": "wall", "v": "0.2*sin(9*t)"}, "source": {"rhoe": "0.3*cos(7*t)*x"}},
        {"boundary.xmax": {"type": "outflow", "p": 1, "reflecting": "no"}, "source": {"gravity": "-0.2, 0"}},
        {"boundary.xmin": {"type": "outflow", "p": "1 + 0.02*t", "reflecting": "no"}, "source": {"rhou": "-rho*u"}},
        {"gas": {"viscosity": 1e-4, "subgrid": "vreman"}, "sponge": {"strength": "5*x"}},
        {"scheme": {"viscous": "br2"}},
        {"scheme": {"volume_flux": "weak"}},
    ],
)
def test_other_features_and_averages_agree_with_one_level(tmp_path, sections):
    mesh = graded(tmp_path, "mixed2d", cells=12, periodic=False)
    case = {"initial": fitted({**WAVES, "u": "0.05*sin(pi*x)"}, "quad"), "gas": {"viscosity": 5e-4},
            "boundary.x*": {"type": "slip"}, "average": {"start": 0.03}, **sections}
    result = solve(mesh, 3, time={"end": 0.1}, **case)
    single = solve(mesh, 3, name="one", time={"end": 0.1, "levels": 1}, **case)
    assert level_count(result) >= 3 and difference(result, single) < 2e-4
    assert np.abs(dataset(result.snapshot, "averages") - dataset(single.snapshot, "averages")).max() < 2e-4


def test_a_stiff_source_shortens_the_coarse_steps(tmp_path):
    mesh = graded(tmp_path, "quad", cells=12, ratio=50)
    result = solve(mesh, 2, initial={"rho": 1, "u": 0.1, "p": 1}, source={"force": "-2000*rho*u, 0"},
                   time={"end": 0.02, "levels": 8})
    assert abs(result.monitor["momentum_x"][-1]) < 1e-12 and not attribute(result.snapshot, "shock_capturing")


@pytest.mark.parametrize("tube, start", [(SOD, 0.1), (BLAST, 0.3)], ids=["sod", "blast"])
def test_a_shock_crosses_the_levels(tmp_path, tube, start):
    mesh = box(tmp_path, "quad", "48,1", "--upper", "1,0.1", "--grade", "x=16", "--periodic", "y", periodic=False,
               warp=0)
    result = tube.solve(mesh, start, time={"levels": 8})
    single = tube.solve(mesh, start, name="one", time={"levels": 1})
    assert level_count(result) >= 3
    assert tube.errors(result, 0.1, start)[0] < 1.1 * tube.errors(single, 0.1, start)[0]


@pytest.mark.parametrize("kind, ranks", [("lines", 1), ("stress", 2)])
def test_capturing_comes_on_by_itself_and_conserves(tmp_path, kind, ranks):
    mesh = box(tmp_path, "quad", "24,1", "--upper", "1,0.2", "--grade", "x=12", warp=0)
    result = solve(mesh, 3, initial={"rho": 1, "u": "sin(2*pi*x)", "p": 0.3}, time={"end": 0.3, "levels": 8},
                   scheme={"shock_viscosity": kind}, ranks=ranks)
    assert attribute(result.snapshot, "shock_capturing") and level_count(result) > 1
    assert np.ptp(result.monitor["mass"]) < 1e-14 and np.ptp(result.monitor["energy"]) < 1e-14


HEATED = """\
[mesh]
file = {mesh}
[gas]
viscosity = 1e-4
[scheme]
degree = 2
[initial]
rho = 1
v = 0.05*sin(2*pi*y)*sin(pi*x)
p = 1
[source]
rhoe = 2500*x^2
[boundary.xmin]
type = slip
[boundary.xmax]
type = outflow
p = 1 + 800*t
reflecting = no
[time]
end = 0.24
[output]
monitor_interval = 0
snapshot_interval = 0.12
"""


@pytest.fixture(name="heated")
def heated_case(tmp_path):
    """The speed of sound rises tenfold in the large cells."""
    case = tmp_path / "case.ini"
    case.write_text(HEATED.format(mesh=graded(tmp_path, "mixed2d", cells=24, ratio=40, periodic=False)))
    return case


@long_run
def test_levels_follow_the_flow_on_any_ranks_and_resume_to_the_last_bit(heated, tmp_path):
    first, middle, last = (path for path in solve_file(heated).stdout.split() if path.endswith(".h5"))
    assert attribute(first, "level_count") > 1 and (dataset(first, "levels") != dataset(last, "levels")).any()
    assert_same_state(last_path(solve_file(heated, "--restart", middle, f"output.prefix={tmp_path}/again")), last)
    for ranks in 5, 2:
        spread = last_path(solve_file(heated, f"output.prefix={tmp_path}/on{ranks}", ranks=ranks))
        assert np.array_equal(dataset(spread, "levels"), dataset(last, "levels"))
        assert_same_state(spread, last, 1e-9)
    again = solve_file(heated, "--restart", tmp_path / "on2_000001.h5", f"output.prefix={tmp_path}/more", ranks=2)
    assert_same_state(last_path(again), spread)


def test_a_signal_and_the_wall_limit_stop_a_run_with_levels(heated):
    words = ("source.rhoe=0", "boundary.xmax.p=1", "time.end=1e9", "output.snapshot_interval=1e9")
    with running(heated, *words) as process:
        process.send_signal(signal.SIGUSR1)
        stopped = finish(process)
    assert stopped.returncode == 75 and attribute(last_path(stopped), "level_count") > 1
    step = attribute(last_path(stopped), "step")
    late = solve_file(heated, *words, "--restart", "auto", "--wall-limit", "0.01", status=75)
    assert attribute(last_path(late), "step") == step + 1


def test_levels_are_refused_with_an_error_estimate(heated):
    result = run("solve", heated, "--check", "--set", "time.levels=3", "--set", "time.control=error", status=2)
    assert "levels" in result.stderr and "control = error" in result.stderr
