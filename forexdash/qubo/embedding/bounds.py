"""What is known about a size without searching."""

from forexdash.errors import ForexdashError
from forexdash.qubo.embedding.chips import facts
from forexdash.qubo.embedding.layouts import lines_needed, plans


def fits_directly(currencies: int, max_length: int, topology: str) -> bool | None:
    """True if a construction fits the defect-free chip, False if nothing can, else None."""
    width, steps = shape(currencies, max_length)
    known = facts(topology)
    if width * steps <= known.largest_clique:
        return True
    if obstacle(width, steps, known.qubits, known.couplers, known.degree):
        return False
    fewest = min(map(lines_needed, plans(width, steps, known.span).values()))
    return True if fewest <= known.inner_lines else None


def shape(currencies: int, max_length: int) -> tuple[int, int]:
    """Variables in a step, and steps."""
    if currencies < 2 or max_length < 2:
        raise ForexdashError(
            "An embedding needs at least 2 currencies and a maximum length of at least 2, "
            f"not {currencies} and {max_length}."
        )
    return int(currencies) - 1, int(max_length) - 1


def obstacle(width: int, steps: int, qubits: int, couplers: int, degree: int) -> str:
    """A proof that the model cannot fit a chip with these counts, or "" if there is none.

    A chain of L qubits spends L − 1 couplers on holding together, so at most
    L·(degree − 2) + 2 leave it, and it needs one for each neighbour of its variable.
    """
    ends = min(steps, 2)
    least_qubits = ends_of_couplers = 0
    for count, adjacent in ((ends, ends - 1), (steps - ends, 2)):
        neighbours = (width - 1) * (1 + adjacent) + steps - 1
        least_qubits += count * width * max(1, -(-(neighbours - 2) // max(degree - 2, 1)))
        ends_of_couplers += count * width * neighbours
    least_couplers = ends_of_couplers // 2 + least_qubits - width * steps
    for what, needed, present in (
        ("qubits", least_qubits, qubits),
        ("couplers", least_couplers, couplers),
    ):
        if needed > present:
            return f"Any embedding needs at least {needed:,} {what}, and the chip has {present:,}."
    return ""
