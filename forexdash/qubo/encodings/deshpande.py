"""Deshpande, Das and Mueller's edge model, reconstructed.

Nothing conserves flow, so its ground state is the best partial assignment, open paths included.
Open paths do not telescope, so the gauge changes that ground state.
"""

from functools import partial

from forexdash.qubo.encodings.contract import CLEARANCE, Encoding, Run, Size, Task, largest
from forexdash.qubo.encodings.edges import edge_trades, profit_model
from forexdash.qubo.encodings.terms import add_pairs


def _build(task: Task, _length: int) -> Run:
    """−Σ w_ij x_ij + A Σ [out_i (out_i − 1) + in_i (in_i − 1)], with A > M/2."""
    a = CLEARANCE * largest(task.gains) / 2
    bqm, leaving, entering = profit_model(task)
    for variables in (*leaving, *entering):
        add_pairs(bqm, variables, 2 * a)
    return Run(bqm, task, partial(edge_trades, task.currencies))


def _count(currencies: int, _length: int) -> Size:
    variables, degree = currencies * (currencies - 1), 2 * currencies - 4
    return Size(variables, variables * degree // 2, degree)


ENCODING = Encoding("Deshpande et al.", is_reconstructed=True, build=_build, count=_count)
