"""Input as people type it, files that are not what they should be, and flows that go wrong."""

import csv
import json
import os
import random
import re
import resource
import shutil

import h5py
import numpy as np
import pytest
from runs import CHANNEL, assert_same_state, attribute, columns, error_of, last_path, make_case, solve
from toolchain import run

QUOTED = re.sub(r"= (.*)", r'= "\1"', CHANNEL)
VARIANTS = {
    "bom": CHANNEL.encode("utf-8-sig"),
    "utf-16": CHANNEL.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be, no mark": CHANNEL.encode("utf-16-be"),
    "cr": CHANNEL.replace("\n", "\r").encode(),
    "tabs": re.sub(r"(?m)^", "\t", CHANNEL.replace(" = ", "\t=\t")).encode(),
    "upper case": CHANNEL.upper().replace("BOX.H5", "box.h5").encode(),
    "quotes and comments": ("# a\n; b\n" + QUOTED.replace("\n", "  # c = [d] ; it's\n")).encode(),
    "latin-1 comments": CHANNEL.replace("\n", ";é\n").encode("latin-1"),
    "fortran": CHANNEL.replace("1e-3", "1.0d-3").replace("0.3", "3.D-1").encode(),
    "long lines": CHANNEL.replace("u0 = 0.3", f";{'x' * 9000}\nu0 = 0.3{' + 0' * 2000}").encode(),
    "pasted": CHANNEL.replace(" = ", "\u00a0=\u00a0").replace("slip", "\u201cslip\u201d").rstrip().encode(),
}


@pytest.fixture
def case(tmp_path):
    return make_case(tmp_path)


def test_a_case_reads_the_same_however_it_was_saved(case, tmp_path):
    clean = last_path(solve(case, "time.steps=2"))
    for name, content in VARIANTS.items():
        (tmp_path / f"{name}.ini").write_bytes(content)
        result = solve(tmp_path / f"{name}.ini", "time.steps=2", env={"LC_ALL": "de_DE.UTF-8"})
        assert_same_state(last_path(result), clean)


@pytest.mark.parametrize("encoding, length", [("utf-16", 40), ("cp1252", 1)])
def test_names_stay_text(case, tmp_path, encoding, length):
    folder = tmp_path / 'été "à" Nîmes: 100%' / ("long " * length + "name")
    folder.mkdir(parents=True)
    shutil.copy(tmp_path / "box.h5", folder / "boîte #1.h5")
    text = CHANNEL.replace("box.h5", '"boîte #1.h5"') + 'prefix = résultats/é 1\n[probes]\nà, "b" = 0.5, 0.5\n'
    (folder / "cas.ini").write_text(text, encoding=encoding)
    result = solve(folder / "cas.ini", "time.steps=1", "--summary", folder / "s.json", ranks=2, env={"LC_ALL": "C"})
    assert last_path(result) == f"{folder}/résultats/é 1_000001.h5"
    assert json.loads((folder / "s.json").read_bytes())["mesh"] == str(folder.resolve() / "boîte #1.h5")
    with open(folder / "résultats/é 1_probes.csv", encoding="utf-8") as file:
        assert next(csv.reader(file))[2] == 'à, "b"_rho'
    run("post", "entropy", last_path(result))


def test_all_mistakes_are_listed_in_one_go(case, tmp_path):
    case.write_text("""[mesh]
        file = box.h5
        [gas]
        viscosty = 1e-3
        gamma = 1.4
        GAMMA = 1.3
        [scheme]
        degree = 13
        riemann = rusanof
        cfl = 0.5
        [initial]
        rho = 1 + sin(x
        p = -1
        w = 1
        [boundary.ymin]
        type = outflow
        [boundary.ymaxx]
        type = slip
        [time]
        end = 1
        dt = 0,001
        [outptu]
        prefix a
        """)
    message = error_of(solve(case, "time.stesp=3", status=2, ranks=3))
    expected = [":4: .*'viscosity'", ":6: .*line 5", ":8: .*1 to 12", ":9: .*'rusanov'", r":10: .*\[time\]",
                ":12: .*bracket", ":13: .*positive", ":14: .*2D", ":15: .*for p", ":17: .*'ymax'", ":21: .*point",
                r":22: .*\[output\]", ":23: .*KEY = VALUE", ": .*'ymax' has no section"]
    for pattern in expected:
        assert re.search(re.escape(str(case)) + pattern, message), pattern
    assert "--set time.stesp: unknown key; did you mean 'steps'?" in message
    assert f"{len(expected) + 1} mistakes" in message
    assert sorted(path.name for path in tmp_path.iterdir()) == ["box.h5", "case.ini"]
    message = error_of(solve(case, "--mesh", tmp_path / "none.h5", status=2))
    assert "none.h5" in message and "viscosty" in message


def test_probes_outside_the_mesh_are_named(case):
    message = error_of(solve(case, "probes.in=0.5,0.5", "probes.left=-3,0.5", "probes.top=0.5,7", status=2, ranks=2))
    assert re.search(r"probes.left.*\(-3, 0.5\).*\n.*probes.top", message) and "probes.in" not in message


def test_files_that_are_not_what_they_should_be(case, tmp_path):
    snapshot, mesh = last_path(solve(case, "time.steps=1", f"output.prefix={tmp_path}/first")), tmp_path / "box.h5"
    assert "not a case file" in error_of(solve(mesh, status=2))
    bad = tmp_path / "bad.h5"
    for option, good, other in (("--mesh", mesh, snapshot), ("--restart", snapshot, mesh)):
        assert "not an esdg" in error_of(solve(case, option, other, status=2))
        assert "not HDF5" in error_of(solve(case, option, case, status=2))
        with h5py.File(bad, "w") as file:
            file["x"] = [1, 2]
        assert "other program" in error_of(solve(case, option, bad, status=2))
        shutil.copy(good, bad)
        with h5py.File(bad, "r+") as file:
            file.attrs["version"] = 99
        assert "version 99" in error_of(solve(case, option, bad, status=2))
        shutil.copy(good, bad)
        os.truncate(bad, bad.stat().st_size - 100)
        assert "truncated" in error_of(solve(case, option, bad, status=2, ranks=2))


def test_a_newer_snapshot_is_not_passed_over(case, tmp_path):
    with h5py.File(last_path(solve(case, "time.steps=1")), "r+") as file:
        file.attrs["version"] = 2
    assert "newer esdg" in error_of(solve(case, "--restart", "auto", status=2))
    assert not list(tmp_path.glob("*.old"))


def test_a_damaged_snapshot_is_refused_or_harmless(case, tmp_path):
    good, bad = last_path(solve(case, "time.steps=1")), tmp_path / "bad.h5"
    chance, refused = random.Random(2), 0
    # HDF5 itself leaks an object header whose checksum fails.
    env = {"ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0"}
    for trial in range(16):
        with open(good, "rb") as file:
            content = bytearray(file.read())
        content[chance.randrange(4000 if trial % 2 else len(content))] ^= 1 << chance.randrange(8)
        bad.write_bytes(content)
        result = solve(case, "time.steps=1", "--restart", bad, f"output.prefix={tmp_path}/{trial}", status=None,
                       env=env)
        if result.returncode:
            assert result.returncode == 2 and "bad.h5" in error_of(result)
            refused += 1
        else:
            assert_same_state(last_path(result), good)
    assert refused >= 8


def test_a_bad_index_on_one_rank_ends_them_all(case, tmp_path):
    with h5py.File(tmp_path / "box.h5", "r+") as file:
        links = file["links"][:]
        links["neighbour"][-1, 0] = 10**9
        file["links"][:] = links
    assert "damaged" in error_of(solve(case, status=2, ranks=3))


def test_more_ranks_than_elements(tmp_path):
    case = make_case(tmp_path, CHANNEL + "[forces]\n[probes]\na = 0.2, 0.2\n[average]\n", shape="tri", cells=1)
    alone = solve(case, f"output.prefix={tmp_path}/alone")
    solve(case, "time.steps=10", ranks=4)
    assert_same_state(last_path(solve(case, "--restart", "auto", ranks=3)), last_path(alone), 1e-12)


@pytest.mark.skipif("ESDG_SANITIZED" in os.environ, reason="the sanitizers need unlimited address space")
def test_a_run_that_cannot_fit_says_so(tmp_path):
    case = make_case(tmp_path, shape="tet", cells=14)
    result = solve(case, "scheme.degree=12", status=1,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9)))
    assert float(re.search(r"not enough memory: the run needs about ([\d.]+) GB", error_of(result))[1]) > 2


def test_a_failed_step_is_taken_again_unless_it_is_fixed(case, tmp_path):
    words = ("time.cfl=30", "time.steps=1")
    result = solve(case, *words, "--summary", tmp_path / "s.json")
    summary = json.loads((tmp_path / "s.json").read_text())
    assert "taking the step again" in result.stderr and summary["steps_unphysical"] > 0
    dt = attribute(last_path(result), "time")
    assert dt == summary["first_dt"] / 2 ** summary["steps_unphysical"]
    assert_same_state(last_path(solve(case, "time.steps=1", f"time.dt={dt!r}", f"output.prefix={tmp_path}/same")),
                      last_path(result))
    result = solve(case, f"time.dt={summary['first_dt']}", "--force", status=3)
    assert "again" not in result.stderr and "smaller [time] dt" in error_of(result)


@pytest.mark.parametrize("control, ranks", [("cfl", 3), ("error", None)])
def test_an_unphysical_flow_is_located_and_its_last_state_saved(case, tmp_path, control, ranks):
    # Sudden, and at one node: a slow drain can break a neighbour first, through the flux between them.
    drain = "source.rhoe=-1e12*(t > 0.05)*(hypot(x - 0.875, y - 0.625) < 0.05)"
    result = solve(case, drain, f"time.control={control}", "time.steps=", "time.end=1", status=3, ranks=ranks)
    found = re.search(r"after t = ([\d.]+).*(pressure|density).* in element (\d+), a \w+ at \((\S+), (\S+)\).*Try",
                      error_of(result), re.S)
    assert np.hypot(float(found[4]) - 0.875, float(found[5]) - 0.625) < 0.05
    assert last_path(result) in error_of(result)
    assert attribute(last_path(result), "time") == pytest.approx(float(found[1]))
    monitor = columns(tmp_path / "case_monitor.csv")
    assert monitor["time"][-1] == pytest.approx(float(found[1])) and monitor["min_p"][-1] > 0


def test_a_value_that_turns_into_nan_stops_the_run(case):
    result = solve(case, "source.rho=0*sqrt(0.05 - t)", "time.steps=1000", status=3)
    assert 0.0499 < attribute(last_path(result), "time") < 0.0501
