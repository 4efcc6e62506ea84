#!/usr/bin/env python3
"""Reproduces the validation section of the paper with esdg-mesh, esdg-solve and esdg-post, which must be in PATH.

Each part writes PART.md, PART.csv and its plots from all the runs that the output folder holds, so a part can be made
a few runs at a time. A finished run is never repeated, and an interrupted one goes on from its last checkpoint.
The exit status is 1 if a result misses its aim.
"""

import argparse
import csv
import itertools
import json
import math
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Iterator

Row = dict[str, Any]

SHAPES_2D = ["quad", "tri", "mixed2d"]
SHAPES = [*SHAPES_2D, "hex", "prism", "tet", "straight-pyramid", "pyramid", "mixed"]
MIRRORED = "mirrored-mixed"
VORTEX_SHAPES = ["prism", "pyramid", "tet", "mixed"]
VARIABLES = ["rho", "rhou", "rhov", "rhow", "rhoe"]
REYNOLDS = 1600
SPECTRAL_PEAK = 0.01286  # of the dissipation in the 512^3 run of the first High-Order CFD Workshop
UNPHYSICAL, STOPPED_EARLY = 3, 75


@dataclass
class Run:
    """One call of the solver. `end` is not part of its name, so a later end carries the run on."""

    folder: Path
    shape: str
    cells: int
    degree: int
    end: float
    cfl: float | None = None

    @property
    def dimension(self) -> int:
        return 2 if self.shape in SHAPES_2D else 3

    def facts(self) -> Row:
        return {"shape": self.shape, "cells": self.cells, "degree": self.degree}


@dataclass
class Report:
    """The files of one part."""

    out: Path
    name: str
    reference: Path | None
    lines: list[str] = field(default_factory=list)
    misses: int = 0

    def table(self, rows: list[Row], suffix: str = "") -> Path:
        self.lines += ["| " + " | ".join(rows[0]) + " |", "|" + "---|" * len(rows[0])]
        for row in rows:
            cells = [f"{value:.4g}" if isinstance(value, float) else str(value) for value in row.values()]
            self.lines.append("| " + " | ".join(cells) + " |")
        self.lines.append("")
        return write_csv(self.out / f"{self.name}{suffix}.csv", rows)

    def plot(self, suffix: str, *arguments: object) -> None:
        name = f"{self.name}{suffix}.svg"
        call("esdg-post", "plot", *arguments, "-o", self.out / name)
        self.lines += [f"![]({name})", ""]

    def aim(self, is_met: bool, text: str) -> None:
        self.misses += not is_met
        self.lines += [f"{'Met' if is_met else 'MISSED'}: {text}", ""]


@dataclass
class Plan:
    shapes: list[str]
    cells: list[int]
    degrees: list[int]
    end: float


@dataclass
class Part:
    full: Plan
    quick: Plan
    box: Callable[[Run], list[str]]
    case: str
    report: Callable[[Report, list[Run]], None]
    cfls: tuple[float | None, ...] = (None,)


def call(*command: object) -> str:
    return subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True, check=True).stdout


def numbers(text: str) -> list[dict[str, float]]:
    return [{name: float(value) for name, value in row.items()} for row in csv.DictReader(text.splitlines())]


def write_csv(path: Path, rows: list[Row]) -> Path:
    with path.open("w", newline="") as out:
        writer = csv.DictWriter(out, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return path


def grouped(runs: list[Run], key: Callable[[Run], Any]) -> Iterator[list[Run]]:
    for value in dict.fromkeys(map(key, runs)):
        yield [run for run in runs if key(run) == value]


def monitor(run: Run) -> list[dict[str, float]]:
    return numbers((run.folder / "flow_monitor.csv").read_text())


def errors(run: Run) -> dict[str, float]:
    return numbers(call("esdg-post", "error", max(run.folder.glob("flow_[0-9]*.h5"))))[0]


def warped_box(run: Run) -> list[str]:
    # On 2 cells the warp folds a corner of some pyramids, which only the nodes of the highest degrees reach.
    warp = [] if run.shape == "straight-pyramid" else ["--warp", "0.0625", "--order", "2", "--max-degree", "7"]
    return [*warp, "--periodic", "xyz"[: run.dimension]]


def open_box(run: Run) -> list[str]:
    """With boundaries in x the mixed box of 4 cells has the paper's 248 elements."""
    return [*warped_box(run)[:-1], "yz"[: run.dimension - 1]]


def vortex_box(run: Run) -> list[str]:
    """The vortex is symmetric about the planes at 0 and pi, so an eighth of the box can stand for the whole."""
    if run.shape == MIRRORED:
        return ["--upper", ",".join([repr(math.pi)] * 3)]
    return ["--upper", ",".join([repr(2 * math.pi)] * run.dimension), "--periodic", "xyz"[: run.dimension]]


def report_free_stream(report: Report, runs: list[Run]) -> None:
    rows = []
    for run in runs:
        error = errors(run)
        rows.append({**run.facts(), **{f"l2_{name}": error[f"l2_{name}"] for name in VARIABLES}})
    report.table(rows)
    worst = max(row[f"l2_{name}"] for row in rows for name in VARIABLES)
    report.aim(worst < 2e-12, f"the drift in ten steps is below 2e-12 (at most {worst:.2g})")


def plot_errors(report: Report, rows: list[Row], fixed: str, *arguments: str) -> None:
    for dimension, value in sorted({(2 if row["shape"] in SHAPES_2D else 3, row[fixed]) for row in rows}):
        chosen = [row for row in rows if row[fixed] == value and (row["shape"] in SHAPES_2D) == (dimension == 2)]
        table = write_csv(report.out / "runs" / "plotted.csv", chosen)
        title = f"{dimension}D, N = {value}" if fixed == "degree" else f"{dimension}D, {value} cells each way"
        options = ["--group", "shape", "--y", "l2_rho", "--log-y", "--title", title, "--y-label", "L2 error of density"]
        report.plot(f"-{dimension}d-{fixed}{value}", table, *options, *arguments)


def report_p_convergence(report: Report, runs: list[Run]) -> None:
    rows = [{**run.facts(), "l2_rho": errors(run)["l2_rho"]} for run in runs]
    report.table(rows)
    plot_errors(report, rows, "cells", "--x", "degree")
    pairs = [(a, b) for a, b in itertools.pairwise(rows) if (a["shape"], a["cells"]) == (b["shape"], b["cells"])]
    if pairs:
        report.aim(all(b["l2_rho"] < a["l2_rho"] for a, b in pairs), "the error falls with every degree")


def report_h_convergence(report: Report, runs: list[Run]) -> None:
    rows: list[Row] = []
    finest = []
    for series in grouped(runs, lambda run: (run.shape, run.degree)):
        for run in series:
            error, order = errors(run)["l2_rho"], None
            if run is not series[0]:
                order = math.log(rows[-1]["l2_rho"] / error) / math.log(run.cells / rows[-1]["cells"])
            rows.append({**run.facts(), "l2_rho": error, "order": "" if order is None else order})
        # Coarser meshes barely resolve the warp.
        if len(series) > 1 and series[-1].cells >= 16:
            finest.append(rows[-1])
    report.table(rows)
    plot_errors(report, rows, "degree", "--x", "cells", "--log-x", "--x-label", "cells each way")
    for row in finest:
        aim = row["degree"] + 0.3
        report.aim(row["order"] >= aim, f"{row['shape']} converges at order {aim} or more ({row['order']:.2f})")


def entropy_history(run: Run) -> list[Row]:
    rows = monitor(run)
    return [{"time": row["time"], "entropy_change": row["entropy"] - rows[0]["entropy"]} for row in rows]


def plot_entropy(report: Report, runs: list[Run]) -> None:
    for series in grouped(runs, lambda run: (run.shape, run.cells)):
        arguments: list[object] = ["--title", f"{series[0].shape}, {series[0].cells} cells each way"]
        for run in series:
            label = f"N = {run.degree}" + (f", cfl {run.cfl}" if run.cfl else "")
            arguments += [write_csv(run.folder / "entropy.csv", entropy_history(run)), "--label", label]
        report.plot(f"-{series[0].shape}{series[0].cells}", *arguments, "--y-label", "change of the integral entropy")


def report_stability(report: Report, runs: list[Run]) -> None:
    rows = []
    for run in runs:
        history = entropy_history(run)
        rise = max(b["entropy_change"] - a["entropy_change"] for a, b in itertools.pairwise(history))
        rows.append({**run.facts(), **history[-1], "largest_change_between_rows": rise})
    report.table(rows)
    plot_entropy(report, runs)
    report.aim(all(row["largest_change_between_rows"] < 0 for row in rows), "entropy falls monotonically")


def report_conservation(report: Report, runs: list[Run]) -> None:
    rows: list[Row] = []
    for series in grouped(runs, lambda run: (run.shape, run.cells, run.degree, run.end)):
        for run in series:
            history = monitor(run)
            row: Row = {**run.facts(), "cfl": run.cfl, "steps": int(history[-1]["step"]), **entropy_history(run)[-1]}
            row["relative_rate"] = max(abs(at["entropy_rate"]) / at["entropy_rate_scale"] for at in history)
            row["order"] = ""
            if run is not series[0]:
                shrinkage = abs(rows[-1]["entropy_change"] / row["entropy_change"])
                row["order"] = math.log(shrinkage) / math.log(row["steps"] / rows[-1]["steps"])
            rows.append(row)
    report.table(rows)
    plot_entropy(report, runs)
    orders = [row["order"] for row in rows if row["order"] != ""]
    if orders:
        report.aim(min(orders) >= 4, f"the change shrinks with the time step at order 4 or more ({min(orders):.2f})")


def energy_history(run: Run) -> list[Row]:
    rows, volume = monitor(run), (math.pi if run.shape == MIRRORED else 2 * math.pi) ** run.dimension
    history = []
    for i, row in enumerate(rows):
        before, after = rows[max(i - 1, 0)], rows[min(i + 1, len(rows) - 1)]
        decay = (before["kinetic_energy"] - after["kinetic_energy"]) / (after["time"] - before["time"])
        history.append(
            {
                "time": row["time"],
                "kinetic_energy": row["kinetic_energy"] / volume,
                "dissipation_solenoidal": 2 * row["enstrophy"] / (REYNOLDS * volume),
                "energy_decay": decay / volume,
            }
        )
    return history


def largest_energy_gap(history: list[Row], reference: Path) -> float:
    """As a fraction of the initial energy."""
    lines = [line.split() for line in reference.read_text().splitlines() if line.strip() and line[0] != "#"]
    points = [(float(line[0]), float(line[1])) for line in lines]
    gaps = [
        abs(row["kinetic_energy"] - e0 - (e1 - e0) * (row["time"] - t0) / (t1 - t0))
        for (t0, e0), (t1, e1) in itertools.pairwise(points)
        for row in history
        if t0 <= row["time"] < t1
    ]
    return max(gaps) / points[0][1]


def report_viscous(report: Report, runs: list[Run]) -> None:
    rows, inputs = [], []
    for run in runs:
        history = energy_history(run)
        peak = max(history, key=lambda at: at["dissipation_solenoidal"])
        row = {**run.facts(), "time": history[-1]["time"], "kinetic_energy": history[-1]["kinetic_energy"]}
        row |= {"peak_solenoidal": peak["dissipation_solenoidal"], "peak_time": peak["time"]}
        row["peak_energy_decay"] = max(at["energy_decay"] for at in history)
        if report.reference:
            row["largest_energy_gap"] = largest_energy_gap(history, report.reference)
        rows.append(row)
        table = write_csv(run.folder / "energy.csv", history)
        inputs += [str(table), "--label", f"{run.shape} {run.cells}\u00b3, N = {run.degree}"]
    report.table(rows)
    panels = [("kinetic_energy", 2, "1"), ("dissipation_solenoidal", 4, f"2/{REYNOLDS}"), ("energy_decay", 3, "1")]
    for column, reference_column, scale in panels:
        spectral = ["--reference", report.reference, "--reference-columns", f"1,{reference_column}"]
        spectral += ["--reference-scale", scale, "--reference-label", "spectral, 512\u00b3"]
        axes = ["--y", column, "--y-label", column.replace("_", " "), "--x-range", f"0:{max(run.end for run in runs)}"]
        report.plot("-" + column.replace("_", "-"), *inputs, *axes, *(spectral if report.reference else []))
    for row in rows:
        if row["cells"] * (row["degree"] + 1) < 64 or row["time"] < 10:
            continue
        name = f"on {row['cells']}\u00b3 at N = {row['degree']}"
        if report.reference:
            report.aim(row["largest_energy_gap"] <= 0.02, f"{name} the energy is within 2% of its initial value")
        for peak_name in "peak_solenoidal", "peak_energy_decay":
            miss = row[peak_name] / SPECTRAL_PEAK - 1
            report.aim(abs(miss) <= 0.1, f"{name} {peak_name} is within 10% of {SPECTRAL_PEAK} ({miss:+.1%})")


FREE_STREAM = """[initial]
rho = 1
u = 0.3
v = 0.3
w = {w}
p = 17.857
[boundary.*]
type = farfield
[time]
steps = 10
"""
MANUFACTURED = "[initial]\npreset = manufactured\n[time]\nend = {end}\n"
VORTEX = "[initial]\npreset = taylor-green\nmach = 0.1\n[time]\nend = {end}\n[output]\nmonitor_interval = 0.05\n"

PARTS = {
    "free-stream": Part(
        Plan(["mixed2d", "mixed"], [4], [2, 3, 4, 5], 0),
        Plan(["mixed2d", "mixed"], [4], [3], 0),
        open_box,
        FREE_STREAM,
        report_free_stream,
    ),
    "p-convergence": Part(
        Plan(SHAPES, [4], [1, 2, 3, 4, 5, 6, 7], 0.1),
        Plan(["mixed2d", "straight-pyramid", "mixed"], [4], [1, 2], 0.1),
        warped_box,
        MANUFACTURED,
        report_p_convergence,
    ),
    "h-convergence": Part(
        Plan(SHAPES, [2, 4, 8, 16], [4], 0.1),
        Plan(["quad", "tri"], [8, 16], [3], 0.1),
        warped_box,
        MANUFACTURED,
        report_h_convergence,
    ),
    "entropy-stability": Part(
        Plan(VORTEX_SHAPES, [4], [4, 5, 6, 7, 8], 14),
        Plan(["mixed"], [2], [3], 0.3),
        vortex_box,
        VORTEX + "[scheme]\nriemann = rusanov\n",
        report_stability,
    ),
    "entropy-conservation": Part(
        Plan(VORTEX_SHAPES, [4], [4, 5, 6, 7, 8], 14),
        Plan(["mixed"], [2], [3], 0.3),
        vortex_box,
        VORTEX + "[scheme]\nriemann = none\n",
        report_conservation,
        (0.8, 0.4),
    ),
    "viscous": Part(
        Plan(["mixed"], [4, 8], [7], 20),
        Plan(["mixed"], [2], [4], 0.2),
        vortex_box,
        VORTEX + f"snapshot_interval = 5\n[gas]\nviscosity = 1/{REYNOLDS}\n",
        report_viscous,
    ),
}


def planned_runs(name: str, options: argparse.Namespace) -> Iterator[Run]:
    """The cheapest come first."""
    part = PARTS[name]
    plan = part.quick if options.quick else part.full
    sizes = itertools.product(options.cells or plan.cells, options.degrees or plan.degrees)
    for (cells, degree), shape, cfl in itertools.product(sizes, options.shapes or plan.shapes, part.cfls):
        label = f"{shape}-{cells}-n{degree}" + (f"-cfl{cfl}" if cfl else "")
        end = options.end if options.end and part.box is vortex_box else plan.end
        yield Run(options.out / "runs" / name / label, shape, cells, degree, end, cfl)


def recorded_runs(folder: Path) -> Iterator[tuple[Run, int]]:
    """The runs that have ended, with the solver's status."""
    for path in folder.glob("*/result.json"):
        record = json.loads(path.read_text())
        status = record.pop("status")
        yield Run(path.parent, **record), status


def solve(part: Part, run: Run, options: argparse.Namespace) -> None:
    record = run.folder / "result.json"
    if record.exists():
        earlier = json.loads(record.read_text())
        if earlier["status"] == 0 and earlier["end"] >= run.end:
            return
        record.unlink()
    print(f"run.py: {run.folder}", file=sys.stderr, flush=True)
    mesh = options.out / "meshes" / f"{part.box.__name__}-{run.shape}-{run.cells}.h5"
    if not mesh.exists():
        shape, cells = run.shape.split("-")[-1], run.cells // 2 if run.shape == MIRRORED else run.cells
        call("esdg-mesh", "box", "--quiet", "--shape", shape, "--cells", cells, *part.box(run), "-o", mesh)
    run.folder.mkdir(parents=True, exist_ok=True)
    case = run.folder / "flow.ini"
    case.write_text(part.case.format(end=run.end, w=0.3 if run.dimension == 3 else 0))
    settings = [f"scheme.degree={run.degree}", "output.checkpoint_interval=300"]
    settings += ([f"time.cfl={run.cfl}"] if run.cfl else []) + options.set
    settings += ["boundary.*.type=symmetry"] * (run.shape == MIRRORED)
    launcher = [*shlex.split(os.environ.get("MPIEXEC", "mpirun")), "-n", options.ranks] if options.ranks > 1 else []
    command = ["esdg-solve", case, "--mesh", mesh, "--restart", "auto", "--summary", run.folder / "summary.json"]
    status = 0
    try:
        call(*launcher, *command, *(f"--set={setting}" for setting in settings), *["--quiet"] * options.quick)
    except subprocess.CalledProcessError as failure:
        status = failure.returncode
        if status != UNPHYSICAL:
            raise
    temporary = record.with_suffix(".partial")
    temporary.write_text(json.dumps({**run.facts(), "end": run.end, "cfl": run.cfl, "status": status}))
    temporary.replace(record)


def write_report(name: str, options: argparse.Namespace) -> int:
    """Gives the number of aims that were missed."""
    ended = sorted(
        recorded_runs(options.out / "runs" / name),
        key=lambda pair: ([*SHAPES, MIRRORED].index(pair[0].shape), pair[0].cells, pair[0].degree, -(pair[0].cfl or 0)),
    )
    if not ended:
        return 0
    report = Report(options.out, name, options.reference, [f"## {name}", ""])
    finished = [run for run, status in ended if status == 0]
    if finished:
        PARTS[name].report(report, finished)
    for run, status in ended:
        if status:
            report.aim(False, f"{run.folder.name} became unphysical after t = {monitor(run)[-1]['time']:.3g}")
    text = "\n".join(report.lines)
    (options.out / f"{name}.md").write_text(text, encoding="utf-8")
    print(text, flush=True)
    return report.misses


def integers(text: str) -> list[int]:
    ranges = [[int(end) for end in item.split("-")] for item in text.split(",")]
    return [value for ends in ranges for value in range(ends[0], ends[-1] + 1)]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="a few small runs of each part")
    parser.add_argument("--shapes", type=lambda text: text.split(","), help=f"some of {','.join(SHAPES)}")
    parser.add_argument("--degrees", type=integers, help="such as 4,6 or 4-8")
    parser.add_argument("--cells", type=integers, help="cells each way, such as 16,32")
    parser.add_argument("--end", type=float, help="the end time of the vortex runs; a later one carries them on")
    parser.add_argument("--ranks", type=int, default=1, help="MPI ranks; MPIEXEC names the launcher (default: 1)")
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.KEY=VALUE", help="for esdg-solve")
    parser.add_argument("--reference", type=Path, help="the spectral vortex: columns t, energy, -dE/dt, enstrophy")
    parser.add_argument("--report-only", action="store_true", help="start no run")
    parser.add_argument("-o", "--out", type=Path, help="the output folder (default: out, or out-quick)")
    options = parser.parse_args()
    options.out = options.out or Path("out-quick" if options.quick else "out")
    for words, known in (options.parts, list(PARTS)), (options.shapes or [], [*SHAPES, MIRRORED]):
        for word in set(words) - set(known):
            parser.error(f"'{word}' is not one of {', '.join(known)}")
    if options.reference and not options.reference.is_file():
        parser.error(f"{options.reference}: no such file")
    return options


def main() -> int:
    options = parse_options()
    misses = 0
    try:
        for name in options.parts or PARTS:
            for run in [] if options.report_only else planned_runs(name, options):
                solve(PARTS[name], run, options)
            misses += write_report(name, options)
    except subprocess.CalledProcessError as failure:
        return failure.returncode if failure.returncode > 0 else 1  # the tool has said why
    except KeyboardInterrupt:
        return STOPPED_EARLY
    except FileNotFoundError as missing:
        print(f"run.py: error: cannot find {missing.filename}", file=sys.stderr)
        return 2
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
