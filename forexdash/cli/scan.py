"""`forexdash scan`."""

from forexdash.cli.options import SCAN, SOURCE, Json, configured
from forexdash.cli.reading import Reading, one_snapshot, reads_files
from forexdash.cli.terminal import say, say_json
from forexdash.config import Config


@configured(SOURCE, SCAN)
@reads_files
def scan(
    config: Config,
    reading: Reading,
    as_json: Json = False,
) -> None:
    """Show the best cycles in a file, or in one pull from --exchange or --demo."""
    from forexdash.analysis.scan import scan as scan_snapshot
    from forexdash.cli.report_text import report_lines

    report = scan_snapshot(one_snapshot(reading, config), config.scan)
    if as_json:
        say_json(report.to_dict())
    else:
        say(report_lines(report))
