"""Steady states by Newton's method, at default settings."""

import json
import re
import signal
import sys

import numpy as np
import pytest
from bodies import QUAD, TRIANGLES, blunt_body, circle, mapped, rayleigh_pressure, unstructured_blunt_body
from flows import SHAPES_2D, SHAPES_3D, box, convert, write_ini
from runs import columns, dataset, error_of, finish, last_path, running, solve
from test_scheme_accuracy import sheared_wave
from toolchain import ROOT, long_run, run, run_script, shared, table

SLIP, WALL, FAR = {"type": "slip"}, {"type": "wall"}, {"type": "farfield"}


def write_case(mesh, degree, boundaries, **sections):
    sections = {"mesh": {"file": mesh}, "steady": {}, "scheme": {"degree": degree}, **sections}
    return write_ini(mesh.parent / "case.ini", sections, boundaries)


def converge(case, *words, name="case", **options):
    """The summary, with the last snapshot and the log."""
    prefix = case.parent / name
    words = words if "--restart" in words else (*words, "--force")
    result = solve(case, *words, f"output.prefix={prefix}", "--summary", f"{prefix}.json", **options)
    summary = json.loads(prefix.with_suffix(".json").read_text())
    assert summary["converged"] and summary["residual_drop"] <= 1e-8
    return {**summary, "snapshot": last_path(result), "log": result.stderr}


def post(command, result, *options):
    return table(run("post", command, result["snapshot"], *options).stdout)


def forces(result, boundary="aerofoil"):
    return {name: column[0] for name, column in post("forces", result, "--boundary", boundary).items()}


def aerofoil(folder, *counts):
    run_script(sys.executable, ROOT / "examples/aerofoil/mesh.py", folder / "aerofoil.msh", *counts)
    return convert(folder / "aerofoil.msh", folder)


def aerofoil_case(folder, mach=0.8, alpha=1.25, degree=2):
    boundaries = {"aerofoil": SLIP, "farfield": FAR}
    return write_case(aerofoil(folder, 24, 8), degree, boundaries, freestream={"mach": mach, "alpha": alpha})


def wave_case(mesh, dimension):
    return write_case(mesh, 2, **{**sheared_wave(dimension, 0.02), "initial": {"rho": 1, "u": 0.4, "v": -0.3, "p": 1}})


@pytest.mark.parametrize("shape", SHAPES_2D + [pytest.param(shape, marks=long_run) for shape in SHAPES_3D])
def test_a_viscous_wave_is_found_from_a_uniform_state(tmp_path, shape):
    is_flat = shape in SHAPES_2D
    mesh = box(tmp_path, shape, 6 if is_flat else 2, periodic=False, warp=0.03, shuffle=3)
    result = converge(wave_case(mesh, 2 if is_flat else 3))
    assert post("error", result)["l2_rho"][0] < (1e-3 if is_flat else 6e-3)
    # A wrong block would only slow it down.
    assert result["iterations"] <= 20 and result["linear_iterations"] <= 12 * result["iterations"]


@long_run
def test_the_answer_is_the_same_on_any_ranks_and_vectors(tmp_path):
    boundaries = {"body": WALL, "far": FAR}
    case = write_case(circle(tmp_path, (24, 16)), 2, boundaries, freestream={"mach": 0.2, "reynolds": 20})
    first = converge(case, name="first")
    assert forces(first, "body")["cd"] == pytest.approx(2.05, rel=0.03)
    for options in {"ranks": 3}, {"ranks": 8}, {"env": {"ESDG_ISA": "baseline"}}:
        other = converge(case, **options)
        assert np.abs(dataset(other["snapshot"]) - dataset(first["snapshot"])).max() < 1e-7


@long_run
@pytest.mark.parametrize("mach, alpha", [(0.02, 2), (0.1, 4), (0.85, 2), (1.2, 0), (2, 4)])
def test_an_aerofoil_converges_at_any_speed(tmp_path, mach, alpha):
    result = converge(aerofoil_case(tmp_path, mach, alpha))
    load = forces(result)
    assert result["shock_capturing"] == (mach > 0.5)
    if mach < 0.5:
        assert load["cl"] == pytest.approx(0.121 * alpha, rel=0.03) and abs(load["cd"]) < 2e-3
    elif mach > 1.5:
        assert load["cl"] == pytest.approx(4 * np.radians(alpha) / np.sqrt(mach**2 - 1), rel=0.15)
    else:
        assert load["cl"] > 0.05 * alpha if alpha else abs(load["cl"]) < 1e-6
    assert mach < 0.5 or load["cd"] > 0.05


@long_run
@pytest.mark.parametrize("cells", [QUAD, TRIANGLES], ids=["quads", "triangles"])
def test_a_ramp_has_the_pressure_of_its_oblique_shock(tmp_path, cells):
    def position(s, r):
        return 1.5 * s, r + (1 - r) * max(1.5 * s - 0.5, 0) * np.tan(np.radians(10))

    mesh = mapped(tmp_path, "ramp", (18, 10), position, ["ramp", "far", "far", "far"], cells)
    result = converge(write_case(mesh, 3, {"ramp": SLIP, "far": FAR}, freestream={"mach": 2}))
    assert post("probe", result, "--point", "1.3,0.25")["p"][0] == pytest.approx(1.7066, rel=0.01)


@long_run
def test_a_blunt_body_has_the_pressure_of_a_pitot_tube(tmp_path):
    case = write_case(blunt_body(tmp_path, (24, 12)), 2, {"body": SLIP, "far": FAR}, freestream={"mach": 5})
    assert post("probe", converge(case), "--point=-1.00001,0")["p"][0] == pytest.approx(rayleigh_pressure(5), rel=0.01)


@long_run
@pytest.mark.parametrize("has_quads", [False, True], ids=["triangles", "quads"])
def test_a_bow_shock_across_the_cells_has_no_carbuncle_and_one_answer_on_any_ranks(tmp_path, has_quads):
    mesh = unstructured_blunt_body(tmp_path, 0.13, has_quads)
    case = write_case(mesh, 2, {"body": SLIP, "far": FAR}, freestream={"mach": 5})
    one, three = converge(case, name="one"), converge(case, ranks=3)
    assert post("probe", one, "--point=-1.00001,0")["p"][0] == pytest.approx(rayleigh_pressure(5), rel=0.01)
    assert np.abs(dataset(three["snapshot"]) - dataset(one["snapshot"])).max() < 1e-4


@long_run
def test_a_bow_shock_is_found_with_little_memory_and_stays_in_time(tmp_path):
    sections = {"freestream": {"mach": 5}, "probes": {"nose": "-1.00001, 0"}}
    case = write_case(unstructured_blunt_body(tmp_path, 0.17, False), 2, {"body": SLIP, "far": FAR}, **sections)
    lean = converge(case, "steady.memory=2.5", name="lean")
    assert "an ILU of the means and the elements' own blocks" in lean["log"]
    solve(case, "time.end=1", "--start-from", lean["snapshot"])
    assert columns(tmp_path / "case_probes.csv")["nose_p"].mean() == pytest.approx(rayleigh_pressure(5), rel=0.01)


@long_run
def test_the_plate_has_the_drag_of_blasius(tmp_path):
    mesh = convert(shared("meshes/formats/flatplate_65x65.su2.gz"), tmp_path)
    boundaries = {"*": FAR, "wall": WALL, "symmetry": {"type": "symmetry"}, "outlet": {"type": "outflow", "p": 1}}
    sections = {"freestream": {"mach": 0.2, "reynolds": 1.3e6}, "reference": {"length": 0.3048, "area": 0.3048}}
    result = converge(write_case(mesh, 1, boundaries, **sections))
    assert forces(result, "wall")["cd"] == pytest.approx(1.328 / np.sqrt(1.3e6), rel=0.02)


def cavity(folder, lid):
    mesh = box(folder, "mixed2d", 4, "--grade", "x=5", "--grade", "y=0.2", periodic=False, warp=0)
    initial = {"rho": "1 + 0.2*x", "u": "0.1*sin(pi*x)", "p": "1 + 0.1*y"}
    return write_case(mesh, 3, {"*": WALL, "ymax": {**WALL, **lid}}, gas={"viscosity": 0.01}, initial=initial)


def test_a_driven_cavity_keeps_its_mass(tmp_path):
    converge(cavity(tmp_path, {"u": "0.3*sin(pi*x)^2", "temperature": 1.2}))
    monitor = columns(tmp_path / "case_monitor.csv")
    assert monitor["mass"][-1] == pytest.approx(monitor["mass"][0], rel=1e-12)
    assert monitor["energy"][-1] > 1.1 * monitor["energy"][0]


def test_an_insulated_box_comes_to_rest_with_its_energy(tmp_path):
    converge(cavity(tmp_path, {}))
    monitor = columns(tmp_path / "case_monitor.csv")
    assert monitor["energy"][-1] == pytest.approx(monitor["energy"][0], rel=1e-12)
    assert monitor["kinetic_energy"][-1] < 1e-14


@long_run
def test_a_box_that_is_heated_for_ever_does_not_converge(tmp_path):
    result = solve(cavity(tmp_path, {"heat_flux": 0.01}), "scheme.degree=2", status=4)
    assert re.search(r"no steady state.*largest in element \d+", error_of(result), re.S)
    assert np.isfinite(dataset(last_path(result))).all()


def nozzle(folder, mass_flow):
    def position(s, r):
        return 4 * s, r * (1 - 0.4 * np.sin(np.pi * s) ** 2)

    mesh = mapped(folder, "nozzle", (12, 3), position, ["wall", "wall", "in", "out"])
    inflow = {"type": "inflow", "total_pressure": 1, "total_temperature": 1}
    boundaries = {"wall": SLIP, "in": inflow, "out": {"type": "outflow", "mass_flow": mass_flow}}
    return write_case(mesh, 2, boundaries, initial={"rho": 1, "p": 1})


def test_an_outflow_finds_the_pressure_for_its_mass_flow(tmp_path):
    result = converge(nozzle(tmp_path, 0.3))
    assert forces(result, "out")["mass_flow"] == pytest.approx(0.3, rel=1e-4)


@long_run
def test_a_choked_mass_flow_does_not_converge(tmp_path):
    assert "choke" in error_of(solve(nozzle(tmp_path, 0.5), status=4))


@long_run
def test_a_run_goes_on_after_running_out_of_iterations_or_being_stopped(tmp_path):
    case = aerofoil_case(tmp_path)
    whole = converge(case, name="whole")
    assert "--restart auto" in error_of(solve(case, "steady.iterations=4", status=4))
    resumed = converge(case, "--restart", "auto")
    assert np.abs(dataset(resumed["snapshot"]) - dataset(whole["snapshot"])).max() < 1e-6
    with running(case, "scheme.degree=5", "--force", until="shock capturing comes on") as process:
        process.send_signal(signal.SIGUSR1)
        assert finish(process).returncode == 75
    resumed = converge(case, "--restart", "auto")
    assert "resuming from" in resumed["log"]
    assert np.abs(dataset(resumed["snapshot"]) - dataset(whole["snapshot"])).max() < 1e-6


@long_run
def test_a_polar_starts_each_angle_from_the_last_and_a_steady_flow_stays(tmp_path):
    case = aerofoil_case(tmp_path, mach=0.5, alpha=1)
    first = converge(case, name="first")
    fresh = converge(case, "freestream.alpha=2", name="fresh")
    second = converge(case, "freestream.alpha=2", "--start-from", first["snapshot"])
    lift = forces(fresh)["cl"]
    assert forces(second)["cl"] == pytest.approx(lift, rel=1e-6)
    later = solve(case, "freestream.alpha=2", "time.steps=200", "--start-from", second["snapshot"],
                  f"output.prefix={tmp_path}/later")
    assert forces({"snapshot": last_path(later)})["cl"] == pytest.approx(lift, rel=5e-3)


@long_run
def test_less_memory_takes_a_leaner_preconditioner_to_the_same_answer(tmp_path):
    mesh = box(tmp_path, "hex", 3, periodic=False)
    case = wave_case(mesh, 3)
    best = converge(case, name="best")
    for megabytes in 4.5, 0.1:
        assert "leaner" in solve(case, f"steady.memory={megabytes}", "--check").stderr
        lean = converge(case, f"steady.memory={megabytes}")
        assert np.abs(dataset(lean["snapshot"]) - dataset(best["snapshot"])).max() < 1e-6


@long_run
def test_the_preconditioner_reaches_across_ranks_and_turned_faces(tmp_path):
    case = wave_case(box(tmp_path, "mixed", 2, periodic=False, warp=0.03, shuffle=5), 3)
    one, five = converge(case, name="one"), converge(case, ranks=5)
    assert np.abs(dataset(five["snapshot"]) - dataset(one["snapshot"])).max() < 1e-7
    assert five["linear_iterations"] <= 1.3 * one["linear_iterations"]
