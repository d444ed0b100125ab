"""Where a calculation lies in the ranges of its laws, and its warnings of leaving them."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from corruflow.errors import RangeWarning

_NUMBER = re.compile(r"(?<![\w'.-])(-?\d+(?:\.\d+)?(?:e[+-]\d+)?)")


@dataclass(frozen=True)
class Range:
    """A law's range in one variable, as one stream used it."""

    stream: str
    law: str
    variable: str
    low: float
    high: float


Uses = dict[Range, tuple[float, float]]
"""The least and the greatest value that each range was asked for."""

_uses: ContextVar[Uses | None] = ContextVar("uses", default=None)
_stream: ContextVar[str] = ContextVar("stream", default="")


def warn(message: str) -> None:
    warnings.warn(message, RangeWarning, stacklevel=3)


def record(law: str, variable: str, value: float, low: float, high: float) -> None:
    if (uses := _uses.get()) is not None:
        key = Range(_stream.get(), law, variable, low, high)
        least, most = uses.get(key, (value, value))
        uses[key] = min(least, value), max(most, value)


def is_recording() -> bool:
    return _uses.get() is not None


@contextmanager
def recording(uses: Uses | None) -> Iterator[None]:
    """Gather in `uses` what `record` is told within the block."""
    token = _uses.set(uses)
    try:
        yield
    finally:
        _uses.reset(token)


@contextmanager
def trial() -> Iterator[None]:
    """Neither warn nor record: a solver's guesses may leave a range where its answer does not."""
    with warnings.catch_warnings(), recording(None):
        warnings.simplefilter("ignore", RangeWarning)
        yield


@contextmanager
def concerning(stream: str, joint: str = ",") -> Iterator[None]:
    """Say in each warning which stream it is about, since one law serves several."""
    token = _stream.set(stream)
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    finally:
        _stream.reset(token)
    for item in caught:
        warnings.warn(f"{stream}{joint} {item.message}", item.category, stacklevel=4)


@contextmanager
def merged_warnings() -> Iterator[None]:
    """Give each warning of a march once, with the span of its values."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RangeWarning)
        yield
    alike: dict[tuple[type[Warning], tuple[str, ...]], list[list[str]]] = {}
    for item in caught:
        parts = _NUMBER.split(str(item.message))
        alike.setdefault((item.category, tuple(parts[::2])), []).append(parts[1::2])
    for (category, words), numbers in alike.items():
        spans = [
            " to ".join(dict.fromkeys((min(column, key=float), max(column, key=float))))
            for column in zip(*numbers, strict=True)
        ]
        message = "".join(word + span for word, span in zip(words, [*spans, ""], strict=True))
        warnings.warn(message, category, stacklevel=4)


def condensed(messages: Iterable[str]) -> tuple[str, ...]:
    """Each message once, and one for all that differ only in their side or in f and Nu.

    >>> condensed(["hot side: a (f): x", "hot side: a (Nu): x", "cold side: a (f): y"])
    ('hot side: a (f and Nu): x', 'cold side: a (f): y')
    """
    for pattern in (r"(?<=\()(?:f|Nu)(?=\): )", r"^(?:hot|cold)(?= side: )"):
        alike: dict[tuple[str, ...], list[str]] = {}
        for message in dict.fromkeys(messages):
            parts = re.split(f"({pattern})", message, maxsplit=1)
            alike.setdefault(tuple(parts[::2]), []).extend(parts[1::2])
        messages = [" and ".join(words).join(around) for around, words in alike.items()]
    return tuple(messages)
