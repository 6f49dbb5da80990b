"""Terms that several encodings share. Each keeps its couplers, even at a bias of zero."""

from collections.abc import Iterable
from itertools import combinations
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dimod import BinaryQuadraticModel


def empty_model(variables: int) -> "BinaryQuadraticModel":
    import dimod

    return dimod.BinaryQuadraticModel(variables, "BINARY")


def add_pairs(bqm: "BinaryQuadraticModel", variables: Iterable[int], weight: float) -> None:
    """weight · Σ_{u<v} x_u x_v."""
    bqm.add_quadratic_from((u, v, weight) for u, v in combinations(map(int, variables), 2))


def add_square(
    bqm: "BinaryQuadraticModel",
    weight: float,
    plus: Iterable[int],
    minus: Iterable[int] = (),
    constant: int = 0,
) -> None:
    """weight · (Σ plus − Σ minus + constant)²."""
    terms = [(int(v), 1) for v in plus] + [(int(v), -1) for v in minus]
    bqm.add_linear_equality_constraint(terms, weight, constant)
