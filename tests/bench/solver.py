"""Runs esdg-solve on the vortex, and reads its summary."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import vortex
from launch import MPIEXEC, BenchmarkError, Launcher
from vortex import Case

STAGES_PER_STEP = 5
# The first step touches the Runge-Kutta registers for the first time, and pays for their page faults.
FEWEST_STEPS = 2
INSTRUCTION_SETS = ("avx512", "avx2", "baseline")

CASE_FILE = f"""\
[gas]
gamma = {vortex.GAMMA}
prandtl = {vortex.PRANDTL}

[initial]
preset = taylor-green
mach = {vortex.MACH}

[output]
prefix = vortex
monitor_interval = 1e9
"""

Result = TypeVar("Result")


@dataclass(frozen=True)
class Timing:
    """One run. Times per node and element are of a right-hand side with its update, summed over the ranks."""

    cells: str
    elements: int
    nodes: int
    steps: int
    dt: float
    ns_per_node: float
    setup_seconds: float
    peak_bytes: float
    stage_shares: dict[str, float]

    @property
    def us_per_element(self) -> float:
        return 1e-3 * self.ns_per_node * self.nodes / self.elements

    def __float__(self) -> float:
        return self.ns_per_node


def steps_for(case: Case, cells: Sequence[int], work: float) -> int:
    nodes = math.prod(cells) * vortex.ELEMENTS_PER_CELL[case.shape] * case.nodes_per_element
    return max(FEWEST_STEPS, round(work / (STAGES_PER_STEP * nodes)))


def alternate(contenders: Sequence[Callable[[], Result]], repeats: int) -> list[list[Result]]:
    """Runs them in turn, so that a drift of the machine meets all alike. Gives the results of each."""
    rounds = [[contender() for contender in contenders] for _ in range(repeats)]
    return [list(results) for results in zip(*rounds)]


class Solver:
    def __init__(self, programs: Path, launcher: Launcher, settings: Sequence[str]) -> None:
        self.programs = programs
        self.launcher = launcher
        self.settings = settings
        (launcher.folder / "vortex.ini").write_text(CASE_FILE)

    def version(self) -> str:
        return "; ".join(self.launcher.run([self.programs / "esdg-solve", "--version"]).splitlines())

    def mesh(self, case: Case, cells: Sequence[int]) -> Path:
        counts = ",".join(map(str, cells))
        path = self.launcher.folder / f"{case.shape}-{case.geometry}-{counts}.h5"
        if not path.exists():
            box = ["--shape", case.shape, "--cells", counts, "--periodic", "xyz"[: case.dimension]]
            box += ["--upper", ",".join([repr(vortex.SIDE)] * case.dimension)]
            box += ["--warp", str(vortex.WARP)] if case.geometry == "curved" else []
            self.launcher.run([self.programs / "esdg-mesh", "box", *box, "-q", "-o", path])
        return path

    def run(self, case: Case, cells: Sequence[int], work: float, ranks: int = 1, instruction_set: str = "") -> Timing:
        """Takes as many steps as evaluate `work` nodes."""
        settings = [
            f"scheme.degree={case.degree}",
            f"gas.viscosity={0 if case.equations == 'euler' else vortex.VISCOSITY}",
            f"time.steps={steps_for(case, cells, work)}",
            *self.settings,
        ]
        command: list[object] = [*MPIEXEC, "-n", ranks] if ranks > 1 else []
        command += [self.programs / "esdg-solve", "vortex.ini", "--mesh", self.mesh(case, cells)]
        command += ["--force", "-q", "--summary", "summary.json", *(f"--set={setting}" for setting in settings)]
        self.launcher.run(command, {"ESDG_ISA": instruction_set} if instruction_set else {}, is_timed=ranks == 1)
        summary = json.loads((self.launcher.folder / "summary.json").read_text())
        if summary["steps_unphysical"] or not summary["steps_taken"]:
            raise BenchmarkError(f"{case}: the run took no step, or an unphysical one")
        return Timing(
            cells="x".join(map(str, cells)),
            elements=summary["elements"],
            nodes=summary["nodes"],
            steps=summary["steps_taken"],
            dt=summary["first_dt"],
            ns_per_node=summary["ns_per_node_rhs"] * self.launcher.running_share,
            setup_seconds=summary["setup_seconds"],
            peak_bytes=summary["peak_bytes"],
            stage_shares={name: spent / summary["loop_seconds"] for name, spent in summary["stage_seconds"].items()},
        )

    @cached_property
    def empty_bytes(self) -> float:
        """The peak of a run with next to no mesh: the program, its libraries and their buffers."""
        return self.run(Case("hex", "straight", "euler", 1), (2, 2, 2), work=0).peak_bytes

    def instruction_sets(self) -> list[str]:
        """Those that both this build and this processor have."""
        case, usable = Case("hex", "straight", "euler", 1), []
        for name in INSTRUCTION_SETS:
            try:
                self.run(case, (2, 2, 2), work=0, instruction_set=name)
                usable.append(name)
            except BenchmarkError as error:
                if "ESDG_ISA" not in str(error):
                    raise
        return usable
