"""Tables of results, as Markdown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import SupportsFloat, TypeVar

Sample = TypeVar("Sample", bound=SupportsFloat)


def median(samples: Sequence[Sample]) -> Sample:
    """Always one of the samples, so that all figures of a row belong to one run."""
    return sorted(samples, key=float)[len(samples) // 2]


def spread(*series: Sequence[SupportsFloat]) -> float:
    """The range of the repeats in per cent of their median, for the least steady of the series."""
    return max(100 * (max(map(float, each)) - min(map(float, each))) / float(median(each)) for each in series)


def ratio(above: Sequence[SupportsFloat], below: Sequence[SupportsFloat]) -> float:
    """The median over pairs of runs that followed each other, from which a drift cancels."""
    return median([float(a) / float(b) for a, b in zip(above, below, strict=True)])


def cpu_info(key: str) -> str:
    """What Linux says of the first processor, or nothing."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(key)), "")


def cell_text(column: str, value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    if column.endswith("%"):
        return f"{value:.0f}"
    if abs(value) < 0.1:
        return f"{value:.2e}"
    return f"{value:.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"


@dataclass
class Table:
    title: str
    note: str
    rows: list[dict[str, object]] = field(default_factory=list)

    def markdown(self) -> str:
        names = list(dict.fromkeys(name for row in self.rows for name in row))
        columns = []
        for name in names:
            texts = [name, *(cell_text(name, row.get(name, "")) for row in self.rows)]
            width = max(3, *map(len, texts))
            is_numeric = any(isinstance(row.get(name), (int, float)) for row in self.rows)
            padded = [text.rjust(width) if is_numeric else text.ljust(width) for text in texts]
            columns.append([padded[0], "-" * (width - 1) + (":" if is_numeric else "-"), *padded[1:]])
        lines = [f"| {' | '.join(cells)} |" for cells in zip(*columns)]
        return "\n".join([f"## {self.title}", "", self.note, "", *lines, ""])
