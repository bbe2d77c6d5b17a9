"""The stated limits of a model and of a request, and how a process spends memory."""

import gc
import os

from phrasewright.errors import BadInput

MAX_LENGTH = 250
MAX_CONSTRAINTS = 1_000  # entries in each of at, exclude and weight
MAX_CONTAINS = 8  # each one doubles the work
MAX_OPTION_CHARS = 10_000
MAX_MESSAGE_CHARS = 1_000_000  # of --about
MAX_WRITTEN = 10_000  # phrases in one request to `write`
MAX_MIDI_PHRASES = 10_000  # in one file of MIDI, ABC or MusicXML
MAX_BARS, MAX_PARTS = 64, 16  # of a strain, and of a tune
MAX_BAR_MASSES = 60_000_000  # in a pass by time: its planes times their states
MAX_PLAYED_BARS = 4_096  # of a tune that is given to be written out
MAX_STEERING_STATES = 16_384  # of all the constraints that keep track of a phrase, multiplied
MAX_PLANES = 50_000  # those states, summed over the positions that can reach them
FINE_GRID_NOTES = 20_000  # the largest corpus in which a total of beats takes in triplets unasked

MEMORY_VARIABLE = "PHRASEWRIGHT_MEMORY_MB"


def memory_budget() -> int:
    """The bytes that one build or one request may take: half the machine's, unless set."""
    from mddcore.machine import memory

    given = os.environ.get(MEMORY_VARIABLE)
    if not given:
        return memory() // 2
    if not given.isdecimal():
        raise BadInput(f"{MEMORY_VARIABLE} is {given!r}. Set it to a whole number of megabytes.")
    return int(given) * 10**6


def collect_rarely() -> None:
    """For our own processes: imports and phrases make many objects, and next to no cycles."""
    gc.set_threshold(200_000)
