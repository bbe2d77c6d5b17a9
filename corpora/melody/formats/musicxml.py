"""Read MusicXML, plain or compressed, with music21."""

import io
import re
import warnings
import zipfile
from collections import Counter
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

from corpora.errors import CorpusError, missing_extra
from corpora.melody.formats.charset import score_text
from corpora.melody.notes import PITCHES
from corpora.melody.piece import DRUM_NOTES, GRACE_NOTES, Bar, Part, Piece, Sound, main_key
from corpora.melody.signatures import MODES, Key, Meter

MAX_XML_BYTES = 32_000_000
_MAX_PASSES = 64
_MAX_COUNT = 256
_CONTAINER = "META-INF/container.xml"


def read_musicxml(name: str, data: bytes, remarks: Counter[str]) -> list[Piece]:
    """The score as it sounds: at concert pitch, with repeats played out and ties joined."""
    try:
        from music21.musicxml.xmlToM21 import MusicXMLImporter
    except ImportError:
        raise missing_extra(f"Reading {name}") from None
    try:
        root = _parse_xml(_unzip(name, data) if data.startswith(b"PK") else data, "score-partwise")
        _check_counts(root)
        _silence_cues(root, remarks)
        for part in root.iterfind("part"):
            _open_repeats(part)
        with warnings.catch_warnings(action="ignore"):
            importer: Any = MusicXMLImporter()  # type: ignore[no-untyped-call]
            # The staves of a piano part go to the importer's own stream, whichever one is filled.
            score = importer.stream
            importer.xmlRootToScore(root, score)
            expand = all(_passes(part) <= _MAX_PASSES for part in root.iterfind("part"))
            parts = [
                _part(part, number, expand, remarks) for number, part in enumerate(score.parts, 1)
            ]
    except CorpusError:
        raise
    except Exception as error:  # zipfile and music21 meet bad input with errors of every type
        raise CorpusError(
            f"{name} is not readable MusicXML ({str(error)[:100] or type(error).__name__}). "
            "Export it again, or as MIDI."
        ) from error
    title = root.findtext("work/work-title") or root.findtext("movement-title") or ""
    return [Piece(title.strip(), parts)]


def _unzip(name: str, data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:

        def read(member: str) -> bytes:
            if archive.getinfo(member).compress_type > zipfile.ZIP_DEFLATED:
                raise ValueError("its compression is not deflate")  # others expand unboundedly
            with archive.open(member) as file:
                return _within_limit(name, file.read(MAX_XML_BYTES + 1))

        rootfile = _parse_xml(read(_CONTAINER), "container").find(".//{*}rootfile")
        if rootfile is None:
            raise ValueError("its container names no score")
        return read(rootfile.attrib["full-path"])


def _within_limit(name: str, data: bytes) -> bytes:
    if len(data) > MAX_XML_BYTES:
        raise CorpusError(
            f"{name} holds more than {MAX_XML_BYTES // 10**6} MB of MusicXML. "
            "Export only the melody's part, or export it as MIDI."
        )
    return data


def _parse_xml(data: bytes, tag: str) -> ElementTree.Element:
    text = score_text(data)
    if "<!ENTITY" in text:
        raise ValueError("it declares entities, which can expand without limit")
    root = ElementTree.fromstring(text.lstrip())
    if not root.tag.endswith(tag):
        raise ValueError(f"it holds <{root.tag}>, not <{tag}>")
    return root


def _check_counts(root: ElementTree.Element) -> None:
    """Refuse numbers that no score has, for which music21 would build millions of objects."""
    for element in root.iter():
        if element.tag in ("beats", "beat-type", "staves", "ending"):
            text = element.get("number") if element.tag == "ending" else element.text
            if sum(map(int, re.findall(r"\d+", text or ""))) > _MAX_COUNT:
                raise ValueError(f"<{element.tag}> counts past {_MAX_COUNT}")


def _silence_cues(root: ElementTree.Element, remarks: Counter[str]) -> None:
    """A cue note shows what someone else plays. It takes its time, as a rest."""
    for measure in root.iter("measure"):
        for note in measure.findall("note[cue]"):
            remarks["cue notes left out"] += note.find("rest") is None
            if note.find("chord") is not None or note.find("grace") is not None:
                measure.remove(note)
                continue
            note[:] = [
                ElementTree.Element("rest"),
                *(child for child in note if child.tag in ("duration", "voice", "staff")),
            ]


def _open_repeats(part: ElementTree.Element) -> None:
    """Give a forward repeat to each strain that only has its backward one.

    Such a strain begins after the one before it. music21 would go back to the first bar.
    """
    strain, depth, later_ending = None, 0, False
    for measure in part.iterfind("measure"):
        strain = measure if strain is None else strain
        signs = {repeat.get("direction") for repeat in measure.iter("repeat")}
        endings = {end.get("type"): end.get("number", "") for end in measure.iter("ending")}
        if "start" in endings:
            later_ending = not endings["start"].startswith("1")
        depth += "forward" in signs
        if "backward" in signs and not later_ending:
            if not depth:
                line = ElementTree.Element("barline", location="left")
                ElementTree.SubElement(line, "repeat", direction="forward")
                strain.insert(0, line)
            depth = max(depth - 1, 0)
        if "backward" in signs or (later_ending and endings.keys() - {"start"}):
            strain, later_ending = None, False


def _passes(part: ElementTree.Element) -> int:
    """A bound on how often the part's repeats, which may nest, play any one bar."""
    inner = [1]  # for each open repeat, the most passes of any repeat inside it
    for repeat in part.iter("repeat"):
        if repeat.get("direction") == "forward":
            inner.append(1)
        else:
            passes = max(2, int(repeat.get("times", 2))) * (inner.pop() if inner[1:] else 1)
            inner[-1] = max(inner[-1], passes)
    return max(inner)


def _part(written: Any, number: int, expand: bool, remarks: Counter[str]) -> Part:
    written.toSoundingPitch(inPlace=True)
    measures = list(written.getElementsByClass("Measure"))
    # Playing out repeats copies bars and drops their repeat signs, so each is marked beforehand.
    meter = key = None
    opens = True
    for measure in measures:
        if time := measure.timeSignature:
            meter = Meter.of(time.numerator, time.denominator)
        if (stated := measure.keySignature) is not None and stated.sharps is not None:
            mode = getattr(stated, "mode", "major").replace("aeolian", "minor")
            key = Key.signed(stated.sharps, mode if mode in MODES else "major")
        opens = opens or _parts_strains(measure.leftBarline)
        measure.editorial.bar = meter, key, opens and not measure.getSpannerSites("RepeatBracket")
        opens = _parts_strains(measure.rightBarline)
    played = _as_played(written, expand, remarks)
    bars = [
        Bar(float(measure.offset), float(measure.highestTime), *measure.editorial.bar)
        for measure in played.getElementsByClass("Measure")
    ]
    names = [written.partName] if written.partName else []
    return Part(_sounds(played, remarks), number, names, bars, main_key(bars))


def _parts_strains(line: Any) -> bool:
    return line is not None and line.type in ("double", "final", "heavy-light", "heavy-heavy")


def _as_played(part: Any, expand: bool, remarks: Counter[str]) -> Any:
    from music21.exceptions21 import Music21Exception

    if not part.recurse().getElementsByClass("RepeatMark"):
        return part
    if expand:
        with suppress(Music21Exception):
            return part.expandRepeats()
    remarks["parts with unmatched or endless repeats played straight through"] += 1
    return part


def _sounds(part: Any, remarks: Counter[str]) -> list[Sound]:
    from music21.harmony import Harmony

    sounds: list[Sound] = []
    tied: dict[int, int] = {}
    for element in part.flatten().notes:
        if isinstance(element, Harmony):
            continue
        start = float(element.offset)
        end = start + float(element.quarterLength)
        for note in getattr(element, "notes", [element]):
            if not note.pitches:
                remarks[DRUM_NOTES] += 1
            elif end <= start:
                remarks[GRACE_NOTES] += 1
            elif (pitch := round(note.pitch.ps)) in PITCHES:
                index = tied.pop(pitch, None)
                if index is not None and abs(sounds[index][1] - start) < 1e-6:
                    sounds[index] = (sounds[index][0], end, pitch)
                else:
                    index = len(sounds)
                    sounds.append((start, end, pitch))
                if note.tie and note.tie.type in ("start", "continue"):
                    tied[pitch] = index
    return sounds
