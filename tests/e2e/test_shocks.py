"""Shock capturing: its answers, what it keeps, and when it comes on."""

import numpy as np
import pytest
import runs
from bodies import TRIANGLES, blunt_body, rayleigh_pressure
from flows import SHAPES_2D, box, solve
from shock_tubes import BLAST, LEBLANC, RAREFACTIONS, SOD, Tube, tube_mesh
from toolchain import long_run, run

COMES_ON = "shock capturing comes on"
SLIP = {"*": {"type": "slip"}}
EXPLOSION = {"rho": 1, "p": "(x - 0.4)^2 + (y - 0.45)^2 + z^2 < 0.1 ? 100 : 1"}
# It breaks at t = 0.44.
LOUD_WAVE = {
    "rho": "(1 + 0.3*sin(2*pi*x))^(1/1.4)",
    "u": "5*sqrt(1.4)*((1 + 0.3*sin(2*pi*x))^(1/7) - 1)",
    "p": "1 + 0.3*sin(2*pi*x)",
}


@pytest.mark.parametrize(
    "shape, start", [("quad", 0.5), ("mixed2d", 0.507), pytest.param("prism", 0.507, marks=long_run)]
)
def test_sod(tmp_path, shape, start):
    mesh, width = tube_mesh(tmp_path, shape, 50)
    result = SOD.solve(mesh, start)
    error, variation = SOD.errors(result, width, start, shape in SHAPES_2D)
    assert error < 6e-3 and variation < 1.2
    assert result.log.count(COMES_ON) == 1


@long_run
@pytest.mark.parametrize("tube, start", [(BLAST, 0.5), (LEBLANC, 0.33), (RAREFACTIONS, 0.5)])
def test_extreme_tubes_converge(tmp_path, tube, start):
    errors = []
    for cells in 20, 60:
        mesh, width = tube_mesh(tmp_path, "tri", cells)
        errors.append(tube.errors(tube.solve(mesh, start), width, start)[0])
    assert errors[1] < 0.7 * errors[0]


def test_streams_that_collide_at_mach_8_have_their_shocks_in_place(tmp_path):
    tube = Tube((1, 10, 1), (1, -10, 1), 0.1)
    line = tube.solve(tube_mesh(tmp_path, "quad", 30)[0]).probe("--line", "0,0.01:1,0.01:601")
    assert np.mean(line["rho"] > 3.3) == pytest.approx(np.mean(tube.density(line["x"], 0.5) > 3.3), abs=0.02)


@long_run
def test_sedov_s_blast_on_tets(tmp_path):
    radius, energy, end = 0.3, 0.851, 0.5
    pressure = 0.4 * energy / (4 / 3 * np.pi * radius**3)
    initial = {"rho": 1, "p": f"x^2 + y^2 + z^2 < {radius}^2 ? {pressure} : 1e-5"}
    mesh = box(tmp_path, "tet", 5, periodic=False, warp=0)
    result = solve(mesh, 2, initial=initial, boundaries=SLIP, time={"end": end})
    assert result.monitor["energy"][-1] == pytest.approx(energy / 8, rel=1e-3)
    for corner in "1,0.01,0.02", "0.02,0.1,1":
        line = result.probe("--line", f"0,0,0:{corner}:200")
        assert line["distance"][line["p"] > line["p"].max() / 2].max() == pytest.approx(end**0.4, abs=0.1)


@long_run
def test_a_blunt_body_at_mach_5(tmp_path):
    boundaries = {"body": {"type": "slip"}, "far": {"type": "farfield"}}
    result = solve(blunt_body(tmp_path, (20, 10)), 2, freestream={"mach": 5}, boundaries=boundaries, time={"end": 5})
    assert result.probe("--point", "-1,0")["p"][0] == pytest.approx(rayleigh_pressure(5), rel=0.01)
    # A carbuncle would break the symmetry, and bring the gas to rest away from the nose.
    across = result.probe("--line", "-1.2,-0.5:-1.2,0.5:20")
    assert across["rho"] == pytest.approx(across["rho"][::-1], rel=1e-2) and across["u"].min() > 0.5
    # The far field does not reach back into a flow that leaves supersonically.
    assert np.all(np.diff(result.probe("--line", "-0.6,1.5:0,1.5:7")["p"]) < 0)


@pytest.mark.parametrize("kind", ["lines", "stress"])
@pytest.mark.parametrize("shape, viscosity", [("mixed", 0), ("mixed2d", 0.01)])
def test_a_closed_box_keeps_mass_and_energy_and_loses_entropy_on_any_ranks_and_vectors(
    tmp_path, shape, viscosity, kind
):
    mesh = box(tmp_path, shape, 2 if shape == "mixed" else 6, periodic=False, warp=0.02, shuffle=1)
    case = {"initial": EXPLOSION, "gas": {"viscosity": viscosity}, "boundaries": {"*": {"type": "wall"}},
            "scheme": {"shock_viscosity": kind},
            "time": {"steps": 20}, "output": {"monitor_interval": 0}}
    alone = solve(mesh, 3, name="alone", **case)
    for name in "mass", "energy":
        assert alone.monitor[name] == pytest.approx(alone.monitor[name][0], rel=1e-13, abs=0)
    assert np.all(np.diff(alone.monitor["entropy"]) < 0)
    narrow = {"ESDG_ISA": "baseline"}
    has_narrow = run("solve", "--version", env=narrow, status=None).returncode == 0
    runs.assert_same_state(solve(mesh, 3, ranks=3, env=narrow if has_narrow else None, **case).snapshot,
                           alone.snapshot, 1e-8)


def test_a_trace_may_have_no_state_between_the_nodes_of_a_turned_face(tmp_path):
    initial = {"rho": "1 + 0.01*sin(2*pi*x)", "u": "0.02*cos(2*pi*y)", "p": "1 + 0.9*tanh(200*(x - 0.41))"}
    mesh = box(tmp_path, "mixed", 2, warp=0, shuffle=2)
    monitor = solve(mesh, 3, initial=initial, time={"steps": 5}, output={"monitor_interval": 0}, ranks=2).monitor
    assert np.ptp(monitor["mass"]) < 1e-14 and np.ptp(monitor["energy"]) < 1e-13
    assert np.all(np.diff(monitor["entropy"]) < 0)


def test_a_dense_gas_at_the_apex_of_a_pyramid_is_accepted_at_degree_1(tmp_path):
    inside = "(x - 0.4)^2 + (y - 0.5)^2 < 0.09"
    initial = {"rho": f"{inside} ? 100 : 1", "p": f"{inside} ? 1e5 : 1"}
    mesh = box(tmp_path, "mixed", 2, warp=0.02, shuffle=168)
    mass = solve(mesh, 1, initial=initial, time={"steps": 2}).monitor["mass"]
    assert mass[-1] == pytest.approx(1 + 99 * np.pi * 0.09, rel=0.02)


@pytest.mark.parametrize("shape", ["mixed2d", "mixed"])
def test_a_jump_in_the_first_state_has_its_mass(tmp_path, shape):
    mesh = box(tmp_path, shape, 2, periodic=False, warp=0)
    result = solve(mesh, 3, initial={"rho": "x + 0.3*y < 0.6 ? 8 : 1", "p": 1}, boundaries=SLIP)
    assert result.monitor["mass"][0] == pytest.approx(1 + 7 * 0.45, rel=1e-6)


def test_auto_changes_nothing_until_a_shock_forms_and_then_stays_on(tmp_path):
    mesh = box(tmp_path, "quad", "20,1", "--upper", "1,0.05", warp=0)
    off = solve(mesh, 3, name="off", initial=LOUD_WAVE, scheme={"shock_capturing": "off"}, time={"end": 0.35})
    runs.assert_same_state(solve(mesh, 3, name="early", initial=LOUD_WAVE, time={"end": 0.35}).snapshot, off.snapshot)
    whole = solve(mesh, 3, name="whole", initial=LOUD_WAVE, time={"steps": 320})
    assert solve(mesh, 3, initial=LOUD_WAVE, time={"steps": 300}).log.count(COMES_ON) == 1
    resumed = runs.solve(tmp_path / "case.ini", "--mesh", mesh, "time.steps=320", "--restart", "auto")
    assert COMES_ON not in resumed.stderr
    runs.assert_same_state(runs.last_path(resumed), whole.snapshot)


def test_a_smooth_supersonic_stream_is_left_alone(tmp_path):
    mesh = box(tmp_path, "mixed2d", 4, periodic=False)
    stream = {"rho": 1, "u": 4, "v": 0, "p": 1}
    case = {"initial": {**stream, "rho": "1 + 0.1*sin(pi*x)"}, "boundaries": {"*": {"type": "farfield", **stream}},
            "time": {"steps": 10}}
    off = solve(mesh, 3, name="off", scheme={"shock_capturing": "off"}, **case)
    runs.assert_same_state(solve(mesh, 3, **case).snapshot, off.snapshot)


def test_a_bow_shock_resumes_to_the_last_bit(tmp_path):
    mesh = blunt_body(tmp_path, (8, 5), TRIANGLES)
    case = {"freestream": {"mach": 3}, "boundaries": {"body": {"type": "slip"}, "far": {"type": "farfield"}}}
    whole = solve(mesh, 2, name="whole", time={"steps": 60}, **case)
    solve(mesh, 2, time={"steps": 30}, **case)
    resumed = runs.solve(tmp_path / "case.ini", "--mesh", mesh, "time.steps=60", "--restart", "auto")
    runs.assert_same_state(runs.last_path(resumed), whole.snapshot)


def test_auto_stays_off_without_dissipation(tmp_path):
    mesh = box(tmp_path, "quad", 4, warp=0)
    initial = {"rho": "x < 0.5 ? 1 : 0.7", "p": "x < 0.5 ? 1 : 0.7"}
    assert COMES_ON not in solve(mesh, 2, initial=initial, scheme={"riemann": "none"}, time={"steps": 5}).log


@long_run
def test_auto_stays_off_in_under_resolved_turbulence(tmp_path):
    mesh = box(tmp_path, "hex", 4, "--upper", "2*pi,2*pi,2*pi", warp=0)
    initial = {"preset": "taylor-green", "mach": 0.5}
    assert COMES_ON not in solve(mesh, 3, initial=initial, gas={"viscosity": 1 / 1600}, time={"end": 12}).log


@pytest.mark.parametrize("kind", ["lines", "stress"])
def test_smooth_flow_has_the_design_order_with_capturing_on(tmp_path, kind):
    case = {"initial": {"preset": "manufactured"}, "time": {"dt": 1e-4, "steps": 20},
            "scheme": {"shock_capturing": "on", "shock_viscosity": kind}}
    coarse, fine = (solve(box(tmp_path, "mixed2d", count, warp=0.02), 3, **case).drift() for count in (16, 32))
    assert np.log2(coarse / fine) > 3.5


def test_a_resolved_flow_is_left_alone_with_capturing_on(tmp_path):
    mesh = box(tmp_path, "mixed2d", 12, warp=0.02)
    case = {"initial": {"preset": "manufactured"}, "time": {"dt": 5e-4, "steps": 20}}
    on, off = (solve(mesh, 3, scheme={"shock_capturing": choice}, **case).drift() for choice in ("on", "off"))
    assert on == pytest.approx(off, rel=1e-6)


def test_too_large_a_step_gives_the_right_answer_or_none(tmp_path):
    mesh, width = tube_mesh(tmp_path, "tri", 50)
    for time in {"cfl": 3}, {"dt": 2e-3}:
        error, variation = SOD.errors(SOD.solve(mesh, time=time), width)
        assert error < 6e-3 and variation < 1.2
    result = runs.solve(tmp_path / "case.ini", "--mesh", mesh, "time.dt=0.01", "--force", status=3)
    assert "too large for shock capturing" in runs.error_of(result)
