"""Match keys and choices in any letter case, and suggest a name for a misspelt one."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from corruflow.errors import InputError


def folded(name: object) -> str:
    """
    >>> folded(" Contact-Diameter")
    'contact_diameter'
    """
    return re.sub(r"[\s_–-]+", "_", unicodedata.normalize("NFKC", str(name)).strip().lower())


def one_line(text: str) -> str:
    """A user's label without its control characters and its runs of spaces."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", text).split())


def shown(value: Any) -> str:
    """A value as a message quotes it: short, and with no control characters."""
    if value is None:
        return "empty"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping):
        return "a section of keys"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 60 else text[:60] + "..."


def suggestion(name: object, known: Collection[str]) -> str:
    """
    >>> suggestion("Re", ["reynolds", "model"])
    "did you mean 'reynolds'? "
    """
    typed, by_folded = folded(name)[:60], {folded(item): item for item in known}
    close = get_close_matches(typed, by_folded, n=1) or [
        item for item in by_folded if len(typed) > 1 and (typed in item or item in typed)
    ]
    return f"did you mean {by_folded[close[0]]!r}? " if close else ""


def choose(value: Any, choices: Collection[str]) -> str:
    """The choice that `value` spells."""
    if isinstance(value, str):
        for choice in choices:
            if folded(choice) == folded(value):
                return choice
    hint = suggestion(value, choices) if isinstance(value, str) else ""
    raise InputError(
        f"is {shown(value)}; {hint}{'C' if hint else 'c'}hoose from {', '.join(choices)}"
    )


def known_keys(section: Any, known: Collection[str]) -> dict[str, Any]:
    """The section with its keys spelt as in `known`, and without those that have no value."""
    if not isinstance(section, Mapping):
        raise InputError(
            f"is {shown(section)}; it must hold keys, indented below it: {', '.join(known)}"
        )
    by_folded = {folded(name): name for name in known}
    found: dict[str, Any] = {}
    for typed, value in section.items():
        name = typed if typed in known else by_folded.get(folded(typed))
        if name is None:
            hint = suggestion(typed, known)
            raise InputError(
                f"is not a key here; {hint}{'T' if hint else 't'}he keys are {', '.join(known)}",
                shown(typed).strip("'"),
            )
        if name in found:
            raise InputError("is given twice; keep one", name)
        found[name] = value
    return {name: value for name, value in found.items() if value is not None}
