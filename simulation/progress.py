"""progress.json: how far a case has got, for whoever watches its folder."""

import time
from dataclasses import dataclass
from pathlib import Path

from corruflow.files import write_json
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
    _written: float = 0
    _began: tuple[float, float] | None = None
    """The time of the first report, and the estimated core-seconds that were then done."""

    def report(self, level: int, step: str, share: float) -> None:
        """Write the time left, by the estimate at first and then by the speed seen."""
        now = time.monotonic()
        if now - self._written < _SECONDS_BETWEEN_WRITES:
            return
        self._written = now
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
        progress = {
            "step": f"grid level {level}, {step}",
            "fraction": 1 - left / sum(seconds.values()),
            "seconds_left": left * pace,
            "updated": time.time(),
        }
        write_json(self.case.folder(self.out) / "progress.json", progress)
