"""Reading snapshots and fee tables from files."""

import csv
import json
from pathlib import Path

from forexdash.errors import ForexdashError
from forexdash.market.listing import Market
from forexdash.market.snapshot import Kind, Quote, Snapshot
from forexdash.sources.files.dump import read_dump


def read_snapshot(path: Path) -> Snapshot:
    text = _read_text(path)
    if text.lstrip().startswith(("{", "[")):
        try:
            return read_dump(json.loads(text), path.stem)
        except json.JSONDecodeError as error:
            raise ForexdashError(f"{path.name} is not valid JSON: {error}.") from None
    rows = []
    for line, (pair, bid, ask) in _columns(path, text, ("pair", "bid", "ask")):
        base, _, quote = pair.upper().partition("/")
        if not (base and quote):
            raise ForexdashError(f"{path.name}, row {line}: {pair!r} is not a pair like EUR/USD.")
        prices = [_number(path, line, cell) if cell else None for cell in (bid, ask)]
        rows.append((Market(f"{base}/{quote}", base, quote), Quote(*prices)))
    return Snapshot.of(rows, path.stem, None, Kind.FILE, is_table=True)


def read_fees(path: Path) -> tuple[tuple[str, float], ...]:
    return parse_fees(path.name, _read_text(path).encode())


def parse_fees(name: str, data: bytes) -> tuple[tuple[str, float], ...]:
    path = Path(name)
    rows = _columns(path, data.decode("utf-8-sig", "replace"), ("pair", "fee_bps"))
    return tuple((pair, _number(path, line, fee)) for line, (pair, fee) in rows)


def _read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeDecodeError) as error:
        raise ForexdashError(f"Cannot read {path}: {error}.") from None


def _columns(path: Path, text: str, names: tuple[str, ...]) -> list[tuple[int, list[str]]]:
    reader = csv.DictReader(text.splitlines(), restval="")
    reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
    if not set(names) <= set(reader.fieldnames):
        raise ForexdashError(f"{path.name} needs the columns {', '.join(names)}.")
    return [(reader.line_num, [row[name].strip() for name in names]) for row in reader]


def _number(path: Path, line: int, cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        raise ForexdashError(f"{path.name}, row {line}: {cell!r} is not a number.") from None


def read_files(files, options):  # type: ignore[no-untyped-def]
    import tempfile

    from forexdash.sources.files.moments import Moments

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, Path(files[0].name).name)
        path.write_bytes(files[0].data)
        return Moments.of([read_snapshot(path)])
