"""What a search for an embedding ends with."""

from dataclasses import dataclass
from typing import Literal

Chains = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class EmbeddingResult:
    """`chains[k·(N − 1) + i]` holds the qubits of that variable, and is empty unless found.

    "cannot fit" rests on a proof, which `reason` gives. "not found" proves nothing.
    """

    status: Literal["found", "not found", "cannot fit"]
    reason: str = ""
    chains: Chains = ()
    method: str = ""

    @property
    def physical_qubits(self) -> int:
        return sum(map(len, self.chains))

    @property
    def max_chain(self) -> int:
        return max(map(len, self.chains), default=0)

    @property
    def mean_chain(self) -> float:
        return self.physical_qubits / len(self.chains) if self.chains else 0.0

    def improves_on(self, other: "EmbeddingResult") -> bool:
        """Found, and neither more qubits nor a longer chain: one is not traded for the other."""
        if self.status != "found" or other.status != "found":
            return self.status == "found"
        saved = (other.physical_qubits - self.physical_qubits, other.max_chain - self.max_chain)
        return min(saved) >= 0 and max(saved) > 0
