"""Guesses what a mistyped word was meant to be."""

import difflib
from collections.abc import Iterable


def near_spellings(word: str, known: Iterable[str]) -> list[str]:
    """Up to three known words, nearest first. Swapped letters count as nearest of all."""
    alike = [other for other in known if abs(len(other) - len(word)) <= 2]
    near = difflib.get_close_matches(word, alike, n=12)
    return sorted(near, key=lambda other: sorted(other.lower()) != sorted(word.lower()))[:3]
