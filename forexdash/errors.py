"""The error users see, and the wording for a choice that does not exist."""

from collections.abc import Iterable
from difflib import get_close_matches


class ForexdashError(ValueError):
    """Something the user can put right. The message names the cause in a line or two."""


def unknown(what: str, value: object, choices: Iterable[str]) -> ForexdashError:
    """An error for `value` that offers the closest choices, or the first few if none is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(str(value).casefold(), by_folded, n=3, cutoff=0.5)
    if close:
        hint = "Closest: " + ", ".join(by_folded[name] for name in close) + "."
    elif by_folded:
        more = ", ..." if len(by_folded) > 10 else "."
        hint = "Choose from: " + ", ".join(list(by_folded.values())[:10]) + more
    else:
        hint = "There is none to choose from."
    return ForexdashError(f"Unknown {what} {value!r}. {hint}")
