"""Read MusicXML, plain or compressed, with music21."""

import io
import warnings
import zipfile
from collections import Counter
from typing import Any
from xml.etree import ElementTree

from corpora.errors import CorpusError
from corpora.melody.notes import PITCHES
from corpora.melody.piece import DRUM_NOTES, GRACE_NOTES, Piece, Sound

MAX_XML_BYTES = 32_000_000
_CONTAINER = "META-INF/container.xml"


def missing_extra(need: str) -> CorpusError:
    """The error for something that cannot be done without music21."""
    return CorpusError(
        f"{need} needs music21, which is not installed. "
        'Run `pip install ".[music]"` in the project\'s folder.'
    )


def read_musicxml(name: str, data: bytes, remarks: Counter[str]) -> list[Piece]:
    """The score as it sounds: at concert pitch, with repeats played out and ties joined."""
    try:
        from music21.musicxml.xmlToM21 import MusicXMLImporter
    except ImportError:
        raise missing_extra(f"Reading {name}") from None
    try:
        root = _parse_xml(name, _unzip(name, data) if data.startswith(b"PK") else data)
        with warnings.catch_warnings(action="ignore"):
            score = MusicXMLImporter().xmlRootToScore(root)  # type: ignore[no-untyped-call]
            parts = [_sounds(part, remarks) for part in score.parts]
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

        rootfile = ElementTree.fromstring(read(_CONTAINER)).find(".//{*}rootfile")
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


def _parse_xml(name: str, data: bytes) -> ElementTree.Element:
    root = ElementTree.fromstring(_within_limit(name, data).lstrip())
    if root.tag != "score-partwise":
        raise ValueError(f"it holds <{root.tag}>, not <score-partwise>")
    return root


def _sounds(part: Any, remarks: Counter[str]) -> list[Sound]:
    from music21 import exceptions21, harmony

    part.toSoundingPitch(inPlace=True)
    if part.recurse().getElementsByClass("RepeatMark"):
        try:
            part = part.expandRepeats()
        except exceptions21.Music21Exception:
            remarks["parts with unmatched repeats played straight through"] += 1
    sounds: list[Sound] = []
    tied: dict[int, int] = {}
    for element in part.flatten().notes:
        if isinstance(element, harmony.Harmony):
            continue
        start = float(element.offset)
        end = start + float(element.quarterLength)
        for note in getattr(element, "notes", [element]):
            if not note.pitches:
                remarks[DRUM_NOTES] += 1
            elif end == start:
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
