"""Runs the three tools as a user does. ESDG_BIN names their folder; ESDG_MPIEXEC the launcher."""

import csv
import io
import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("ESDG_BIN", ROOT / "build" / "bin")).resolve()
MPIEXEC = shlex.split(os.environ.get("ESDG_MPIEXEC", "mpirun"))
SCRATCH = tempfile.TemporaryDirectory(prefix="esdg-tests.")
ENVIRONMENT = {
    **os.environ,
    "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
    "MPIEXEC": " ".join(MPIEXEC),
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    # Launchers that share a scratch folder can remove it under each other.
    "OMPI_MCA_orte_tmpdir_base": SCRATCH.name,
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    # Probing for network hardware would take longer than most tests.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}

long_run = pytest.mark.skipif("ESDG_SANITIZED" in os.environ, reason="too long under the sanitizers")


def command(tool, *arguments, ranks=None):
    launcher = [*MPIEXEC, "-n", str(ranks)] if ranks else []
    return [*launcher, str(BIN / f"esdg-{tool}"), *map(str, arguments)]


def run(tool, *arguments, ranks=None, **options):
    """Runs esdg-TOOL, with the options of run_script."""
    return run_script(*command(tool, *arguments, ranks=ranks), **options)


def run_script(*words, status=0, stdin="", env=None, timeout=600, **options):
    """Runs a command with the tools in its PATH and checks its exit status, unless that is None."""
    result = subprocess.run(
        list(map(str, words)),
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env={**ENVIRONMENT, **(env or {})},
        timeout=timeout,
        check=False,
        **options,
    )
    assert status in (None, result.returncode), f"status {result.returncode}\n{result.stderr}"
    return result


def table(text):
    """The columns of a CSV text, by name."""
    rows = list(csv.DictReader(io.StringIO(text)))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def shared(relative):
    """A file of the reference data beside the project; skips the test without it."""
    path = Path(os.environ.get("ESDG_SHARED", ROOT.parent / "shared")) / relative
    if not path.exists():
        pytest.skip(f"the reference data {relative} is not here")
    return path
