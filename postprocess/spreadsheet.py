"""Text that stays text in a spreadsheet's cell."""

import re

# A spreadsheet runs a cell that starts so, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*(?:\s*[=+@＝＋＠－-]|[\t\r\n])")


def escaped(value: object) -> object:
    """A value that a spreadsheet will not run as a formula.

    >>> escaped("=1+1"), escaped(-1.5)
    ("'=1+1", -1.5)
    """
    if not isinstance(value, str):
        return value
    text = re.sub(r"\r\n?", "\n", value)  # a bare return would end the row
    return f"'{text}" if _FORMULA.match(text) else text


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
