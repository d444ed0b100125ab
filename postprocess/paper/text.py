"""Text that stays text in LaTeX, Markdown and a spreadsheet, and the report's equations there."""

import html
import re

from markupsafe import Markup
from pylatexenc.latexencode import get_builtin_uni2latex_dict

from corruflow.postprocess.spreadsheet import escaped

# The others need packages or fonts for their script.
_KNOWN = re.compile("[ -~\xa0-\u017f\u0391-\u03c9\u2010-\u2026\u2070-\u208e€−√∛≈≤≥]")
_LACKING = "ĦħĸĿŀŉŦŧ"
_LATEX = {
    code: f"{{{command}}}"
    for code, command in get_builtin_uni2latex_dict().items()
    if _KNOWN.match(chr(code)) and chr(code) not in _LACKING
} | str.maketrans(
    {"[": "{[}", "]": "{]}", "*": "{*}"}  # after a command, they would be its option
    | {'"': r"{\textquotedbl}", "`": r"{\textasciigrave}", "_": r"\_\allowbreak{}"}
    | {"%": r"\%", "&": r"\&", "\u2003": r"\quad{}"}
)
_NUMBER = re.compile(r"[-+−]?\d[\d.]*(e[-+−]?\d+)?( %)?")
_TAG = re.compile(r"(</span><span>|<[^>]*>)")
# What opens each tag of an equation and what closes it, in LaTeX and in plain text.
_TAGS = {
    "<i>": (("", ""), ("", "")),
    "<sub>": (("_{", "}"), ("_", "")),
    "<sup>": (("^{", "}"), ("^(", ")")),
    "<span>": (("{", "}"), ("(", ")")),
    '<span class="fraction">': ((r"\dfrac", ""), ("(", ")")),
    '<span class="word">': ((r"\text{", "}"), ("", "")),
}
_BETWEEN = {"</span><span>": ("}{", ")/("), "<br>": (r"$\newline$", "; ")}


def printable(text: object) -> str:
    r"""On one line, and with no character that a file cannot hold.

    >>> printable("a\n\x00b \udc80")
    'a b ?'
    """
    one_line = re.sub(r"[\x00-\x20\x7f-\x9f\u2028\u2029\ufffe\uffff]+", " ", str(text))
    return one_line.encode(errors="replace").decode()


def latex(text: str) -> str:
    r"""An equation of the report is set as mathematics, and all else as it stands.

    >>> print(latex("5 % & --"), latex(Markup("<i>f</i> = 2 Re<sup>−1</sup>")))
    5~\% \& -{}- $f = 2\,\penalty900 \mathrm{Re}^{-1}$
    """
    if isinstance(text, Markup):
        return f"${_with_tall_brackets(_equation(text, 0))}$"
    escaped = re.sub("([-,'])(?=\\1)", r"\1{}", printable(text).translate(_LATEX))  # ligatures
    return re.sub(r"(?<=\d) (?=\\%)", "~", escaped)


def plain(text: str) -> str:
    """
    >>> plain(Markup("<i>f</i> = 2 Re<sup>−1</sup>"))
    'f = 2 Re^(-1)'
    """
    return printable(_equation(text, 1) if isinstance(text, Markup) else text)


def spreadsheet(value: object) -> object:
    """A cell that a spreadsheet will not run as a formula. A signed number stays a number.

    >>> [spreadsheet(cell) for cell in ("=1+1", "−5.0 %", "-A1", -1.5)]
    ["'=1+1", '-5.0 %', "'-A1", -1.5]
    """
    if not isinstance(value, str):
        return value
    if _NUMBER.fullmatch(text := plain(value)):
        return text.replace("−", "-")
    return escaped(text)


def markdown(text: object) -> str:
    r"""
    >>> print(markdown("*a* <b> $1 @c"))
    \*a\* \<b\> \$1 \@c
    """
    return re.sub(r"[\\`*_{}\[\]<>#|$@~^&]", r"\\\g<0>", printable(text))


def _equation(markup: str, notation: int) -> str:
    """`notation` is 0 for LaTeX, and 1 for plain text."""
    parts, opened = [], ["<span>"]
    for part in _TAG.split(str(markup)):
        if part in _BETWEEN:
            parts.append(_BETWEEN[part][notation])
        elif part.startswith("</"):
            parts.append(_TAGS.get(opened.pop(), _TAGS["<i>"])[notation][1])
        elif part.startswith("<"):
            opened.append(part)
            parts.append(_TAGS.get(part, _TAGS["<i>"])[notation][0])
        elif notation:
            parts.append(html.unescape(part).replace("−", "-"))
        else:
            parts.append((latex if "word" in opened[-1] else _mathematics)(html.unescape(part)))
    return "".join(parts)


def _with_tall_brackets(formula: str) -> str:
    r"""Around fractions. Unlike \left and \right, these let a line break between them."""
    parts, opened = re.split("([()])", formula), []
    for place, part in enumerate(parts):
        if part == "(":
            opened.append(place)
        elif (
            part == ")" and opened and r"\dfrac" in "".join(parts[(start := opened.pop()) : place])
        ):
            parts[start], parts[place] = r"\Bigl(", r"\Bigr)"
    return "".join(parts)


def _mathematics(text: str) -> str:
    """Names stand upright, and a line may break between factors if it cannot between terms."""

    def written(found: re.Match[str]) -> str:
        if found["name"]:
            return rf"\mathrm{{{found[0]}}}"
        if found["gap"]:
            return r"\,\penalty900 "
        return {"−": "-", "×": r"\times "}.get(found[0]) or found[0].translate(_LATEX)

    return re.sub(r"(?P<name>[A-Za-z]{2,})|(?P<gap>(?<![−+=×])\s(?![−+=×]))|.", written, text)
