"""How far a run has come, and how long it has left."""

import time
from collections.abc import Callable

_SECONDS_BETWEEN_REPORTS = 1.0


class Progress:
    """The rate is taken from the first shard on, so neither start-up nor earlier runs skew it."""

    def __init__(
        self,
        done: int,
        total: int,
        report: Callable[[str], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.done, self.total, self._report, self._clock = done, total, report, clock
        self._first: tuple[float, int] | None = None
        self._reported_at = 0.0

    def advance(self, rows: int) -> None:
        now = self._clock()
        self.done += rows
        line = (
            f"All jobs: {self.done:,} of {self.total:,} phrases ({100 * self.done // self.total}%)"
        )
        if self._first is None:
            self._first = now, self.done
        elif now - self._reported_at >= _SECONDS_BETWEEN_REPORTS:
            rate = (self.done - self._first[1]) / (now - self._first[0])
            line += f", {rate:,.0f} a second, {_duration((self.total - self.done) / rate)} left"
        else:
            return
        self._reported_at = now
        self._report(line)


def _duration(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours:,} h {minutes} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
