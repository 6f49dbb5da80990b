"""The best cycles found so far, in arrays that compiled searches write to."""

import numpy as np

from forexdash.market.problem import Problem
from forexdash.solvers.contract import Path

# Scores closer than this (1e-8 bps) are a tie. Without it, rounding noise would make a search
# visit every cycle of a balanced market.
TIE = 1e-12


class Ranking:
    """`scores` descends, with −inf in empty places; `paths[i]` ends with −1s."""

    def __init__(self, problem: Problem) -> None:
        self.scores = np.full(problem.top, -np.inf)
        self.paths = np.full((problem.top, problem.max_length + 1), -1, dtype=np.int64)

    def to_paths(self) -> tuple[Path, ...]:
        rows = self.paths[self.scores > -np.inf].tolist()
        return tuple(tuple(row[: row.index(row[0], 1) + 1]) for row in rows)
