"""Write melodies in ABC notation (version 2.1)."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from statistics import median_low

from corpora.melody.formats.abc_fields import ACCIDENTALS
from corpora.melody.notation.layout import WHOLE, Head, Measure, is_bass, lay_out
from corpora.melody.notation.score import Score
from corpora.melody.signatures import signature

_SIGNS = {sharps: sign for sign, sharps in ACCIDENTALS.items()}


def to_abc(scores: Sequence[Score]) -> bytes:
    """A tune book, numbered from 1."""
    tunes = ["\n".join(_lines(score, number)) for number, score in enumerate(scores, 1)]
    return "\n".join(["%abc-2.1\n", *(f"{tune}\n" for tune in tunes)]).encode()


def _lines(score: Score, number: int) -> Iterator[str]:
    key, measures = score.written_key(), lay_out(score)
    usual = median_low(head.value for measure in measures for head in measure.heads)
    unit = 16 if usual <= WHOLE // 16 else 8
    yield f"X:{number}"
    yield f"T:{score.title or f'Melody {number}'}"
    yield from (f"M:{score.meter}", f"L:1/{unit}", f"Q:1/4={score.tempo}")
    yield f"K:{key}{' clef=bass' * is_bass(score)}"
    if score.program is not None:
        yield f"%%MIDI program {score.program}"
    line: list[str] = []
    for measure in measures:
        if measure.new_line and line:
            yield " ".join(line)
            line = []
        if measure.first and measure.strain.repeated:
            line.append("|:")
        line.append(_bar(measure, score, signature(key.sharps), unit))
        closing = ":|" if measure.strain.repeated else "|]" if measure is measures[-1] else "||"
        line.append(closing if measure.last else "|")
    yield " ".join(line)


def _bar(measure: Measure, score: Score, in_signature: dict[str, int], unit: int) -> str:
    """Programs disagree on how far an accidental reaches, so none is left to be understood."""
    altered: set[str] = set()
    brackets = {
        group[0].place: "(3" if len(group) == 3 else f"(3:2:{len(group)}"
        for group in measure.triplets()
    }

    def written(head: Head) -> str:
        name = "z"
        if head.pitch:
            letter, sharps, octave = head.pitch
            if sharps != in_signature[letter]:
                altered.add(letter)
            name = (
                letter.lower() + "'" * (octave - 5) if octave > 4 else letter + "," * (4 - octave)
            )
            name = _SIGNS[sharps] * (letter in altered) + name
        return f"{brackets.get(head.place, '')}{name}{_length(head, unit)}{'-' * head.tied_on}"

    return " ".join("".join(map(written, beam)) for beam in measure.beams(score.meter))


def _length(head: Head, unit: int) -> str:
    units = Fraction(head.value * unit, WHOLE)
    return {"1": "", "1/2": "/"}.get(str(units), str(units).removeprefix("1" * (units < 1)))
