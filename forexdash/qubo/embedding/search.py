"""Find an embedding."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from forexdash.qubo.embedding.result import EmbeddingResult

if TYPE_CHECKING:
    import networkx as nx


def embed(
    currencies: int,
    max_length: int,
    target: "nx.Graph",
    time_limit: float = 0.0,
    seed: int = 0,
    progress: Callable[[float, EmbeddingResult], None] | None = None,
) -> EmbeddingResult:
    from minorminer import busclique
    from minorminer.utils import verify_embedding

    from forexdash.qubo.model import couplers

    variables = (currencies - 1) * (max_length - 1)
    if variables > len(target):
        return EmbeddingResult(
            "cannot fit", "The model has more variables than the chip has qubits."
        )
    found = busclique.find_clique_embedding(variables, target, seed=seed, use_cache=False)
    if not found:
        return EmbeddingResult("not found", "The chip holds no clique of this size.")
    rows, columns = couplers(currencies, max_length)
    if len(rows):
        verify_embedding(found, list(zip(rows.tolist(), columns.tolist(), strict=True)), target)
    chains = tuple(tuple(found[variable]) for variable in range(variables))
    result = EmbeddingResult("found", "", chains, "clique")
    if progress and time_limit:
        progress(1.0, result)
    return result


def fits_directly(currencies: int, max_length: int, topology: str) -> bool | None:
    return True if (currencies - 1) * (max_length - 1) <= 180 else None
