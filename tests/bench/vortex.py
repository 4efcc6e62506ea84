"""The case that every solver runs: the Taylor-Green vortex in a periodic box."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

SIDE = 2 * math.pi
VISCOSITY = 1 / 1600
MACH = 0.1
GAMMA = 1.4
PRANDTL = 0.71
WARP = 0.03

ELEMENTS_PER_CELL = {"hex": 1, "prism": 2, "pyramid": 6, "tet": 6, "mixed": 3.75, "quad": 1, "tri": 2}
SOLID_SHAPES = ("hex", "prism", "pyramid", "tet")
PLANE_SHAPES = ("quad", "tri")
GEOMETRIES = ("straight", "curved")
EQUATIONS = ("euler", "navier-stokes")
WIDEST_BATCH = 8


@dataclass(frozen=True)
class Case:
    shape: str
    geometry: str
    equations: str
    degree: int

    def __str__(self) -> str:
        return f"{self.shape}, {self.geometry}, {self.equations}, N = {self.degree}"

    @property
    def dimension(self) -> int:
        return 2 if self.shape in PLANE_SHAPES else 3

    @property
    def nodes_per_element(self) -> int:
        return (self.degree + 1) ** self.dimension

    def columns(self) -> dict[str, object]:
        return {"shape": self.shape, "geometry": self.geometry, "equations": self.equations, "N": self.degree}


def growing_boxes(dimension: int) -> Iterator[tuple[int, ...]]:
    """Even cell counts, as near a cube as they can be: 2,2,2 and 4,2,2 and 4,4,2 and so on."""
    for side in count(2, 2):
        for longer in range(dimension):
            yield (side + 2,) * longer + (side,) * (dimension - longer)


def cells_for(case: Case, nodes: float) -> tuple[int, ...]:
    """The smallest box with that many nodes in which each shape can fill a SIMD batch."""
    fewest_cells = WIDEST_BATCH * (len(SOLID_SHAPES) if case.shape == "mixed" else 1)
    wanted = max(fewest_cells, nodes / case.nodes_per_element / ELEMENTS_PER_CELL[case.shape])
    return next(cells for cells in growing_boxes(case.dimension) if math.prod(cells) >= wanted)
