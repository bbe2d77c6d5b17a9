"""The four arithmetics that one backward pass runs in. All are held in float64.

- `REAL`: sums of weights, for sampling.
- `LOG`: the same as logarithms, where weights would underflow.
- `BEST`: the logarithm of the heaviest path.
- any number above these: exact path counts modulo that number, which is below 2**52.
"""

import math

from mddcore.compiling import inlined

REAL, LOG, BEST = 0, -1, -2
LARGEST_MODULUS = 2**52 - 1

# A difference keeps at least 42 of its 53 bits, or it is not taken.
_MOST_OF = 1 - 2**-11
_LOG_MOST_OF = math.log(_MOST_OF)
# So a whole number below this is never the difference of sums too large to be exact.
EXACT_BELOW = 2**42


@inlined
def zero(ring: int) -> float:
    return 0.0 if ring >= REAL else -math.inf


@inlined
def one(ring: int) -> float:
    return 1.0 if ring >= REAL else 0.0


@inlined
def times(ring: int, left: float, right: float) -> float:
    return left * right if ring >= REAL else left + right


@inlined
def plus(ring: int, left: float, right: float) -> float:
    if ring == REAL:
        return left + right
    if ring > REAL:
        return left + right - ring if left + right >= ring else left + right
    high, low = max(left, right), min(left, right)
    return high if ring == BEST or low == -math.inf else high + math.log1p(math.exp(low - high))


@inlined
def minus(ring: int, whole: float, part: float, otherwise: float) -> float:
    """`whole` without `part` of its terms, or `otherwise` where the difference would cancel."""
    if ring == REAL:
        return whole - part if part <= whole * _MOST_OF else otherwise
    if ring > REAL:
        return whole - part if part <= whole else whole - part + ring
    if part == -math.inf:
        return whole
    if ring == BEST:
        return whole if part < whole else otherwise
    if part > whole + _LOG_MOST_OF:
        return otherwise
    return whole + math.log1p(-math.exp(part - whole))


def identities(ring: int) -> tuple[float, float]:
    """`zero` and `one`, for Python."""
    return (0.0, 1.0) if ring >= REAL else (-math.inf, 0.0)
