"""The default step, which follows the stability limit that a noise trial measures."""

import json

import h5py
import numpy as np
import pytest
from flows import box
from runs import assert_same_state, attribute, dataset, last_path, solve
from toolchain import long_run

CASE = """\
[mesh]
file = {mesh}
[scheme]
degree = 3
[initial]
rho = 1 + 0.1*sin(2*pi*(x + y))
u = 0.8
v = 0.5
p = 1/1.4
[time]
end = 4
"""
STREAM = ("initial.rho=1 + 1e-13*sin(1e4*x*y)", "output.monitor_interval=0")


def make_case(folder, shape, cells, *words):
    case = folder / "case.ini"
    case.write_text(CASE.format(mesh=box(folder, shape, cells, *words, warp=0)))
    return case


def outcome(case, *words, **options):
    """The summary, with the last snapshot's path and the log."""
    path = case.parent / "summary.json"
    prefix = f"output.prefix={case.parent}/run{len(list(case.parent.iterdir()))}"
    result = solve(case, *words, prefix, "--summary", path, **options)
    return {**json.loads(path.read_text()), "snapshot": last_path(result), "log": result.stderr}


def noise(result):
    return np.abs(dataset(result["snapshot"]) - dataset(f"{result['prefix']}_000000.h5")).max()


@pytest.mark.parametrize("shape, viscosity", [("quad", 0), ("tri", 0.004)])
def test_the_default_takes_less_work_than_either_control(tmp_path, shape, viscosity):
    case = make_case(tmp_path, shape, 8 if shape == "quad" else 6)
    default, *others = (outcome(case, f"gas.viscosity={viscosity}", *words)
                        for words in ([], ["time.control=error"], ["time.levels=1"]))
    assert default["stretch"] > 1.3 and default["steps_overtaken"] == 0
    for other in others:
        assert default["rhs_evaluations"] < other["rhs_evaluations"]
        assert np.abs(dataset(default["snapshot"]) - dataset(other["snapshot"])).max() < 2e-4


@pytest.mark.parametrize("words", [(), ("--upper", "1,0.05"), ("--grade", "x=30")], ids=["even", "flat", "graded"])
@pytest.mark.parametrize("viscosity", [0, 0.02])
def test_noise_stays_noise_at_the_measured_step(tmp_path, words, viscosity):
    case = make_case(tmp_path, "mixed2d", "12,4", *words)
    first_dt = json.loads(checked(case, f"gas.viscosity={viscosity}"))["first_dt"]
    result = outcome(case, *STREAM, f"gas.viscosity={viscosity}", f"time.end={200 * first_dt}")
    assert result["stretch"] > 1 and result["steps_overtaken"] == 0 and noise(result) < 1e-11


def checked(case, *words):
    solve(case, *words, *STREAM, "--check", "--summary", case.parent / "check.json")
    return (case.parent / "check.json").read_text()


@pytest.mark.parametrize("word", ["time.cfl=0.9", "time.steps=300", "time.levels=1", "scheme.riemann=none",
                                  "time.rule=sharp", "scheme.shock_capturing=on", "time.end=0.1"])
def test_given_steps_shocks_and_short_runs_keep_to_the_rule(tmp_path, word):
    result = outcome(make_case(tmp_path, "quad", 4), word)
    assert result["limit_trials"] == 0 and result["stretch"] == 1


@long_run
@pytest.mark.parametrize("words", [(), ("--grade", "x=30")], ids=["even", "graded"])
def test_measured_steps_are_the_same_on_any_ranks_and_after_a_restart(tmp_path, words):
    case = make_case(tmp_path, "mixed2d", "12,4", *words)
    end = 1.2 if words else 2.4
    heating = ("source.rhoe=3", f"time.end={end}", f"output.snapshot_interval={end / 3}")
    whole = outcome(case, *heating)
    middle = f"{whole['prefix']}_000001.h5"
    assert whole["limit_trials"] > 1 and attribute(middle, "stretch") > 1
    assert (whole["levels"] > 1) == bool(words)
    assert_same_state(outcome(case, *heating, "--restart", middle)["snapshot"], whole["snapshot"])
    spread = outcome(case, *heating, ranks=3)
    assert spread["steps"] == whole["steps"]
    assert_same_state(spread["snapshot"], whole["snapshot"], 1e-10)


def test_a_step_that_has_become_unstable_is_caught(tmp_path):
    """As if the trial had erred."""
    case = make_case(tmp_path, "quad", 6)
    first = outcome(case, *STREAM, "initial.u=0.4", "initial.v=0")
    with h5py.File(first["snapshot"], "r+") as file:
        file.attrs["stretch"] *= 1.25
    result = outcome(case, *STREAM, "time.end=20", "--restart", first["snapshot"])
    assert result["steps_overtaken"] == 1 and not result["shock_capturing"] and result["stretch"] < first["stretch"]
    assert np.abs(dataset(result["snapshot"]) - dataset(first["snapshot"])).max() < 1e-6


def test_the_default_is_stable_where_the_cautious_rule_is_too_bold(tmp_path):
    case = make_case(tmp_path, "tet", 1, "--upper", "1,1,0.02")
    words = (*STREAM, "initial.u=0", "initial.v=0", "scheme.riemann=rusanov", "time.end=0.4")
    assert noise(outcome(case, *words, "time.scheme=carpenter-kennedy")) < 1e-11
    kept = outcome(case, *words, "time.levels=1")
    assert noise(kept) > 1e-6 and "cfl = 0.8" in kept["log"]
