"""Rosenberg's edge model. Its ground state is the best union of disjoint cycles, of any length."""

from functools import partial

from forexdash.qubo.encodings.contract import CLEARANCE, Encoding, Run, Size, Task, largest
from forexdash.qubo.encodings.edges import edge_trades, profit_model
from forexdash.qubo.encodings.terms import add_pairs, add_square


def _build(task: Task, _length: int) -> Run:
    """−Σ w_ij x_ij + A Σ (out_i − in_i)² + B Σ out_i (out_i − 1), with A > M and B > 1.5 M."""
    a = CLEARANCE * largest(task.gains)
    b = 1.5 * a
    bqm, leaving, entering = profit_model(task)
    for sold, bought in zip(leaving, entering, strict=True):
        add_square(bqm, a, sold, bought)
        add_pairs(bqm, sold, 2 * b)
    return Run(bqm, task, partial(edge_trades, task.currencies))


def _count(currencies: int, _length: int) -> Size:
    variables, degree = currencies * (currencies - 1), 4 * currencies - 7
    return Size(variables, variables * degree // 2, degree)


ENCODING = Encoding("Rosenberg (1QBit), edge", is_reconstructed=False, build=_build, count=_count)
