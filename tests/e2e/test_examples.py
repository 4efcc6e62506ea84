"""Runs a short version of each example through its own script."""

import json
import math
import re

import numpy as np
import pytest
from bodies import rayleigh_pressure
from runs import attribute
from toolchain import ROOT, long_run, run, run_script, table


def run_example(name, folder, *settings, **env):
    """The script's standard output. Results go to folder/out."""
    options = [word for setting in settings for word in ("--set", setting)]
    output = run_script(ROOT / "examples" / name / "run", *options, cwd=folder, env=env).stdout
    assert (folder / "out" / f"{name}_000001.vtu").exists() or (folder / "out" / f"{name}_000001.pvtu").exists()
    return output


def mesh_facts(name, folder):
    return json.loads(run("mesh", "info", folder / "out" / f"{name}_mesh.h5", "--json").stdout)


def shapes(facts):
    return {shape for shape, count in facts["elements"].items() if count}


@long_run
def test_the_sphere_approaches_potential_flow(tmp_path):
    output = run_example("sphere", tmp_path, "scheme.degree=2")
    facts = mesh_facts("sphere", tmp_path)
    assert shapes(facts) == {"hex", "prism", "pyramid", "tet"} and facts["order"] == 2
    assert not attribute(tmp_path / "out/sphere_000001.h5", "shock_capturing")
    angle, computed, _ = np.loadtxt(output.splitlines()[-7:]).T
    assert computed == pytest.approx(1 - 2.25 * np.sin(np.radians(angle)) ** 2, abs=0.15)


@long_run
def test_the_aerofoil_has_the_published_forces(tmp_path):
    output = run_example("aerofoil", tmp_path)
    forces = {name: float(value) for name, value in re.findall(r"^(c[ld]),(.+)", output, re.M)}
    assert forces == pytest.approx({"cl": 0.3517, "cd": 0.0226}, rel=0.015)
    assert (tmp_path / "out/aerofoil_cp.svg").exists()


@long_run
def test_the_aircraft_lifts_and_brings_the_air_to_rest_at_its_nose(tmp_path):
    output = run_example("aircraft", tmp_path, "scheme.degree=1")
    facts = mesh_facts("aircraft", tmp_path)
    assert shapes(facts) == {"hex", "prism", "pyramid", "tet"} and facts["order"] == 2
    assert set(facts["boundaries"]) == {"fuselage", "wing", "tail", "symmetry", "farfield"}
    assert 0.15 < float(re.search(r"^cl,(.+)", output, re.M)[1]) < 0.35
    nose = table((tmp_path / "out/aircraft_probes.csv").read_text())["nose_p"][-1]
    assert nose == pytest.approx(22632 * (1 + 0.2 * 0.8**2) ** 3.5, rel=0.1)


@long_run
def test_the_cylinder_has_drag_from_pressure_and_friction(tmp_path):
    output = run_example("cylinder", tmp_path, "constants.mach=0.3", "scheme.degree=2", "time.end=4", REFINE="0.7")
    assert shapes(mesh_facts("cylinder", tmp_path)) == {"quad", "tri"}
    forces = {name: values[-1] for name, values in table((tmp_path / "out/cylinder_forces.csv").read_text()).items()}
    assert 1 < forces["cd"] < 1.8
    assert float(re.search(r"^cd,([^,]+),", output, re.M)[1]) == pytest.approx(forces["cd"], rel=0.1)
    assert 0.15 < forces["fx_viscous"] / forces["fx"] < 0.4


@long_run
def test_the_duct_passes_on_what_enters(tmp_path):
    output = run_example("duct", tmp_path, "scheme.degree=2", "time.end=180", CELLS="2")
    assert mesh_facts("duct", tmp_path)["volume"] == pytest.approx(0.5 * (4 + 0.75 * math.pi), rel=1e-4)
    inflow, outflow = map(float, re.findall(r"^mass_flow,([^,]+),", output, re.M))
    assert inflow < -0.02 and outflow == pytest.approx(-inflow, rel=1e-3)


@long_run
def test_the_steady_duct_balances_to_its_tolerance(tmp_path):
    settings = "scheme.degree=2", "steady.tolerance=1e-8", "boundary.inlet.total_pressure=1.1*ambient"
    output = run_example("duct", tmp_path, *settings, CELLS="2")
    inflow, outflow = map(float, re.findall(r"^mass_flow,(.+)", output, re.M))
    assert inflow < -0.02 and outflow == pytest.approx(-inflow, rel=1e-6)


@long_run
def test_the_step_brings_the_stream_to_rest_behind_a_normal_shock(tmp_path):
    output = run_example("step", tmp_path, "scheme.degree=2", "time.end=2", REFINE="0.6")
    assert shapes(mesh_facts("step", tmp_path)) == {"quad", "tri"}
    assert table("\n".join(output.splitlines()[-2:]))["p"][0] == pytest.approx(rayleigh_pressure(3), rel=0.05)


def test_a_failure_of_the_solver_is_the_status_of_the_script(tmp_path):
    script = ROOT / "examples/duct/run"
    run_script(script, "--set", "time.control=", "--set", "time.dt=10", cwd=tmp_path, env={"CELLS": "2"}, status=3)
