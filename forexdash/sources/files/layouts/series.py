"""Wide time series: a row for each time, and a column for each pair or currency."""

import re
from math import isnan, nan

from forexdash.errors import ForexdashError
from forexdash.sources.files.cells.columns import check_columns, find_columns
from forexdash.sources.files.cells.numbers import Numbers
from forexdash.sources.files.cells.pairs import KNOWN, Pair, pair_of, readings, split_pair
from forexdash.sources.files.cells.times import is_time, read_times
from forexdash.sources.files.file import ReadOptions
from forexdash.sources.files.table import Row, Table
from forexdash.sources.files.ticks import Style, Tick, Ticks

_SIDE = re.compile(r"(.*?)[\s_.(-]*(BID|ASK)\)?")
# A table of currencies that has all of these but the euro is the European Central Bank's.
_ECB_CURRENCIES = {"USD", "JPY", "GBP", "CHF", "DKK", "SEK", "NOK", "CAD", "AUD"}

Places = dict[Pair, dict[str, int]]


def read_series(table: Table, options: ReadOptions) -> Ticks | None:
    for position, header in table.headers():
        columns = find_columns(header)
        clock = [columns[role] for role in ("date", "time") if role in columns]
        below = table.rows[position + 1 : position + 2]
        if not clock and below and is_time(below[0][1][0]):
            clock = [0]
        names = {i: name.upper() for i, name in enumerate(header) if name and i not in clock}
        if not clock:
            continue
        try:
            places = _pair_columns(names) or _currency_columns(table, position, names, columns)
        except ForexdashError as error:
            if str(error).startswith(table.name):
                raise
            raise table.fault(table.rows[position][0], str(error)) from None
        if places:
            used = [index for sides in places.values() for index in sides.values()]
            check_columns(table, position, {*clock, *used})
            return _read(table, table.body(position), clock, places, options)
    return None


def _pair_columns(names: dict[int, str]) -> Places:
    places: Places = {}
    for index, name in names.items():
        match = _SIDE.fullmatch(name[:200])
        spelled, side = (match[1], match[2]) if match else (name[:200], "RATE")
        words = re.findall(r"[^\W_]+", spelled.removesuffix("=X"))
        is_joined = len(words) == 1 and words[0] not in KNOWN and readings(words[0])
        if is_joined or (len(words) == 2 and ("/" in spelled or KNOWN & set(words))):
            pair = split_pair(spelled)
            if places.setdefault(pair, {}).setdefault(side, index) != index:
                raise ForexdashError(f"two columns hold {'/'.join(pair)}.")
    if len({"RATE" in sides for sides in places.values()}) > 1:
        raise ForexdashError("some pairs have a bid and an ask, and others a single rate.")
    return places


def _currency_columns(
    table: Table, header_at: int, names: dict[int, str], columns: dict[str, int]
) -> Places:
    codes = {i: name for i, name in names.items() if len(name) == 3 or name in KNOWN}
    if not KNOWN & set(codes.values()):
        return {}
    is_ecb = "eurofxref" in table.name.lower() or set(codes.values()) >= _ECB_CURRENCIES
    if "base" in columns:
        base, *others = {cells[columns["base"]].upper() for _, cells in table.body(header_at)}
        if others:
            raise ForexdashError("the base column must hold one currency throughout.")
    elif is_ecb and "EUR" not in codes.values():
        base = "EUR"
        table.notes.append("No base is named. Rates are read as the ECB's: the price of one euro.")
    else:
        raise ForexdashError(
            "the columns are currencies with no base. Add a base column, or name them like EUR/USD."
        )
    return {pair_of(base, code): {"RATE": i} for i, code in codes.items() if code != base}


def _read(
    table: Table, rows: list[Row], clock: list[int], places: Places, options: ReadOptions
) -> Ticks:
    times = read_times(table, rows, clock, options.dates)
    used = (index for sides in places.values() for index in sides.values())
    numbers = Numbers(table, rows, used, options.decimal)
    is_single = all(sides.keys() == {"RATE"} for sides in places.values())
    ticks = []
    for (row, cells), micros in zip(rows, times, strict=True):
        for pair, sides in places.items():
            if is_single:
                cell = cells[sides["RATE"]]
                bid, ask, rounding = numbers.price(row, cell), nan, numbers.rounding(row, cell)
            else:
                bid, ask = (
                    numbers.price(row, cells[sides[side]] if side in sides else "")
                    for side in ("BID", "ASK")
                )
                rounding = nan
            if not (isnan(bid) and isnan(ask)):
                ticks.append(Tick(row, pair, micros, bid, ask, rounding=rounding))
    return Ticks(table, Style.SINGLE if is_single else Style.TWO_SIDED, ticks)
