"""progress.json: how far a case has got, for whoever watches its folder."""

import json
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from corruflow.files import replacing
from corruflow.simulation import cost
from corruflow.simulation.case import Case

_SECONDS_BETWEEN_WRITES = 2
_TRUSTED_SECONDS = 5
"""After this long, the pace so far counts for as much as the estimate."""


@dataclass
class Progress:
    case: Case
    model: str
    out: Path
    ranks: int
    _content: dict[str, Any] = field(default_factory=dict)
    _written: float = 0
    _estimated: float = 0
    _began: tuple[float, float] | None = None
    """The time of the first report, and the estimated core-seconds that were then done."""

    def begin(self, level: int, step: str) -> None:
        """Write a new step at once, since nothing more may be heard of it."""
        self._content |= {"step": f"grid level {level}, {step}", "silent_seconds": 0}
        self._write()

    def report_silence(self, seconds: float) -> None:
        if time.monotonic() - self._written >= _SECONDS_BETWEEN_WRITES:
            self._content["silent_seconds"] = seconds
            self._write()

    def report(self, level: int, step: str, share: float) -> None:
        """Write the time left, by the estimate at first and then by the speed seen."""
        self._content["step"] = f"grid level {level}, {step}"
        now = time.monotonic()
        if now - self._estimated < _SECONDS_BETWEEN_WRITES:
            return
        self._estimated = now
        seconds = {
            other: chance * cost.level_seconds(self.case, other, self.model)
            for other, chance in (cost.level_chances(self.case, self.model) | {level: 1}).items()
        }
        behind = sum(value for other, value in seconds.items() if other < level)
        behind += min(share, 1) * seconds[level]
        left = sum(seconds.values()) - behind
        self._began = self._began or (now, behind)
        spent, done = now - self._began[0], max(behind - self._began[1], 0)
        pace = (spent + _TRUSTED_SECONDS) / (done + _TRUSTED_SECONDS * self.ranks)
        self._content |= {"fraction": 1 - left / sum(seconds.values()), "seconds_left": left * pace}
        self.begin(level, step)

    def _write(self) -> None:
        self._written = time.monotonic()
        # Not flushed to the disk: it is written often, and nothing depends on it.
        with replacing(self.case.folder(self.out) / "progress.json") as scratch:
            scratch.write_text(json.dumps(self._content | {"updated": time.time()}))
