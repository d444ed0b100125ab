"""Printing that never stops the work, even when nobody is left to read it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO, cast


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "case"), counted(1200, "case")
    ('1 case', '1,200 cases')
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def forgiving(stream: TextIO | None) -> TextIO:
    """The stream, but dropping what a closed pipe, a lost terminal or a full disk will not take."""
    return cast(TextIO, _Forgiving(stream))


class _Forgiving:
    def __init__(self, stream: Any):
        self._stream = stream  # None, if Python started without it

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        with self._trying():
            return bool(self._stream.isatty())
        return False

    def write(self, text: str) -> int:
        with self._trying():
            self._stream.write(text)
        self.flush()
        return len(text)

    def flush(self) -> None:
        with self._trying():
            self._stream.flush()

    @contextmanager
    def _trying(self) -> Iterator[None]:
        try:
            yield
        except (AttributeError, ValueError):  # missing or closed
            pass
        except OSError:
            # Python flushes once more as it exits, and would turn the status into 120.
            with suppress(OSError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
