"""The errors that the library raises on purpose."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something given to the library cannot be used. The message says what, and what to try."""


class ModelError(InputError):
    """A model cannot be read or solved, or a parameter is unknown or out of range."""


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `name`, or else lists the known names."""
    names = list(known)
    wanted = str(name)[:100].lower()
    nearest = difflib.get_close_matches(wanted, [each.lower() for each in names], n=1)
    if nearest:
        return f"Did you mean {next(each for each in names if each.lower() == nearest[0])!r}?"
    if not names:
        return "There are none."
    return f"The choices are: {', '.join(names[:30])}{', ...' if len(names) > 30 else '.'}"
