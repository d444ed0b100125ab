"""Errors that are shown to users as a message, with no traceback."""

import shlex
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


class CorruflowError(Exception):
    """The base of every error that corruflow raises on purpose.

    Examples:
        >>> import corruflow
        >>> try:
        ...     corruflow.init("no-such-surface")
        ... except corruflow.CorruflowError as error:
        ...     print(type(error).__name__)
        InputError
    """


class InputError(CorruflowError, ValueError):
    """Bad input: a file, a key or an argument. It is also a `ValueError`.

    Args:
        problem: The value that was given, and what would be right.
        key: The key or argument at fault, such as `surface.depth`.
        file: The file that holds it.

    Examples:
        >>> print(InputError("is 0; it must be above 0", key="depth").within("a.yaml", "surface"))
        a.yaml: surface.depth: is 0; it must be above 0
    """

    def __init__(self, problem: str, key: str | None = None, file: str | Path | None = None):
        super().__init__(problem, key, file)
        self.problem, self.key, self.file = problem, key, file

    def within(self, file: str | Path | None, section: str | None = None) -> "InputError":
        """The same error, placed in a file and under a section of it."""
        key = ".".join(part for part in (section, self.key) if part)
        return type(self)(self.problem, key or None, self.file or file)

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.file, self.key, self.problem) if part)


class WrongUnit(InputError):
    """A unit that is known, but measures something else."""


@contextmanager
def under(section: str) -> Iterator[None]:
    """Put `section` before the key of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise error.within(None, section) from None


@contextmanager
def within_file(file: str | Path | None) -> Iterator[None]:
    """Name `file` in any InputError raised inside that names none."""
    try:
        yield
    except InputError as error:
        raise error.within(file) from None


class SetupError(CorruflowError):
    """A program that corruflow needs is missing or is not supported."""


class CaseError(CorruflowError):
    """One case cannot give a number. The other cases go on."""

    def __init__(self, cause: str, log: Path | None = None):
        super().__init__(cause, log)
        self.cause, self.log = cause, log

    def __str__(self) -> str:
        return self.cause


class StepFailed(CaseError):
    """An external program ended with an error."""

    def __init__(self, command: Sequence[str], status: int, log: Path):
        super().__init__(f"{shlex.join(command)} ended with status {status}", log)
        self.status = status
        with log.open(errors="replace") as lines:
            self.tail = "".join(deque(lines, maxlen=40))

    def __str__(self) -> str:
        return f"{self.cause}\nEnd of {self.log}:\n{self.tail}"


class RangeWarning(UserWarning):
    """A law was used outside the range in which it is known to hold.

    Examples:
        To make that an error:

        ```python
        warnings.simplefilter("error", corruflow.RangeWarning)
        ```
    """
