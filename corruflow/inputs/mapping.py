"""YAML files, read to plain values without YAML 1.1's surprises.

Only decimal numbers, true, false and null are given a type, so 010 is ten, 1e3 is a thousand,
and `no`, 1:30 and 2024-05-01 stay text.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from corruflow.errors import InputError
from corruflow.inputs.names import shown
from corruflow.inputs.text import read_text

MAX_BYTES = 2_000_000
MAX_DEPTH = 20
MAX_VALUES = 250_000
"""An alias counts for all that it stands for."""

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
_FLOAT = re.compile(r"[+-]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][+-]?[0-9]{1,2})?")
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("int", "float", "map", "seq"))}
_TEXT_TAG = "tag:yaml.org,2002:str"


def read_mapping(path: str | Path) -> dict[str, Any]:
    return parse_mapping(read_text(path, max_bytes=MAX_BYTES), path)


def parse_mapping(text: str, path: str | Path) -> dict[str, Any]:
    """`path` is the file that errors name."""
    text = _tidied(text)
    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        documents = [value for value in _Builder(events).documents() if value is not None]
    except yaml.YAMLError as error:
        raise InputError(_syntax_problem(error, text), file=path) from None
    except InputError as error:
        raise error.within(path) from None
    if not documents:
        raise InputError("is empty; it must hold lines of 'key: value'", file=path)
    if len(documents) > 1:
        raise InputError("holds several documents parted by '---'; keep one to a file", file=path)
    if not isinstance(documents[0], dict):
        raise InputError(f"holds {shown(documents[0])}, not lines of 'key: value'", file=path)
    return documents[0]


def mapping_text(mapping: dict[str, Any]) -> str:
    """Plain values as a file that `read_mapping` reads back unchanged.

    >>> print(mapping_text({"title": "1e3", "flow": {"reynolds": [5, 20]}}), end="")
    title: "1e3"
    flow:
      reynolds: [5, 20]
    """

    class Dumper(yaml.SafeDumper):
        def represent_text(self, text: str) -> yaml.Node:
            is_simple = re.fullmatch(r"[\w ./%+-]+", text, re.ASCII) and _typed(text) == text
            return self.represent_scalar(_TEXT_TAG, text, None if is_simple else '"')

    Dumper.add_representer(str, Dumper.represent_text)
    return yaml.dump(mapping, Dumper=Dumper, sort_keys=False, default_flow_style=None, width=100)


def _tidied(text: str) -> str:
    """Undo what pasting from a web page does, and indentation that is made all of tabs."""
    text = re.sub(r"(?m)^```\w*$", "", text)
    text = re.sub("[\u00a0\u2002-\u200a\u202f]", " ", re.sub("[\u200b\ufeff]", "", text))
    text = re.sub(r"(?m)^[ \t]+(?=#|$)", "", text)
    if not re.search(r"(?m)^ ", text):
        text = re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)
    return text


def _syntax_problem(error: yaml.YAMLError, text: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"is not valid YAML: {str(error).splitlines()[0]}"
    lines = text.split("\n")
    mark = error.problem_mark
    if error.context_mark and "block" not in (error.context or ""):
        mark = error.context_mark  # where the unclosed bracket or the key with no colon began
    number = min(mark.line, len(lines) - 1)
    remedy = "Check the indentation and the brackets, and quote text that holds ': '"
    if any(re.match(r" *\t", line) for line in lines[number : error.problem_mark.line + 1]):
        remedy = "Indent with spaces, not tabs"
    for near in (number, max(number - 1, 0)):
        if re.match(r"\s*\w+(:[^\s]|\s*=)", lines[near]):
            number, remedy = near, "Write 'key: value', with a space after the colon"
    return f"line {number + 1}, {shown(lines[number].strip())}: {error.problem}. {remedy}"


@dataclass
class _Node:
    value: Any
    bare: str | None
    """The text of a scalar with no quotes."""
    line: int
    start: int
    end: int

    def splits_a_number_with(self, after: "_Node") -> bool:
        """Whether nothing but a comma stands between a whole number and more digits."""
        return (
            after.start == self.end + 1
            and _INTEGER.fullmatch(self.bare or "") is not None
            and (after.bare or "")[:1].isdigit()
        )


class _Builder:
    """Builds values from the parser's events, so that a limit stops the work when it is passed."""

    def __init__(self, events: Iterator[Any]):
        self._events = events
        self._count = 0
        self._anchors: dict[str, tuple[Any, int]] = {}

    def documents(self) -> Iterator[Any]:
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                yield self._node(event, ()).value

    def _node(self, event: Any, keys: tuple[str, ...]) -> _Node:
        line, before, bare = event.start_mark.line + 1, self._count, None
        if len(keys) > MAX_DEPTH:
            raise _error(f"is nested deeper than the limit of {MAX_DEPTH}", keys[:2], line)
        self._count += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _error(f"*{event.anchor} names no anchor that ends above it", keys, line)
            value, size = self._anchors[event.anchor]
            self._count += size
        elif event.tag not in _PLAIN_TAGS and event.tag != _TEXT_TAG:
            raise _error(
                f"has the tag {shown(event.tag)}; quote text that starts with !", keys, line
            )
        elif isinstance(event, yaml.ScalarEvent):
            bare = None if event.style or event.tag == _TEXT_TAG else event.value
            value = event.value if bare is None else _typed(bare)
        elif isinstance(event, yaml.SequenceStartEvent):
            items = [self._node(item, (*keys, "")) for item in self._children()]
            value = _joined(items, keys) if event.flow_style else [item.value for item in items]
        else:
            value = self._mapping(keys)
        if self._count > MAX_VALUES:
            raise _error(f"takes the file past the limit of {MAX_VALUES:,} values", keys, line)
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self._anchors[event.anchor] = value, self._count - before
        return _Node(value, bare, line, event.start_mark.index, event.end_mark.index)

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, keys: tuple[str, ...]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        lines: dict[str, int] = {}
        last: tuple[str, _Node] | None = None
        for event in self._children():
            key = self._node(event, (*keys, ""))
            if isinstance(key.value, dict | list):
                raise _error(f"has {shown(key.value)} where a key should be", keys, key.line)
            name = key.bare or str(key.value)
            item = self._node(next(self._events), (*keys, name))
            if last and item.bare == "" and last[1].splits_a_number_with(key):
                values[last[0]], last = f"{last[1].bare},{key.bare}", None  # {from: 1,5 mm}
                continue
            if name in values:
                problem = f"is given twice, first on line {lines[name]}; keep one"
                raise _error(problem, (*keys, name), key.line)
            values[name], lines[name], last = item.value, key.line, (name, item)
        merged = values.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise _error("must merge a section of keys", (*keys, "<<"), lines["<<"])
            values = defaults | values
        return values


def _typed(text: str) -> Any:
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    if len(text) > 1 and text[0] in "“„‘" and text[-1] in "”“’":
        return text[1:-1]
    return _WORDS.get(text.lower(), text)


def _joined(items: list[_Node], keys: tuple[str, ...]) -> list[Any]:
    """The values of a list in brackets, where a comma may be a decimal one.

    [5,20,100] is three numbers and [2,2 mm, 2,5 mm] two lengths; what could be either is refused.
    """
    runs: list[list[_Node]] = []
    for item in items:
        if runs and runs[-1][-1].splits_a_number_with(item):
            runs[-1].append(item)
        else:
            runs.append([item])
    values = []
    for run in runs:
        text = ",".join(item.bare or "" for item in run)
        has_unit = isinstance(run[-1].value, str)
        if len(run) == 2 and has_unit and len(runs) > 1:
            values.append(text)
        elif len(run) > 1 and (len(runs) > 1 or has_unit or re.search(r",0\d", text)):
            raise _error(
                f"has {shown(text)} in a list, which could be one number or several; put a space "
                "after each comma that parts values, and write decimals with a point",
                keys,
                run[0].line,
            )
        else:
            values += [item.value for item in run]
    return values


def _error(problem: str, keys: tuple[str, ...], line: int) -> InputError:
    return InputError(f"{problem} (line {line})", ".".join(filter(None, keys))[:200] or None)
