"""The --from and --to options of the commands that read history."""

from typing import Annotated

import typer

From = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="TIME",
        help="Start at this ISO date or time, in UTC unless it has an offset.",
    ),
]
To = Annotated[
    str | None,
    typer.Option("--to", metavar="TIME", help="End at this time, or at the end of this date."),
]
