"""`forexdash export` and `forexdash import`."""

from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from forexdash.cli.batches import BadFile, Batch, batches
from forexdash.cli.options import STORE, configured
from forexdash.cli.output import check_output, replacing
from forexdash.cli.period import From, To
from forexdash.cli.reading import Reading, reads_whole_files
from forexdash.cli.terminal import complain, say
from forexdash.config import Config
from forexdash.errors import ForexdashError, unknown
from forexdash.times import iso, parse_period

if TYPE_CHECKING:
    from forexdash.history.store import StoredSource


@configured(STORE)
def export(
    config: Config,
    file: Annotated[Path | None, typer.Argument(help="A .parquet or .csv file to write.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The same as FILE.")
    ] = None,
    source: Annotated[
        str | None,
        typer.Option("--source", metavar="NAME", help="Only this source. Default: all real ones."),
    ] = None,
    start: From = None,
    end: To = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write stored history to a Parquet or CSV file, one row a quote."""
    from forexdash.analysis.wording import counted
    from forexdash.history.store import Store
    from forexdash.sources.files.export import writer_for

    target = file or output
    if target is None or (file and output):
        raise ForexdashError("Name one file to write, such as history.parquet or history.csv.")
    check_output(target, config)
    if target.exists() and not force:
        raise ForexdashError(f"{target} already exists. Add --force to replace it.")
    write, period = writer_for(target.name), parse_period(start, end)
    with Store(config.store, create=False) as store:
        stored = store.sources()
        chosen = _choose(stored, source)
        snapshots = chain.from_iterable(store.snapshots(one.name, *period) for one in chosen)
        with replacing(target) as out:
            if not (count := write(snapshots, out)):
                first, last = min(one.first for one in chosen), max(one.last for one in chosen)
                raise ForexdashError(
                    f"Nothing is stored in that period. History runs from {iso(first)} to {iso(last)}."
                )
    noun = "simulated snapshot" if chosen[0].simulated else "snapshot"
    say([f"Wrote {counted(count, noun)} to {target}."])
    if source is None and len(chosen) < len(stored):
        say(["Simulated history was left out. Name it with --source to export it."])


@configured(STORE)
@reads_whole_files
def import_files(config: Config, reading: Reading) -> None:
    """Add files to the stored history. What is already there is not added again."""
    from forexdash.sources.files import ReadOptions

    failures = 0
    for batch in batches(reading.paths, ReadOptions(**reading.overrides)):
        try:
            say([_import(batch, config.store)])
        except BadFile as error:
            failures += 1
            complain(f"{error} Nothing was added from this file.")
    if failures:
        raise typer.Exit(1)


def _import(batch: Batch, store_path: Path) -> str:
    from forexdash.analysis.wording import counted
    from forexdash.history.store import Store

    # A stream is read to its end first, so that damage near its end adds nothing.
    notes: dict[str, None] = {}
    checked = islice(batch.read(notes), None if batch.is_streamed else 1)
    sources = {(one.venue, one.simulated): None for one in checked}
    with Store(store_path, create=True) as store:
        is_simulated = {one.name: one.simulated for one in store.sources()}
        for name, simulated in sources:
            if is_simulated.setdefault(name, simulated) != simulated:
                raise BadFile(f"{batch.name} would mix simulated and real history under {name}.")
        added, already_there = store.extend(batch.read(notes), imported=True)
    names = ", ".join(f"{name} (simulated)" if simulated else name for name, simulated in sources)
    counts = f"{counted(added, 'snapshot')} added, {already_there:,} already there"
    return " ".join([f"{batch.name}: {counts}.", f"Source: {names or 'none'}.", *notes])


def _choose(stored: list["StoredSource"], name: str | None) -> list["StoredSource"]:
    if not stored:
        raise ForexdashError("The store holds no history yet.")
    if name is None:
        return [one for one in stored if not one.simulated] or stored
    for spell in (str, str.casefold):
        if named := [one for one in stored if spell(one.name) == spell(name)]:
            return named[:1]
    raise unknown("source", name, [one.name for one in stored])
