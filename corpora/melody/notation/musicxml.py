"""Write melodies as a MusicXML score."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from corpora.melody.notation.instruments import INSTRUMENTS
from corpora.melody.notation.layout import WHOLE, Head, Measure, is_bass, lay_out
from corpora.melody.notation.score import Score, Strain
from corpora.melody.notes import TICKS_PER_BEAT
from corpora.melody.signatures import signature

_HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_TYPES = ["whole", "half", "quarter", "eighth", "16th", "32nd", "64th"]
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}


def note_id(strain: Strain, step: int) -> str:
    """The `id` of a note's first head, which counts the tokens from 0 to where it first sounds."""
    return f"note-{strain.first + step}"


def to_musicxml(scores: Sequence[Score], marked: bool = True) -> bytes:
    """One part, in which the melodies follow one another. If `marked`, it shows their tempo.

    The first melody's bars have the ids `bar-1` and so on, and its notes those of `note_id`.
    """
    root = Element("score-partwise", version="4.0")
    title = scores[0].title if len(scores) == 1 else ""
    _add(SubElement(root, "work"), "work-title", title or ("Melodies" if scores[1:] else "Melody"))
    listed = SubElement(SubElement(root, "part-list"), "score-part", id="P1")
    _add(listed, "part-name", "Melody", **{"print-object": "no"})
    if scores and (program := scores[0].program) is not None:
        instrument = SubElement(listed, "score-instrument", id="P1-I1")
        _add(instrument, "instrument-name", INSTRUMENTS[program].capitalize())
        _add(SubElement(listed, "midi-instrument", id="P1-I1"), "midi-program", program + 1)
    part = SubElement(root, "part", id="P1")
    before = 0
    for score in scores:
        measures = lay_out(score)
        for measure in measures:
            number = str(before + measure.number)
            element = SubElement(part, "measure", number=number)
            if measure.is_pickup:
                element.attrib |= {"number": f"X{number}" if part[1:] else "0", "implicit": "yes"}
            if not before:
                element.set("id", f"{'pickup' if measure.is_pickup else 'bar'}-{measure.number}")
            if measure.new_line and len(part) > 1:
                SubElement(element, "print", {"new-system": "yes"})
            if measure is measures[0]:
                _add_signatures(element, score, marked)
            _add_measure(element, measure, score, not before)
            if measure.last:
                _add_closing_line(element, measure.strain.repeated, measure is measures[-1])
        before += measures[-1].number
    indent(root)
    return f"{_HEAD}{tostring(root, 'unicode')}\n".encode()


def _add(parent: Element, tag: str, text: object, **attributes: str) -> None:
    SubElement(parent, tag, attributes).text = str(text)


def _add_all(parent: Element, tag: str, children: dict[str, object]) -> None:
    element = SubElement(parent, tag)
    for name, text in children.items():
        _add(element, name, text)


def _add_signatures(measure: Element, score: Score, marked: bool) -> None:
    key, attributes = score.written_key(), SubElement(measure, "attributes")
    _add(attributes, "divisions", TICKS_PER_BEAT)
    _add_all(attributes, "key", {"fifths": key.sharps, "mode": key.mode})
    _add_all(attributes, "time", {"beats": score.meter.pulses, "beat-type": score.meter.unit})
    sign, line = ("F", 4) if is_bass(score) else ("G", 2)
    _add_all(attributes, "clef", {"sign": sign, "line": line})
    if marked:
        direction = SubElement(measure, "direction", placement="above")
        mark = {"beat-unit": "quarter", "per-minute": score.tempo}
        _add_all(SubElement(direction, "direction-type"), "metronome", mark)
        SubElement(direction, "sound", tempo=str(score.tempo))


def _add_closing_line(measure: Element, repeated: bool, final: bool) -> None:
    line = SubElement(measure, "barline", location="right")
    _add(line, "bar-style", "light-heavy" if repeated or final else "light-light")
    if repeated:
        SubElement(line, "repeat", direction="backward")


def _add_measure(element: Element, measure: Measure, score: Score, with_ids: bool) -> None:
    if measure.first and measure.strain.repeated:
        line = SubElement(element, "barline", location="left")
        _add(line, "bar-style", "heavy-light")
        SubElement(line, "repeat", direction="forward")
    in_signature = signature(score.written_key().sharps)
    in_force: dict[tuple[str, int], int] = {}
    brackets = {
        group[end].place: kind
        for group in measure.triplets()
        for end, kind in [(0, "start"), (-1, "stop")]
    }
    for beam in measure.beams(score.meter):
        for index, head in enumerate(beam):
            accidental = None
            if head.pitch and not head.tied_back:
                letter, sharps, octave = head.pitch
                if in_force.get((letter, octave), in_signature[letter]) != sharps:
                    in_force[letter, octave] = accidental = sharps
            note = _note(head, accidental, list(_beams(beam, index)), brackets.get(head.place))
            if with_ids and head.pitch and not head.tied_back:
                note.set("id", note_id(measure.strain, head.step))
            element.append(note)


def _note(head: Head, accidental: int | None, beams: list[str], bracket: str | None) -> Element:
    note = Element("note")
    if head.pitch:
        _add_all(note, "pitch", dict(zip(("step", "alter", "octave"), head.pitch, strict=True)))
    else:
        SubElement(note, "rest")
    _add(note, "duration", head.ticks)
    ties = ["stop"] * head.tied_back + ["start"] * head.tied_on
    for kind in ties:
        SubElement(note, "tie", type=kind)
    _add(note, "voice", 1)
    _add(note, "type", _TYPES[(WHOLE // head.plain_value).bit_length() - 1])
    if head.dotted:
        SubElement(note, "dot")
    if accidental is not None:
        _add(note, "accidental", _ACCIDENTALS[accidental])
    if head.in_triplet:
        _add_all(note, "time-modification", {"actual-notes": 3, "normal-notes": 2})
    for level, kind in enumerate(beams, 1):
        _add(note, "beam", kind, number=str(level))
    if ties or bracket:
        notations = SubElement(note, "notations")
        for kind in ties:
            SubElement(notations, "tied", type=kind)
        if bracket:
            SubElement(notations, "tuplet", type=bracket)
    return note


def _beams(beam: list[Head], index: int) -> Iterator[str]:
    """What each of a head's beams does there."""
    before = beam[index - 1].flags if index else 0
    after = beam[index + 1].flags if index + 1 < len(beam) else 0
    for level in range(beam[index].flags if len(beam) > 1 else 0):
        if before > level:
            yield "continue" if after > level else "end"
        else:
            yield "begin" if after > level else "backward hook" if index else "forward hook"
