"""Files that earlier releases wrote stay usable."""

import json
import shutil

import numpy as np
import pytest
from toolchain import ROOT, run, table


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "tests/data/version1", tmp_path / "version1")


def test_a_version_1_mesh_is_described(folder):
    facts = json.loads(run("mesh", "info", folder / "mesh.h5", "--json").stdout)
    assert all(facts["elements"][shape] for shape in ["hex", "prism", "pyramid", "tet"])
    assert facts["volume"] == pytest.approx(1) and facts["order"] == 2 and facts["periodic_faces"] > 0
    assert set(facts["boundaries"]) == {"xmin", "xmax"}


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_run_resumes_from_a_version_1_snapshot(folder, ranks):
    options = ["--restart", "wave_000001.h5", "--set", "time.end=0.4"]
    result = run("solve", "wave.ini", *options, ranks=ranks, cwd=folder)
    assert "40 steps" in result.stderr
    errors = table(run("post", "error", "wave_000001.h5", result.stdout.split()[-1], cwd=folder).stdout)
    assert list(errors["time"]) == [0.2, 0.4]
    assert errors["l2_rho"].max() < 1e-3  # standing still since t = 0.2 would give 1e-2

    point = table(run("post", "probe", "wave_000002.h5", "--point", "0.6,0.3,0.2", "--averages", cwd=folder).stdout)
    exact_mean = np.mean(1 + 0.1 * np.sin(2 * (0.6 - 0.5 * np.linspace(0, 0.4, 1000))))
    assert point["mean_rho"][0] == pytest.approx(exact_mean, abs=1e-3)
