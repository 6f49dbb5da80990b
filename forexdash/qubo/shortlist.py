"""Choosing the few currencies of a large market that go into the QUBO."""

from dataclasses import replace

import numpy as np

from forexdash.compiled import Ints
from forexdash.market.problem import Problem


def shortlist(problem: Problem, size: int) -> Ints:
    """At most `size` currencies, the anchor first. A market that small is kept whole.

    Currencies are ranked by the best closed walk through them and the anchor. That is a
    polynomial relaxation which may repeat currencies, so it is no exact solver's answer.
    """
    graph, anchor = problem.graph, problem.anchor
    others = np.flatnonzero(graph.degree)
    others = others[others != anchor]
    if len(others) >= size:
        merit = _best_closed_walks(problem)[others]
        others = np.sort(others[np.argsort(-merit, kind="stable")[: size - 1]])
    return np.append(anchor, others)


def _best_closed_walks(problem: Problem) -> np.ndarray:
    graph, longest = problem.graph, problem.max_length
    home = problem.best_walks()
    # Backwards and with one allowed length, row `longest − d` holds the walks of exactly d
    # trades out of the anchor.
    out = replace(problem, min_length=longest).best_walks(backwards=True)
    merit = (out[:0:-1] + home[1:]).max(axis=0)
    if problem.min_length > 2:
        # A walk can visit a currency with one neighbour and turn back, but no cycle can.
        links = np.unique(np.sort([graph.source, graph.target], axis=0), axis=1)
        merit[np.bincount(links.ravel(), minlength=graph.size) < 2] = -np.inf
    return merit
