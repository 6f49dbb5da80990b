"""Files that commands write. They never replace an input, and never end up half written."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from forexdash.errors import ForexdashError

if TYPE_CHECKING:
    import pandas as pd


def check_output(target: Path, inputs: Mapping[Path | str | None, str] | None = None) -> None:
    """Call before the run, which may be long. `inputs` says what each file that it reads is."""
    if not target.parent.is_dir() or (target.exists() and not target.is_file()):
        raise ForexdashError(f"Cannot write {target}: name a regular file in a folder that exists.")
    for path, what in (inputs or {}).items():
        if path and target.exists() and Path(path).exists() and target.samefile(path):
            raise ForexdashError(f"{target} is {what} itself. Choose another file.")


def write_csv(target: Path, frame: "pd.DataFrame") -> None:
    from forexdash.spreadsheet import csv_bytes

    with replacing(target) as file:
        file.write(csv_bytes(frame))


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `target` only once it is complete and on disk."""
    final = Path(os.path.realpath(target))
    unfinished = final.with_name(f".forexdash-{os.urandom(6).hex()}.partial")
    try:
        with unfinished.open("xb") as file:
            if final.exists():
                unfinished.chmod(final.stat().st_mode)
            yield file
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(final)
    except OSError as error:
        raise ForexdashError(f"Cannot write {target}: {error.strerror or error}.") from None
    finally:
        unfinished.unlink(missing_ok=True)
