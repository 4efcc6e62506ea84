"""The quick mode of examples/paper."""

import csv
import subprocess
import sys
import xml.etree.ElementTree as ET

import pytest
from toolchain import ENVIRONMENT, ROOT, long_run

PARTS = ["free-stream", "p-convergence", "h-convergence", "entropy-stability", "entropy-conservation", "viscous"]


def reproduce(out, *arguments):
    script = [sys.executable, ROOT / "examples" / "paper" / "run.py", "--quick", "-o", out, *arguments]
    result = subprocess.run(script, capture_output=True, encoding="utf-8", env=ENVIRONMENT, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result


@long_run
def test_the_quick_mode_meets_its_aims_and_resumes(tmp_path):
    first = reproduce(tmp_path)
    assert first.stdout.count("\nMet: ") == 6 and "MISSED" not in first.stdout
    for part in PARTS:
        assert (tmp_path / f"{part}.md").read_text(encoding="utf-8") in first.stdout
        assert (tmp_path / f"{part}.csv").exists()
    assert len([ET.parse(path) for path in tmp_path.glob("*.svg")]) == 8

    again = reproduce(tmp_path, "h-convergence")
    assert again.stderr == "" and again.stdout in first.stdout

    monitor = tmp_path / "runs" / "viscous" / "mixed-2-n4" / "flow_monitor.csv"
    earlier = monitor.read_text()
    reproduce(tmp_path, "viscous", "--end", "0.25")
    assert monitor.read_text().startswith(earlier) and float(monitor.read_text().splitlines()[-1].split(",")[0]) == 0.25


@long_run
def test_an_eighth_of_the_vortex_stands_for_the_whole(tmp_path):
    reproduce(tmp_path, "viscous", "--shapes", "mixed,mirrored-mixed", "--cells", "4", "--degrees", "5", "--end", "0.1")
    whole, eighth = csv.DictReader((tmp_path / "viscous.csv").read_text().splitlines())
    assert float(eighth["kinetic_energy"]) == pytest.approx(float(whole["kinetic_energy"]), rel=1e-4)
    assert float(eighth["peak_solenoidal"]) == pytest.approx(float(whole["peak_solenoidal"]), rel=1e-2)
