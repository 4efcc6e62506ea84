#!/usr/bin/python3
"""Measures esdg-solve on the Taylor-Green vortex, alone or beside FLEXI and PyFR, and prints Markdown tables."""

import argparse
import dataclasses
import json
import math
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import studies
from launch import BenchmarkError, Launcher
from plan import Plan
from report import Table, cpu_info
from solver import Solver
from vortex import ELEMENTS_PER_CELL, EQUATIONS, GEOMETRIES, PLANE_SHAPES, SOLID_SHAPES

ROOT = Path(__file__).resolve().parents[2]
HIGHEST_DEGREE = 12
ALL_SHAPES = (*SOLID_SHAPES, "mixed")

# In the order in which they run. The peers come last, as NumPy and h5py make this process larger than an empty solver,
# and on Linux the peak memory of a child starts from its parent's.
STUDIES = {
    "speed": ("each shape, geometry, equation and degree", Plan(ALL_SHAPES, GEOMETRIES, EQUATIONS, range(2, 9))),
    "memory": ("the peak at 3 million nodes", Plan(nodes=3e6, repeats=1)),
    "size": ("a mesh against one ten times as large", Plan(nodes=1e5, work=2e7)),
    "ranks": ("the efficiency on two ranks", Plan(nodes=4e5, work=1.5e7)),
    "startup": ("the time to set up 150,000 elements on two ranks", Plan(nodes=150e3 * 4**3, repeats=1)),
    "isa": ("each instruction set", Plan(ALL_SHAPES, degrees=(3, 5))),
    "weights": ("the shapes' costs, for the partition", Plan(SOLID_SHAPES, degrees=range(1, 9), work=1.5e6)),
    "flexi": ("hexes beside FLEXI", Plan(("hex",), ("straight",), degrees=(3, 5, 7), work=8e6)),
    "pyfr": ("each shape beside PyFR", Plan(SOLID_SHAPES, ("straight",), degrees=(3, 4), nodes=6e4, work=4e6)),
}
OWN_STUDIES = {
    "speed": studies.speed,
    "memory": studies.memory,
    "size": studies.size,
    "ranks": studies.ranks,
    "startup": studies.startup,
    "isa": studies.instruction_sets,
    "weights": studies.weights,
}


def names_among(known: Sequence[str]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        names = [name.strip().lower() for name in text.split(",")]
        for name in names:
            if name not in known:
                raise argparse.ArgumentTypeError(f"'{name}' is not one of {', '.join(known)}")
        return list(dict.fromkeys(names))

    return parse


def degrees(text: str) -> list[int]:
    ranges = [(int(first), int(last or first)) for first, _, last in (part.partition("-") for part in text.split(","))]
    if not all(1 <= first <= last <= HIGHEST_DEGREE for first, last in ranges):
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of degrees or ranges within 1-{HIGHEST_DEGREE}")
    return sorted({degree for first, last in ranges for degree in range(first, last + 1)})


def count(text: str) -> int:
    if not 1 <= float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number from 1 up")
    return round(float(text))


def program(text: str) -> Path:
    found = shutil.which(os.path.expanduser(text))
    if not found:
        raise argparse.ArgumentTypeError(f"'{text}' is not a program")
    return Path(found).absolute()


def program_for_degree(text: str) -> tuple[int | None, Path]:
    degree, _, path = text.partition("=")
    return (int(degree), program(path)) if degree.isdecimal() and path else (None, program(text))


def make_parser() -> argparse.ArgumentParser:
    listing = "".join(f"  {name:9}{purpose}\n" for name, (purpose, _) in STUDIES.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"studies:\n{listing}  all      every one, but for a peer that is not given",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("studies", nargs="*", metavar="STUDY", help="by default speed, and each peer that is given")
    add("--bin", type=Path, default=os.environ.get("ESDG_BIN", ROOT / "build" / "bin"), help="the programs' folder")
    add("--flexi", type=program_for_degree, action="append", default=[], metavar="[N=]PATH", help="may be repeated")
    add("--pyfr", type=program, metavar="PATH", help="the pyfr command")
    add("--json", type=Path, metavar="FILE", help="write the tables here too, unrounded")
    add("--set", action="append", default=[], metavar="SECTION.KEY=VALUE", help="passed on to esdg-solve")
    add("-q", "--quiet", action="store_true", help="print no progress")
    add = parser.add_argument_group("in place of each study's own choice").add_argument
    add("--shapes", type=names_among(list(ELEMENTS_PER_CELL)), metavar="LIST", help=",".join(ELEMENTS_PER_CELL))
    add("--geometries", type=names_among(GEOMETRIES), metavar="LIST", help=",".join(GEOMETRIES))
    add("--equations", type=names_among(EQUATIONS), metavar="LIST", help=",".join(EQUATIONS))
    add("--degrees", type=degrees, metavar="LIST", help="such as 2-4,7")
    add("--nodes", type=count, help="the fewest in a mesh, such as 1e6")
    add("--work", type=count, help="the length of a run, in nodes times right-hand sides")
    add("--repeats", type=count, help="the runs of which the median counts")
    return parser


def plan_for(study: str, options: argparse.Namespace) -> Plan:
    chosen = {field.name: getattr(options, field.name) for field in dataclasses.fields(Plan)}
    plan = dataclasses.replace(STUDIES[study][1], **{name: value for name, value in chosen.items() if value})
    if study in OWN_STUDIES:
        return plan
    if not getattr(options, study):
        raise BenchmarkError(f"the study {study} needs --{study} PATH")
    built = dict(options.flexi)
    plan = dataclasses.replace(
        plan,
        shapes=[shape for shape in plan.shapes if (shape == "hex" if study == "flexi" else shape not in PLANE_SHAPES)],
        geometries=[geometry for geometry in plan.geometries if geometry == "straight"],
        equations=[equations for equations in plan.equations if equations == "navier-stokes"],
        degrees=plan.degrees if study == "pyfr" or None in built else options.degrees or sorted(built),
    )
    if not any(plan.cases()):
        raise BenchmarkError(f"{study} runs Navier-Stokes on straight solid elements only, and FLEXI only on hexes")
    for degree in plan.degrees if study == "flexi" and None not in built else ():
        if degree not in built:
            raise BenchmarkError(f"no FLEXI is given for N = {degree}; add --flexi {degree}=PATH")
    return plan


def choose_plans(options: argparse.Namespace) -> dict[str, Plan]:
    peers = [name for name in STUDIES if name not in OWN_STUDIES and getattr(options, name)]
    wanted = options.studies or ["speed", *peers]
    for name in wanted:
        if name not in (*STUDIES, "all"):
            raise BenchmarkError(f"'{name}' is not one of the studies {', '.join(STUDIES)} or all")
    if "all" in wanted:
        wanted = [*wanted, *OWN_STUDIES, *peers]
    return {name: plan_for(name, options) for name in STUDIES if name in wanted}


def run_study(study: str, solver: Solver, plan: Plan, options: argparse.Namespace) -> Table:
    if study == "flexi":
        import peer_flexi

        return peer_flexi.compare(solver, plan, dict(options.flexi))
    if study == "pyfr":
        import peer_pyfr

        return peer_pyfr.compare(solver, plan, options.pyfr)
    return OWN_STUDIES[study](solver, plan)


def benchmark(options: argparse.Namespace, plans: dict[str, Plan], launcher: Launcher) -> None:
    solver = Solver(options.bin.resolve(), launcher, options.set)
    about = {"processor": cpu_info("model name") or platform.machine(), "version": solver.version()}
    tables: dict[str, object] = {}

    def save() -> None:
        if options.json:
            options.json.write_text(json.dumps({**about, "settings": options.set, "studies": tables}, indent=1) + "\n")

    save()
    print(f"# Benchmark\n\n{'; '.join([*about.values(), *options.set])}\n", flush=True)
    for study, plan in plans.items():
        launcher.timed_runs = launcher.disturbed_runs = 0
        table = run_study(study, solver, plan, options)
        if launcher.disturbed_runs:
            table.note += f" **{launcher.disturbed_runs} of {launcher.timed_runs} runs had to share their core.**"
        print(table.markdown(), flush=True)
        tables[study] = dataclasses.asdict(table)
        save()


def main() -> int:
    parser = make_parser()
    options = parser.parse_intermixed_args()
    try:
        plans = choose_plans(options)
    except BenchmarkError as error:
        parser.error(str(error))
    try:
        with tempfile.TemporaryDirectory(prefix="esdg-benchmark-") as folder:
            benchmark(options, plans, Launcher(Path(folder), options.quiet))
    except (BenchmarkError, OSError) as error:
        print(f"benchmark: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
