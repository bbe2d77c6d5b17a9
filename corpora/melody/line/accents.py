"""Infer a meter and its bar lines from the notes, where a file has none.

Figures return after a whole number of bars, which tells a bar's length. Long notes fall on strong
beats, which tells where it begins and how it is divided.
"""

from collections import Counter

from corpora.melody.notes import TICKS_PER_BEAT, Step
from corpora.melody.signatures import COMMON_TIME, Meter

_WALTZ, _JIG, _SLIP_JIG = Meter(3, 4), Meter(6, 8), Meter(9, 8)
_PRIORS = {COMMON_TIME: 1.1, _WALTZ: 1.0, _SLIP_JIG: 0.95}
_RETURNS = (1, 2, 4, 8)  # bars after which a figure tends to come again
_BENEFIT_OF_DOUBT = 4  # notes
_EIGHTH = TICKS_PER_BEAT // 2
_PICKUP_COST = 0.3  # of the fit, for a pickup of a whole bar
# How much better other bar lines must fit than those that a file implies. Some files begin with
# a pickup as if it were a bar; one that leaves room for a pickup knows where its bars are.
_TRUST, _PICKUP_TRUST = 1.15, 2.0


def infer_meter(steps: list[Step], times: list[int]) -> Meter:
    notes = set(zip(times, steps, strict=True))

    def returns(meter: Meter) -> float:
        lags = [bars * meter.ticks for bars in _RETURNS]
        again = sum((time + lag, step) in notes for time, step in notes for lag in lags)
        again += _BENEFIT_OF_DOUBT * (meter == COMMON_TIME)
        # How well the accents fit decides for a tune that repeats nothing.
        return _PRIORS[meter] * (again / len(notes) + _best_fit(steps, times, meter)[0])

    meter = max(_PRIORS, key=returns)
    if meter != _WALTZ:
        return meter
    return max(_JIG, _WALTZ, key=lambda meter: _best_fit(steps, times, meter)[0])


def infer_bar_line(steps: list[Step], times: list[int], meter: Meter, own: int | None) -> int:
    """The time of a bar line: the file's `own`, unless it has none or the accents deny it."""
    return _best_fit(steps, times, meter, own or 0, 1 if own is None else _TRUST)[1]


def _best_fit(
    steps: list[Step], times: list[int], meter: Meter, own: int = 0, trust: float = 1
) -> tuple[float, int]:
    """The share of accent on strong beats, beyond an even spread, at the best bar line."""
    bar = meter.ticks
    accents: Counter[int] = Counter()
    for time, (pitch, ticks) in zip(times, steps, strict=True):
        if pitch is not None:
            accents[(time - own) % bar] += min(ticks, 2 * meter.step) ** 2
    strengths = dict.fromkeys(range(0, bar, meter.step), 0.6) | {0: 1.0}
    if meter.pulses == 4 or (meter.compound and meter.pulses == 12):
        strengths[bar // 2] = 0.8
    even = sum(strengths.values()) / max(bar // _EIGHTH, len(strengths))

    def fit(line: int) -> float:
        on_beats = sum(accents[(line + at) % bar] * strength for at, strength in strengths.items())
        return on_beats / accents.total()

    def likelihood(line: int) -> float:
        pickup = (own + line - times[0]) % bar
        favour = 1 if line else _PICKUP_TRUST if pickup else trust
        return fit(line) * favour * (1 - _PICKUP_COST * pickup / bar)

    line = max([0, *accents], key=likelihood)
    return fit(line) - even, own + line
