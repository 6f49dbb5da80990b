"""Simulated annealing of the anchored QUBO with neal."""

import numpy as np
from neal import SimulatedAnnealingSampler
from numpy.typing import NDArray

from forexdash.market.problem import Problem
from forexdash.qubo.model import AnchoredModel
from forexdash.settings import Settings
from forexdash.solvers.contract import Deadline, Solution
from forexdash.solvers.sampled import solve_by_sampling

# Inverse temperatures in units of 1/L∞.
_BETA_RANGE = (2.0, 8.0)


def solve(problem: Problem, settings: Settings, deadline: Deadline) -> Solution:
    return solve_by_sampling(problem, settings, lambda model: anneal(model, settings, deadline))


def anneal(model: AnchoredModel, settings: Settings, deadline: Deadline) -> NDArray[np.int8]:
    """One row of variable values for each read finished before the deadline."""
    samples = SimulatedAnnealingSampler().sample(
        model.to_bqm(),
        num_reads=settings.reads,
        num_sweeps=settings.sweeps,
        beta_range=[beta / model.scale for beta in _BETA_RANGE],
        seed=settings.seed % 2**31,
        interrupt_function=lambda: deadline.has_passed,
    )
    return samples.record.sample[:, np.argsort(list(samples.variables))]
