"""The paper's experiments and those it leaves open. See docs/experiments.md."""

from forexdash.analysis.experiments.experiment import Chart, Experiment, Grid
from forexdash.analysis.experiments.registry import EXPERIMENTS, find_experiment
from forexdash.analysis.experiments.run import Outcome, run_experiment

__all__ = [
    "EXPERIMENTS",
    "Chart",
    "Experiment",
    "Grid",
    "Outcome",
    "find_experiment",
    "run_experiment",
]
