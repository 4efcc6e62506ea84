"""Times an installed PyFR beside esdg-solve on the same mesh, plain and with flux anti-aliasing."""

import shlex
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import gmsh_export
import vortex
from launch import ENVIRONMENT, BenchmarkError, Launcher, failure
from plan import Plan
from report import Table, cpu_info, median, ratio, spread
from solver import STAGES_PER_STEP, Solver
from vortex import Case, cells_for

MESH = "pyfr.pyfrm"
POINTS = {
    "hex": "gauss-legendre",
    "pri": "williams-shunn~gauss-legendre",
    "pyr": "gauss-legendre",
    "tet": "shunn-ham",
}


def settings(degree: int, is_anti_aliased: bool) -> dict[str, dict[str, object]]:
    mean_pressure = 1 / (vortex.GAMMA * vortex.MACH**2)
    pressure = f"{mean_pressure!r} + (cos(2*x) + cos(2*y))*(cos(2*z) + 2)/16"
    sections: dict[str, dict[str, object]] = {
        "backend": {"precision": "double"},
        # As PyFR's guide to tuning advises.
        "backend-openmp": {"cflags": "-mprefer-vector-width=512"} if "avx512f" in cpu_info("flags") else {},
        "constants": {"gamma": vortex.GAMMA, "mu": vortex.VISCOSITY, "Pr": vortex.PRANDTL},
        "solver": {"system": "navier-stokes", "order": degree, "anti-alias": "flux" if is_anti_aliased else "none"},
        "solver-time-integrator": {"scheme": "rk4", "controller": "none", "tend": 1, "dt": 1e-3},
        "solver-interfaces": {"riemann-solver": "rusanov", "ldg-beta": 0.5, "ldg-tau": 0.1},
        "solver-interfaces-quad": {"flux-pts": "gauss-legendre"},
        "solver-interfaces-tri": {"flux-pts": "williams-shunn"},
        "soln-ics": {
            "rho": f"({pressure})/{mean_pressure!r}",
            "u": "sin(x)*cos(y)*cos(z)",
            "v": "-cos(x)*sin(y)*cos(z)",
            "w": 0,
            "p": pressure,
        },
    }
    return sections | {f"solver-elements-{shape}": {"soln-pts": points} for shape, points in POINTS.items()}


def write_case(path: Path, sections: dict[str, dict[str, object]]) -> None:
    with path.open("w") as file:
        for name, keys in sections.items():
            file.writelines([f"[{name}]\n", *(f"{key} = {value}\n" for key, value in keys.items()), "\n"])


def interpreter(program: Path) -> list[str]:
    """The Python in which this `pyfr` command is installed."""
    with program.open(errors="replace") as file:
        first_line = file.readline()
    if first_line.startswith("#!") and "python" in first_line:
        return shlex.split(first_line[2:])
    if program.with_name("python").exists():
        return [str(program.with_name("python"))]
    raise BenchmarkError(f"{program} is no Python script, and has no python beside it")


class Timer:
    """Talks to pyfr_timer.py."""

    def __init__(self, process: "subprocess.Popen[str]", log: Path) -> None:
        assert process.stdin and process.stdout
        self.questions, self.answers, self.log = process.stdin, process.stdout, log
        self.version = self.answer()

    def answer(self) -> str:
        line = self.answers.readline()
        if not line:
            raise failure("PyFR stopped:", self.log.read_text(errors="replace"))
        return line.strip()

    def seconds_per_rhs(self, count: int) -> float:
        print(count, file=self.questions, flush=True)
        return float(self.answer())


@contextmanager
def start(launcher: Launcher, program: Path, name: str, sections: dict[str, dict[str, object]]) -> Iterator[Timer]:
    case, log = launcher.folder / f"{name}.ini", launcher.folder / f"{name}.log"
    write_case(case, sections)
    with log.open("w") as errors, subprocess.Popen(
        [*interpreter(program), str(Path(__file__).resolve().with_name("pyfr_timer.py")), MESH, str(case)],
        cwd=launcher.folder,
        env=ENVIRONMENT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        text=True,
    ) as process:
        yield Timer(process, log)


def compare_case(solver: Solver, plan: Plan, program: Path, case: Case) -> dict[str, object]:
    launcher, cells = solver.launcher, cells_for(case, plan.nodes)
    gmsh_export.export(solver.mesh(case, cells), launcher.folder / "pyfr.msh")
    launcher.run([program, "import", "pyfr.msh", MESH])
    ours, plain, anti_aliased = [], [], []
    with (
        start(launcher, program, "plain", settings(case.degree, False)) as plain_timer,
        start(launcher, program, "anti-aliased", settings(case.degree, True)) as anti_aliased_timer,
    ):
        for _ in range(plan.repeats):
            run = solver.run(case, cells, plan.work)
            count = STAGES_PER_STEP * run.steps
            ours.append(run.us_per_element)
            anti_aliased.append(1e6 * anti_aliased_timer.seconds_per_rhs(count) / run.elements)
            plain.append(1e6 * plain_timer.seconds_per_rhs(count) / run.elements)
    return {
        "shape": case.shape,
        "N": case.degree,
        "elements": run.elements,
        "esdg µs": median(ours),
        "plain µs": median(plain),
        "anti-aliased µs": median(anti_aliased),
        "plain/esdg": ratio(plain, ours),
        "anti-aliased/esdg": ratio(anti_aliased, ours),
        "spread %": spread(ours, plain, anti_aliased),
        "PyFR": plain_timer.version,
    }


def compare(solver: Solver, plan: Plan, program: Path) -> Table:
    table = Table(
        "PyFR",
        "Microseconds per element. Ours include the update; PyFR's, with its OpenMP back end, do not. "
        "Its anti-aliasing is of the volume flux, with its default quadrature rules.",
    )
    for case in plan.cases():
        solver.launcher.announce(f"pyfr: {case}")
        table.rows.append(compare_case(solver, plan, program, case))
    return table
