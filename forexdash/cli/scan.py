"""`forexdash scan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from forexdash.cli.options import SCAN, SOURCE, Json, configured
from forexdash.cli.terminal import say, say_json
from forexdash.config import Config
from forexdash.errors import ForexdashError

if TYPE_CHECKING:
    from forexdash.market.snapshot import Snapshot


@configured(SOURCE, SCAN)
def scan(
    config: Config,
    file: Annotated[
        Path | None, typer.Argument(help="A ccxt ticker dump or a quote table.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show the best cycles in a file, or in one pull from --exchange or --demo."""
    from forexdash.analysis.scan import scan as scan_snapshot
    from forexdash.cli.report_text import report_lines

    report = scan_snapshot(one_snapshot(file, config), config.scan)
    if as_json:
        say_json(report.to_dict())
    else:
        say(report_lines(report))


def one_snapshot(file: Path | None, config: Config) -> "Snapshot":
    if file is not None:
        from forexdash.sources.files import read_snapshot

        return read_snapshot(file)
    if not config.names_source and not config.api_url:
        raise ForexdashError("Give a FILE, --exchange ID (such as kraken) or --demo.")
    from forexdash.sources.opening import open_source

    return open_source(config.venue, config).pull()
