"""One run of the solver: its mesh, and what is read back from it."""

import csv
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Row = dict[str, Any]

SHAPES_2D = ["quad", "tri", "mixed2d"]
SHAPES = [*SHAPES_2D, "hex", "prism", "tet", "straight-pyramid", "pyramid", "mixed"]
VORTEX_SHAPES = ["prism", "pyramid", "tet", "mixed"]
MIRRORED = [f"mirrored-{shape}" for shape in ["hex", *VORTEX_SHAPES]]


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

    @property
    def is_mirrored(self) -> bool:
        return self.shape in MIRRORED

    def facts(self) -> Row:
        return {"shape": self.shape, "cells": self.cells, "degree": self.degree}


def call(*command: object) -> str:
    return subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True, check=True).stdout


def numbers(text: str) -> list[dict[str, float]]:
    return [{name: float(value) for name, value in row.items()} for row in csv.DictReader(text.splitlines())]


def monitor(run: Run) -> list[dict[str, float]]:
    return numbers((run.folder / "flow_monitor.csv").read_text())


def last_snapshot(run: Run) -> Path:
    return max(run.folder.glob("flow_[0-9]*.h5"))


def errors(run: Run) -> dict[str, float]:
    return numbers(call("esdg-post", "error", last_snapshot(run)))[0]


def warped_box(run: Run) -> list[str]:
    # On 2 cells the warp folds a corner of some pyramids, which only the nodes of the highest degrees reach.
    warp = [] if run.shape == "straight-pyramid" else ["--warp", "0.0625", "--order", "2", "--max-degree", "7"]
    return [*warp, "--periodic", "xyz"[: run.dimension]]


def open_box(run: Run) -> list[str]:
    """With boundaries in x the mixed box of 4 cells has the paper's 248 elements."""
    return [*warped_box(run)[:-1], "yz"[: run.dimension - 1]]


def vortex_box(run: Run) -> list[str]:
    """The vortex is symmetric about the planes at 0 and pi, so an eighth of the box can stand for the whole."""
    if run.is_mirrored:
        return ["--upper", ",".join([repr(math.pi)] * 3)]
    return ["--upper", ",".join([repr(2 * math.pi)] * run.dimension), "--periodic", "xyz"[: run.dimension]]
