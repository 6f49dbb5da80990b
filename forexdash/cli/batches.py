"""The files of `forexdash import`, grouped into what is stored together."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from forexdash.errors import ForexdashError
from forexdash.times import from_micros, iso

if TYPE_CHECKING:
    from forexdash.market.snapshot import Snapshot
    from forexdash.sources.files import Moments, ReadOptions


class BadFile(ForexdashError):
    """A fault of one file, after which the others can still be imported."""


class Batch(NamedTuple):
    """What goes into the store as one. `read` may add notes, and can be called again."""

    name: str
    read: Callable[[dict[str, None]], Iterator["Snapshot"]]
    is_streamed: bool = False  # Otherwise it is already checked, and has one source.


def batches(paths: tuple[Path, ...], options: "ReadOptions") -> Iterator[Batch]:
    """Each file alone, and then all the tick files as one market."""
    from forexdash.sources.files import File
    from forexdash.sources.files.export import is_export
    from forexdash.sources.files.reader import join, read_parts
    from forexdash.sources.files.ticks import Ticks

    tick_files: dict[Path, list[Ticks]] = {}
    for path in paths:
        try:
            with path.open("rb") as file:
                if is_export(file):  # Streamed, so that no limit on size applies.
                    yield Batch(str(path), partial(_from_export, path), is_streamed=True)
                    continue
            parts = read_parts([File.at(path)], options)
            ticks = [part for part in parts if isinstance(part, Ticks) and part.is_tick_file]
            if len(ticks) == len(parts):
                tick_files[path] = ticks
            else:
                yield Batch(str(path), partial(_from_moments, path, join(parts, options)))
        except (OSError, ForexdashError) as error:
            yield Batch(str(path), partial(_failing, _bad(path, error)))
    if tick_files:
        name, first = ", ".join(map(str, tick_files)), next(iter(tick_files))
        try:
            moments = join(list(chain.from_iterable(tick_files.values())), options)
            yield Batch(name, partial(_from_moments, first, moments))
        except ForexdashError as error:
            yield Batch(name, partial(_failing, BadFile(str(error))))


def _from_export(path: Path, _notes: dict[str, None]) -> Iterator["Snapshot"]:
    from forexdash.sources.files.export import read_export

    try:
        with path.open("rb") as file:
            yield from read_export(file, path.name)
    except (OSError, ForexdashError) as error:
        raise _bad(path, error) from None


def _from_moments(path: Path, moments: "Moments", notes: dict[str, None]) -> Iterator["Snapshot"]:
    notes.update(dict.fromkeys(moments[0].notes))
    for snapshot in moments:
        if snapshot.time is None:
            modified = from_micros(path.stat().st_mtime_ns // 1000)
            notes[f"It holds no time, so its modification time is used: {iso(modified)}."] = None
            snapshot = replace(snapshot, time=modified)
        yield snapshot


def _failing(error: BadFile, _notes: dict[str, None]) -> Iterator["Snapshot"]:
    raise error


def _bad(path: Path, error: Exception) -> BadFile:
    if isinstance(error, OSError):
        return BadFile(f"Cannot read {path}: {error.strerror or 'it is not a file'}.")
    return BadFile(str(error) if path.name in str(error) else f"{path.name}: {error}")
