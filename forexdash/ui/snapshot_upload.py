"""The upload box. Files are read once, and kept in the visitor's session only."""

from collections.abc import Sequence

import streamlit as st

from forexdash.errors import ForexdashError
from forexdash.market.snapshot import Snapshot
from forexdash.sources.files import File, ReadOptions, read_files
from forexdash.ui import linked
from forexdash.ui.text import plain
from forexdash.ui.visitor import kept

_BOX = "upload_box"
_FILES = "uploaded_files"  # Streamlit empties the box itself when the visitor changes page.
_READ = "uploaded_snapshots"
_MOMENT = "moment"
_INFER = "infer"
_MATRIX = {
    _INFER: "Infer from well-known currencies",
    "row-to-column": "One unit of the row buys this much of the column",
    "column-to-row": "One unit of the column buys this much of the row",
}


def choose_upload() -> Snapshot | None:
    in_box = st.file_uploader(
        "Quote files", accept_multiple_files=True, key=_BOX, on_change=_take_files,
        help="A quote table, a cross-rate matrix, a time series, tick files (one for each pair) "
        "or a ccxt dump, as CSV, TSV, JSON, xlsx or Parquet.",
    )  # fmt: skip
    files: list[File] = st.session_state.get(_FILES, [])
    if not files:
        st.caption("Only you see what you upload. It is not stored, and a link does not carry it.")
        return None
    if not in_box:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(plain(f"Using {', '.join(file.name for file in files)}."), width="content")
            st.button("Remove", icon=":material/close:", type="tertiary", on_click=_take_files)
    options = _options()
    snapshots = kept(_READ, (files, options), lambda: _read(files, options))
    if isinstance(snapshots, str):
        raise ForexdashError(snapshots)
    number = linked.position("Moment", _MOMENT, len(snapshots)) if len(snapshots) > 1 else 1
    return kept("uploaded_snapshot", (files, options, number), lambda: snapshots[number - 1])


def _take_files() -> None:
    state = st.session_state
    if state.get(_FILES):  # With the first upload, a link's moment still applies.
        state[_MOMENT] = 1
    state[_FILES] = [File(upload.name, upload.getvalue()) for upload in state.get(_BOX) or ()]
    state.pop(_READ, None)


def _options() -> ReadOptions:
    with st.expander("How to read the files"):
        matrix = linked.choice("A cell of a cross-rate matrix", "matrix", _MATRIX, _INFER)
    return ReadOptions(matrix=None if matrix == _INFER else matrix)


def _read(files: list[File], options: ReadOptions) -> Sequence[Snapshot] | str:
    """The snapshots, or why there are none: a bad file is not read again on every rerun either."""
    try:
        with st.spinner("Reading…"):
            return read_files(files, options) or "These files hold no quotes."
    except ForexdashError as error:
        return str(error)
