"""What a study runs, and how long."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from vortex import Case


@dataclass(frozen=True)
class Plan:
    shapes: Sequence[str] = ("mixed",)
    geometries: Sequence[str] = ("curved",)
    equations: Sequence[str] = ("navier-stokes",)
    degrees: Sequence[int] = (3,)
    nodes: float = 25e3  # at least, in the mesh
    work: float = 1e6  # nodes times right-hand sides, in one run
    repeats: int = 3

    def cases(self) -> Iterator[Case]:
        for shape, geometry, equations, degree in product(self.shapes, self.geometries, self.equations, self.degrees):
            yield Case(shape, geometry, equations, degree)
