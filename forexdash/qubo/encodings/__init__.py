"""The five earlier QUBO models that the paper compares itself with. See docs/encodings.md."""

from forexdash.qubo.encodings import deshpande, mazzei, rosenberg_edge, rosenberg_node, roy
from forexdash.qubo.encodings.contract import Encoding, Run, Size
from forexdash.qubo.encodings.cycles import cycle_scores

PRIOR_ENCODINGS: dict[str, Encoding] = {
    "rosenberg-edge": rosenberg_edge.ENCODING,
    "rosenberg-node": rosenberg_node.ENCODING,
    "deshpande": deshpande.ENCODING,
    "roy": roy.ENCODING,
    "mazzei": mazzei.ENCODING,
}

__all__ = ["PRIOR_ENCODINGS", "Encoding", "Run", "Size", "cycle_scores"]
