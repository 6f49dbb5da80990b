"""One quote a row: quote tables, directed lists, and tick files named after their pair."""

from math import isnan, nan

from forexdash.errors import ForexdashError
from forexdash.sources.files.cells.columns import check_columns, find_columns, plain
from forexdash.sources.files.cells.numbers import Numbers, is_number
from forexdash.sources.files.cells.pairs import Pair, pair_in_name, pair_of, split_pair
from forexdash.sources.files.cells.times import is_time, read_times
from forexdash.sources.files.file import ReadOptions
from forexdash.sources.files.table import Row, Table, shown, some
from forexdash.sources.files.ticks import Style, Tick, Ticks

_SIZES = ("bid_size", "ask_size", "volume")


def read_quotes(table: Table, options: ReadOptions) -> Ticks | None:
    for position, header in table.headers():
        columns = find_columns(header)
        if not ({"bid", "ask"} <= columns.keys() or "rate" in columns):
            continue
        below = table.rows[position + 1 : position + 2]
        if not header[0] and below and not is_number(index := below[0][1][0]):  # A pandas index.
            columns.setdefault("time" if is_time(index) else "pair", 0)
        if pair_columns(columns) or columns.keys() & {"time", "date"}:
            return _read(table, position, columns, options)
    return None


def pair_columns(columns: dict[str, int]) -> list[str]:
    for roles in (["base", "quote"], ["from", "to"], ["base", "to"], ["pair"]):
        if columns.keys() >= set(roles):
            return roles
    return []


def _read(table: Table, header_at: int, columns: dict[str, int], options: ReadOptions) -> Ticks:
    rows, sides = table.body(header_at), pair_columns(columns)
    if {"bid", "ask"} <= columns.keys():
        style, numeric = Style.TWO_SIDED, ["bid", "ask", *_SIZES]
    else:
        style, numeric = Style.DIRECTED if "from" in sides else Style.SINGLE, ["rate", "units"]
    if not sides:
        _drop_sizes_in_unknown_units(table, header_at, columns)
    used = {
        role: columns[role]
        for role in (*numeric, "date", "time", "pair", *sides)
        if role in columns
    }
    check_columns(table, header_at, set(used.values()))
    pairs = (
        _pairs(table, rows, used, sides)
        if sides
        else [_named(table, header_at, columns)] * len(rows)
    )
    times = read_times(table, rows, [used[r] for r in ("date", "time") if r in used], options.dates)
    numbers = Numbers(table, rows, (used[r] for r in numeric if r in used), options.decimal)
    sizes = [used.get(role) for role in _SIZES]

    ticks = []
    for (row, cells), pair, micros in zip(rows, pairs, times, strict=True):
        if style is Style.TWO_SIDED:
            bid, ask = (
                numbers.price(row, cells[used["bid"]]),
                numbers.price(row, cells[used["ask"]]),
            )
            amounts = [nan if at is None else numbers.size(row, cells[at]) for at in sizes]
            ticks.append(Tick(row, pair, micros, bid, ask, *amounts))
        else:
            cell = cells[used["rate"]]
            units = numbers.price(row, cells[used["units"]]) if "units" in used else nan
            rate = numbers.price(row, cell) / (1 if isnan(units) else units)
            ticks.append(Tick(row, pair, micros, rate, rounding=numbers.rounding(row, cell)))
    if empty := [str(tick.row) for tick in ticks if isnan(tick.bid) and isnan(tick.ask)]:
        table.notes.append(f"Rows with no price: {some(empty)}.")
    is_tick_file = times[0] is not None and len(set(pairs)) == 1
    return Ticks(table, style, ticks, is_tick_file)


def _pairs(table: Table, rows: list[Row], used: dict[str, int], sides: list[str]) -> list[Pair]:
    known: dict[tuple[str, ...], Pair] = {}
    pairs = []
    for row, cells in rows:
        spelled = tuple(cells[used[role]] for role in sides)
        if spelled not in known:
            try:
                known[spelled] = pair_of(*spelled) if len(spelled) == 2 else split_pair(*spelled)
            except ForexdashError as error:
                raise table.fault(row, str(error)) from None
        base, quote = known[spelled]
        if (
            sides[0] == "base"
            and "pair" in used
            and plain(cells[used["pair"]]) == plain(quote + base)
        ):
            symbol = shown(cells[used["pair"]])
            raise table.fault(row, f"{symbol} disagrees with base {base} and quote {quote}.")
        pairs.append(known[spelled])
    return pairs


def _named(table: Table, header_at: int, columns: dict[str, int]) -> Pair:
    pair = None if columns.keys() & {"base", "quote", "from", "to"} else pair_in_name(table.name)
    if pair is None:
        raise table.fault(
            table.rows[header_at][0],
            "no column names the pair. Add a pair column, or name a tick file like EURUSD.csv.",
        )
    return pair


def _drop_sizes_in_unknown_units(table: Table, header_at: int, columns: dict[str, int]) -> None:
    header = table.rows[header_at][1]
    volumes = [r for r in _SIZES[:2] if r in columns and "vol" in plain(header[columns[r]])]
    for role in volumes:
        del columns[role]
    if volumes:
        table.notes.append(
            "Sizes are unknown, because a tick file's volumes have no stated unit (Dukascopy's are "
            "millions). Columns bid_size and ask_size are read as amounts of the base currency."
        )
