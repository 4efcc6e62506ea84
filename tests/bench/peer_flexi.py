"""Times an installed FLEXI beside esdg-solve, with its entropy-stable scheme on Gauss or Lobatto nodes."""

import itertools
import math
import re
from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
import vortex
from launch import BenchmarkError, Launcher, failure
from plan import Plan
from report import Table, median, ratio, spread
from solver import STAGES_PER_STEP, Solver, steps_for
from vortex import Case, cells_for

# FLEXI's runs are shorter than ours by this factor, so that both take a similar time.
WORK_DIVISOR = 8

# The six sides of a hex in the order of the HOPR format: axis, direction, and the neighbour's side and flip.
SIDES = ((2, -1, 6, 1), (1, -1, 4, 2), (0, 1, 5, 1), (1, 1, 2, 2), (0, -1, 3, 1), (2, 1, 1, 1))
STRAIGHT_HEX, STRAIGHT_QUAD, PERIODIC = 108, 4, 1
NAME_LENGTH = 255


def side_rows(cells: Sequence[int], cell: Sequence[int]) -> list[list[int]]:
    """The upper side of each cell is the master of its pair. Boundaries are numbered like the sides."""
    rows = []
    for number, (axis, direction, other_side, flip) in enumerate(SIDES, start=1):
        beyond = list(cell)
        beyond[axis] += direction
        is_outside = not 0 <= beyond[axis] < cells[axis]
        own, other = (int(np.ravel_multi_index(place, cells, mode="wrap")) for place in (cell, beyond))
        pair = 3 * (own if direction > 0 else other) + axis + 1
        rows.append([STRAIGHT_QUAD, direction * pair, other + 1, 10 * other_side + flip, number if is_outside else 0])
    return rows


def write_mesh(path: Path, cells: Sequence[int]) -> None:
    places = list(np.ndindex(*cells))
    corners = np.array([corner[::-1] for corner in itertools.product((0, 1), repeat=3)])
    names = [f"{'xyz'[axis]}{'max' if direction > 0 else 'min'}".ljust(NAME_LENGTH) for axis, direction, *_ in SIDES]
    integers = {
        "ElemInfo": [[STRAIGHT_HEX, 1, 6 * i, 6 * (i + 1), 8 * i, 8 * (i + 1)] for i in range(len(places))],
        "SideInfo": [row for place in places for row in side_rows(cells, place)],
        "BCType": [[PERIODIC, 0, 0, -direction * (axis + 1)] for axis, direction, *_ in SIDES],
    }
    with h5py.File(path, "w") as file:
        file.attrs["Ngeo"] = np.array([1], np.int32)
        file["NodeCoords"] = (np.array(places)[:, None] + corners).reshape(-1, 3) * vortex.SIDE / np.array(cells)
        file["BCNames"] = np.array(names, f"S{NAME_LENGTH}")
        for name, rows in integers.items():
            file[name] = np.array(rows, np.int32)


def parameters(degree: int, steps: int) -> dict[str, object]:
    """Nothing is analysed or written between the first step and the last."""
    never = 10**6
    return {
        "ProjectName": "flexi",
        "MeshFile": "flexi_mesh.h5",
        "useCurveds": "F",
        "N": degree,
        "SplitDG": "CH",
        "Riemann": "LF",
        "IniExactFunc": 0,
        "IniConstDens": "F",
        "MachNumber": vortex.MACH,
        "Kappa": vortex.GAMMA,
        "R": 1.0,
        "Pr": vortex.PRANDTL,
        "Mu0": vortex.VISCOSITY,
        "TimeDiscMethod": "CarpenterRK4-5",
        "CFLScale": 0.9,
        "DFLScale": 0.9,
        "maxIter": steps,
        "TEnd": never,
        "Analyze_dt": never,
        "nAnalyzeTestCase": never,
        "CalcErrorNorms": "F",
        "WriteStateFiles": "F",
    }


def run(launcher: Launcher, program: Path, settings: dict[str, object]) -> str:
    (launcher.folder / "flexi.ini").write_text("".join(f"{key} = {value}\n" for key, value in settings.items()))
    return launcher.run([program, "flexi.ini"], is_timed=True)


def last_figure(output: str, label: str) -> float:
    figures = re.findall(rf"{label}\s*:\s*\[?\s*([-+.\dE]+)", output)
    if not figures:
        raise failure(f"FLEXI printed no '{label}':", output)
    return float(figures[-1])


def check_build(program: Path, output: str) -> None:
    """Another build ignores the settings that it does not know, and would run another case or scheme."""
    needs = {
        "the test case taylorgreenvortex": r"INIT TESTCASE TAYLOR-GREEN",
        "the split form": r"SplitDG\S* \| +ch\b",
        "viscous terms": r"INIT LIFTING",
    }
    missing = [what for what, pattern in needs.items() if not re.search(pattern, output, re.IGNORECASE)]
    if missing:
        raise BenchmarkError(f"{program} was built without {' and '.join(missing)}")


class Flexi:
    def __init__(self, launcher: Launcher, program: Path, case: Case, cells: Sequence[int], work: float) -> None:
        self.launcher = launcher
        self.program = program
        self.steps = steps_for(case, cells, work)
        self.settings = parameters(case.degree, self.steps)
        self.dt = math.nan
        self.nodes = ""
        write_mesh(launcher.folder / str(self.settings["MeshFile"]), cells)

    def ns_per_node(self) -> float:
        output = run(self.launcher, self.program, self.settings)
        check_build(self.program, output)
        self.nodes = "Lobatto" if re.search(r"NodeType\s*[|:=]\s*\"?GAUSS-", output, re.IGNORECASE) else "Gauss"
        self.dt = last_figure(output, "Timestep")
        # Its clock also covers one right-hand side for the final analysis, which it does not count.
        stages = STAGES_PER_STEP * self.steps
        return 1e9 * last_figure(output, "TIME PER STAGE/DOF") * stages / (stages + 1)


def compare(solver: Solver, plan: Plan, programs: dict[int | None, Path]) -> Table:
    """The programs are by degree; that under None serves the other degrees."""
    table = Table(
        "FLEXI",
        "FLEXI runs the split form with Chandrashekar's flux and Rusanov's dissipation. "
        "Both times include the update, and both steps are of five stages at a CFL number of 0.9.",
    )
    for case in plan.cases():
        solver.launcher.announce(f"flexi: {case}")
        cells = cells_for(case, plan.nodes)
        program = programs.get(case.degree) or programs[None]
        flexi = Flexi(solver.launcher, program, case, cells, plan.work / WORK_DIVISOR)
        ours, theirs = zip(*((solver.run(case, cells, plan.work), flexi.ns_per_node()) for _ in range(plan.repeats)))
        table.rows.append(
            {
                "N": case.degree,
                "FLEXI's nodes": flexi.nodes,
                "cells": ours[0].cells,
                "esdg ns/node": float(median(ours)),
                "FLEXI ns/node": median(theirs),
                "FLEXI/esdg": ratio(theirs, ours),
                "spread %": spread(ours, theirs),
                "esdg dt": ours[0].dt,
                "FLEXI dt": flexi.dt,
            }
        )
    return table
