"""Starts the programs under test, and notices when they had to share their core."""

import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

MPIEXEC = shlex.split(os.environ.get("ESDG_MPIEXEC", "mpirun"))
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    # All runs stay on one machine. Probing for networks and starting a daemon would take longer than most of them.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_ess_singleton_isolated": "1",
    **os.environ,
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
LEAST_UNDISTURBED_SHARE = 0.9
OUTPUT_LINES_SHOWN = 15


class BenchmarkError(Exception):
    """A program failed, or is not what the options said."""


def failure(what: str, output: str) -> BenchmarkError:
    return BenchmarkError("\n".join([what, *output.splitlines()[-OUTPUT_LINES_SHOWN:]]))


def running_share(pid: int) -> float:
    """Of the time for which it wanted a core. Asks Linux about a process that has ended but has not been reaped."""
    try:
        running, waiting = map(int, Path(f"/proc/{pid}/schedstat").read_text().split()[:2])
    except (OSError, ValueError):
        return 1
    return running / (running + waiting) if running else 1


class Launcher:
    def __init__(self, folder: Path, is_quiet: bool) -> None:
        self.folder = folder
        self.is_quiet = is_quiet
        self.timed_runs = 0
        self.disturbed_runs = 0
        self.running_share = 1.0  # of the last run, if that was timed

    def announce(self, text: str) -> None:
        if not self.is_quiet:
            print(f"benchmark: {text}", file=sys.stderr, flush=True)

    def run(self, command: Sequence[object], variables: dict[str, str] | None = None, is_timed: bool = False) -> str:
        """Runs a command in the scratch folder, and gives all that it printed."""
        words = list(map(str, command))
        self.running_share = 1
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            with subprocess.Popen(
                words,
                cwd=self.folder,
                env={**ENVIRONMENT, **(variables or {})},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            ) as process:
                if is_timed:
                    os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
                    self.timed_runs += 1
                    self.running_share = running_share(process.pid)
                    self.disturbed_runs += self.running_share < LEAST_UNDISTURBED_SHARE
            log.seek(0)
            output = log.read()
        if process.returncode:
            raise failure(f"{shlex.join(words)} ended with status {process.returncode}:", output)
        return output
