"""What the annealing solvers share: build the QUBO, sample it, and trust only decoded cycles."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from forexdash.compiled import Floats, Ints
from forexdash.errors import ForexdashError
from forexdash.market.problem import Problem
from forexdash.qubo.floors import NoCycleError
from forexdash.qubo.model import AnchoredModel, build_model
from forexdash.settings import Settings
from forexdash.solvers.contract import Path, Sampling, Solution


def solve_by_sampling(
    problem: Problem, settings: Settings, sample: Callable[[AnchoredModel], NDArray[np.int8]]
) -> Solution:
    if settings.qubo_currencies < problem.min_length <= problem.max_length:
        raise ForexdashError(
            f"Cycles of {problem.min_length} trades do not fit a QUBO of "
            f"{settings.qubo_currencies} currencies. Raise qubo_currencies, or use the exact solver."
        )
    try:
        model = build_model(problem, settings)
    except NoCycleError as error:
        return Solution((), optimal=False, note=str(error))
    paths, scores = model.decode(sample(model))
    feasible = int(np.isfinite(scores).sum())
    sampling = Sampling(
        tuple(model.currencies.tolist()), len(model.coefficients), len(scores), feasible
    )
    note = None if feasible else f"None of the {len(scores):,} reads was a valid cycle."
    return Solution(_best_distinct(model, paths, scores, problem.top), False, None, sampling, note)


def _best_distinct(model: AnchoredModel, paths: Ints, scores: Floats, top: int) -> tuple[Path, ...]:
    found: dict[Path, None] = {}
    for read in np.argsort(-scores, kind="stable"):
        if len(found) == top or scores[read] == -np.inf:
            break
        length = np.count_nonzero(paths[read]) + 1
        found[tuple(model.currencies[paths[read, : length + 1]].tolist())] = None
    return tuple(found)
