"""exp and log for lanes, good to about 2e-7.

The compiler would call the C library once for each lane. These are Taylor series after the
usual range reduction, in plain vector arithmetic, so they also round alike on every machine.
"""

from nerka.simulation.compiling import part
from nerka.simulation.lanes import Lanes, exponent_of, maximum, minimum, two_to_the, where

LOG2_E = 1.4426950408889634
# ln 2 in two parts, of which the first has so few bits that its multiples are exact.
LN2_HIGH, LN2_LOW = 0.693359375, -2.1219444005469057e-4
# Adding and subtracting this rounds a single-precision number to a whole one.
ROUNDER = 1.5 * 2**23


@part
def exp(x: Lanes) -> Lanes:
    """Zero below -87, and held at about 1e38 above 88."""
    held = minimum(maximum(x, -87), 88)
    n = (held * LOG2_E + ROUNDER) - ROUNDER
    r = (held - n * LN2_HIGH) - n * LN2_LOW
    tail = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
    return where(x < -87, 0, (1 + (r + r * r * (1 / 2 + r * (1 / 6 + r * tail)))) * two_to_the(n))


@part
def log(x: Lanes) -> Lanes:
    """For x from 1e-37 to 1e37."""
    n = exponent_of(x * 2**0.5)
    mantissa = x * two_to_the(0 - n)
    s = (mantissa - 1) / (mantissa + 1)
    q = s * s
    series = 2 * s + s * q * (2 / 3 + q * (2 / 5 + q * (2 / 7 + q * (2 / 9))))
    return n * LN2_HIGH + (series + n * LN2_LOW)
