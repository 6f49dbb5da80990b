"""Writing to the terminal. Names from files and exchanges never carry control codes there."""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def say(lines: Iterable[str]) -> None:
    print("\n".join(_CONTROL.sub(" ", line).rstrip() for line in lines), flush=True)


def say_json(value: object, *, one_line: bool = False) -> None:
    print(json.dumps(value, indent=None if one_line else 2, allow_nan=False), flush=True)


def complain(message: str) -> None:
    print(f"forexdash: {_CONTROL.sub(' ', message)}", file=sys.stderr)


def table(rows: Sequence[Sequence[str]], align: str) -> Iterator[str]:
    """Indented columns. `align` has a < or a > for each."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, align, widths, strict=True)
        yield "  " + "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells)
