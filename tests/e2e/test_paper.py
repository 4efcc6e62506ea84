"""The quick mode of examples/paper."""

import subprocess
import sys
import xml.etree.ElementTree as ET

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
