"""The paper's embeddings against ours, row by row: python -m benchmarks.embedding [SECONDS]"""

import os
import sys
import tempfile
import time

from forexdash.qubo.embedding import EmbeddingResult, chip, embed

# (N, K): physical qubits on Pegasus-16, and the longest chain where the paper gives it.
# It prints both 486 and 461 for N=14, K=6; this is the lower.
PAPER: dict[tuple[int, int], tuple[int, int | None]] = {
    (6, 6): (77, None),
    (7, 6): (104, None),
    (8, 6): (147, None),
    (9, 6): (177, None),
    (10, 6): (230, None),
    (11, 6): (323, None),
    (12, 6): (374, None),
    (13, 6): (433, None),
    (14, 3): (97, 5),
    (14, 4): (192, 7),
    (14, 5): (286, 7),
    (14, 6): (461, 11),
    (14, 7): (631, 12),
    (14, 8): (806, 14),
    (14, 9): (1149, 17),
    (14, 10): (1873, 28),
    (14, 11): (2499, 37),
    (14, 12): (2923, 35),
    (14, 13): (2940, 32),
    (14, 14): (3897, 41),
    (17, 14): (4343, 40),
}


def cell(qubits: int, longest: int | None) -> str:
    return f"{qubits:,} ({longest})" if longest else f"{qubits:,}"


def shown(result: EmbeddingResult) -> str:
    return cell(result.physical_qubits, result.max_chain) if result.chains else result.status


def row(currencies: int, max_length: int, seconds: float) -> list[str]:
    qubits, longest = PAPER[currencies, max_length]
    reports: list[tuple[float, EmbeddingResult]] = []
    started = time.process_time()
    searched = embed(
        currencies,
        max_length,
        chip("pegasus"),
        seconds,
        progress=lambda _, best: reports.append((time.process_time() - started, best)),
    )
    first_seconds, first = reports[0]  # A search starts by reporting the first estimate.
    wins = 0 < first.physical_qubits <= qubits and first.max_chain <= (longest or first.max_chain)
    return [
        f"{currencies}, {max_length}",
        cell(qubits, longest),
        shown(first),
        f"{1 - first.physical_qubits / qubits:.0%}" if wins else "loses",
        f"{first_seconds:.1f}",
        shown(searched),
        shown(embed(currencies, max_length, chip("zephyr"))),
    ]


def main(seconds: float) -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["FOREXDASH_HOME"] = home  # An empty cache.
        embed(4, 4, chip("pegasus"))  # Compiling is not part of any row.
        print(
            f"| N, K | Paper | First estimate | Fewer qubits | CPU s | After {seconds:g} s | Zephyr-12 |"
        )
        print("|---|---|---|---|---|---|---|")
        for size in PAPER:
            print("| " + " | ".join(row(*size, seconds)) + " |", flush=True)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 4.0)
