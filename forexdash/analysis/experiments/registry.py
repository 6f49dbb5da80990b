"""Every experiment, by name."""

from forexdash.analysis.experiments import beyond, paper
from forexdash.analysis.experiments.experiment import Experiment
from forexdash.errors import unknown

EXPERIMENTS = {one.name: one for one in (*paper.EXPERIMENTS, *beyond.EXPERIMENTS)}


def find_experiment(name: str) -> Experiment:
    if name not in EXPERIMENTS:
        raise unknown("experiment", name, EXPERIMENTS)
    return EXPERIMENTS[name]
