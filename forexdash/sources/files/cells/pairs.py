"""Currencies and pairs, however they are spelled."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from pathlib import PurePath

from forexdash.errors import ForexdashError
from forexdash.market.currencies import FIAT, MAJORS
from forexdash.sources.files.cells.numbers import is_blank, is_number
from forexdash.sources.files.table import shown

Pair = tuple[str, str]

_QUOTES = FIAT | {"USDT", "USDC", "BUSD", "TUSD", "FDUSD", "DAI", "BTC", "XBT", "ETH", "BNB"}
KNOWN = _QUOTES | MAJORS | {
    "RON", "XAU", "XAG", "ADA", "AR", "ARB", "AVAX", "BCH", "DOGE", "DOT", "LINK", "MATIC",
    "SHIB", "TRX", "XLM", "XMR", "WBTC", "STETH", "PYUSD",
}  # fmt: skip


def currency(cell: str) -> str:
    code = unicodedata.normalize("NFKC", cell).upper().strip()
    if not 0 < len(code) <= 64 or not code.isprintable() or is_blank(code) or is_number(code):
        raise ForexdashError(f"{shown(cell)} is not a currency.")
    return code


def pair_of(base: str, quote: str) -> Pair:
    pair = currency(base), currency(quote)
    if pair[0] == pair[1]:
        raise ForexdashError(f"{pair[0]} is on both sides of the pair.")
    return pair


def split_pair(cell: str) -> Pair:
    text = unicodedata.normalize("NFKC", cell[:200]).upper().removesuffix("=X")
    parts = re.split("/" if "/" in text else r"[\s_:.\-‐–—]+", text)
    if len(parts) == 2 and ":" not in parts[1]:  # BTC/USD:BTC is a derivative.
        return pair_of(*parts)
    splits = readings(text) if len(parts) == 1 else []
    if len(splits) > 1:
        choices = " or ".join("/".join(split) for split in splits)
        raise ForexdashError(f"{shown(cell)} could be {choices}. Write it with a slash.")
    if not splits:
        raise ForexdashError(f"{shown(cell)} is not a spot pair like EUR/USD.")
    return pair_of(*splits[0])


@lru_cache(maxsize=4096)
def readings(letters: str) -> list[Pair]:
    """The ways to part a pair written as one word, of the best supported kind that has any."""
    splits = [(letters[:cut], letters[cut:]) for cut in range(2, len(letters) - 1)]
    return (
        [(base, quote) for base, quote in splits if base in KNOWN and quote in KNOWN]
        or [(base, quote) for base, quote in splits if quote in _QUOTES]
        or [(base, quote) for base, quote in splits if base in FIAT and len(quote) == 3]
    )


def pair_in_name(name: str) -> Pair | None:
    """The one pair of well-known currencies that a file's name spells."""
    words = re.findall(r"[A-Z]+", PurePath(name).stem.upper())
    found = {split for word in words for split in readings(word) if set(split) <= KNOWN}
    found |= {two for two in pairwise(words) if set(two) <= KNOWN}
    pairs = [pair for pair in found if pair[0] != pair[1]]
    return pairs[0] if len(pairs) == 1 else None
