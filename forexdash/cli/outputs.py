"""Checking a file that a command will write, before a run that may be long."""

from collections.abc import Iterable
from pathlib import Path

from forexdash.errors import ForexdashError


def check_output(flag: str, output: Path | None, inputs: Iterable[Path | str | None]) -> None:
    if output is None:
        return
    if output.is_dir() or not output.parent.is_dir():
        raise ForexdashError(f"Cannot write {output}: name a file in a folder that exists.")
    read = (path for path in inputs if path and Path(path).exists())
    if output.exists() and any(map(output.samefile, read)):
        raise ForexdashError(f"{flag} names a file that this command reads. Choose another.")
