"""Open boundaries and sponges, on flows whose outcome is known."""

import math

import pytest
from flows import UNIFORM, box, fitted, solve
from toolchain import long_run

SIDES = {"y*": {"type": "slip"}}


def channel(folder):
    return box(folder, "mixed2d", 2, periodic=False, warp=0.01)


@long_run
@pytest.mark.parametrize("viscosity", [0, 0.001])
def test_total_conditions_and_back_pressure_set_the_isentropic_flow(tmp_path, viscosity):
    temperature = 0.9 ** (2 / 7)
    exact = {"rho": 0.9 / temperature, "u": math.sqrt(7 * (1 - temperature)), "p": 0.9}
    ends = {
        "xmin": {"type": "inflow", "total_pressure": 1, "total_temperature": 1},
        "xmax": {"type": "outflow", "p": 0.9},
    }
    case = {"exact": exact, "gas": {"viscosity": viscosity}, "boundaries": {**ends, **SIDES}}
    assert solve(channel(tmp_path), 2, initial={"rho": 1, "p": 1}, time={"end": 60}, **case).drift() < 1e-6


def test_a_supersonic_stream_flushes_the_channel_and_ignores_the_back_pressure(tmp_path):
    stream = {"rho": 1.2, "u": 3, "p": 1.1}
    ends = {"xmin": {"type": "supersonic-inflow", **stream}, "xmax": {"type": "outflow", "p": 5}}
    case = {"initial": {"rho": 1, "u": 2.8, "p": 1}, "exact": stream, "boundaries": {**ends, **SIDES}}
    assert solve(channel(tmp_path), 2, time={"end": 4}, **case).drift() < 1e-8


def test_boundary_values_follow_the_time_of_each_stage(tmp_path):
    wave = {"rho": "1 + 0.1*sin(3*(x - 0.8*t) + y)", "u": 0.8, "p": 1}
    case = {
        "initial": {**wave, "rho": "1 + 0.1*sin(3*x + y)"},
        "exact": wave,
        "boundaries": {"*": {"type": "farfield"}},
    }
    assert solve(box(tmp_path, "mixed2d", 2, periodic=False, warp=0), 7, time={"end": 0.5}, **case).drift() < 1e-7


@pytest.mark.parametrize("flux", ["chandrashekar", "ranocha", "pirozzoli", "weak"])
def test_every_boundary_keeps_the_uniform_flow_that_fits_it(tmp_path, flux):
    stream = {**UNIFORM, "u": 2, "v": 0, "w": 0}
    total_temperature = stream["p"] + 4 / 7
    total_pressure = stream["p"] * (total_temperature / stream["p"]) ** 3.5
    boundaries = {
        "xmin": {"type": "inflow", "total_pressure": total_pressure, "total_temperature": total_temperature},
        "xmax": {"type": "outflow", "p": stream["p"]},
        "ymin": {"type": "wall", "u": 2},
        "ymax": {"type": "wall", "u": 2, "temperature": stream["p"]},
        "zmin": {"type": "symmetry"},
        "zmax": {"type": "farfield"},
    }
    mesh = box(tmp_path, "mixed", 2, periodic=False, warp=0.02, shuffle=1)
    case = {"scheme": {"volume_flux": flux}, "gas": {"viscosity": 0.01}, "boundaries": boundaries}
    assert solve(mesh, 2, initial=stream, time={"steps": 5}, **case).drift() < 2e-12


@pytest.mark.parametrize("shape", ["mixed", "mixed2d"])
def test_a_sponge_draws_the_state_to_its_target(tmp_path, shape):
    mesh = box(tmp_path, shape, 2, warp=0.02)
    target = fitted({"rho": 2, "u": 0.1, "p": 3}, shape)
    mass = solve(
        mesh, 2, initial={"rho": 1, "p": 1}, sponge={"strength": 5, **target}, time={"end": 0.1, "dt": 0.005}
    ).monitor["mass"]
    assert mass[-1] / mass[0] == pytest.approx(2 - math.exp(-0.5), rel=1e-6)
