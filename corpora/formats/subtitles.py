"""SubRip, WebVTT and SubStation subtitles: the speech, running on from cue to cue."""

import html
import re
from collections.abc import Iterator
from itertools import groupby

import pysubs2

from corpora.errors import CorpusError
from corpora.formats.context import Context
from corpora.text.layout import Layout, Text

_WORD_TIME = re.compile(r"<[\d:]+\.\d+>")
_VOICE = re.compile(r"<v(?:\.[\w.-]+)? ([^<>]+)>")
_TAG = re.compile(r"</?[a-zA-Z][^<>]*>|[♪♫]")
_TURN = re.compile(r"\s*(?P<dash>[-–—](?!-)|>>+)?\s*(?:(?P<name>[^\W\d_][\w .'’#-]{0,30}):\s+)?")
_SOUND = re.compile(r"\([^()]{1,80}\)")


def read_subtitles(name: str, text: str, context: Context) -> Text:
    cues = list(_speech(_events(name, text), rolling=bool(_WORD_TIME.search(text))))
    context.report.remark("Read {} as subtitles.", name)

    def said(line: str) -> str:
        return _SOUND.sub(lambda sound: context.drop("bracketed note", sound[0]), line)

    if not (context.speakers.wanted and any(who for cue in cues for who, _ in cue)):
        lines = ("\u2028".join(line for _, line in cue) for cue in cues)
        return Text("\n".join(map(said, lines)), Layout.CUES)
    turns = groupby((line for cue in cues for line in cue), lambda line: line[0])
    kept = [
        said(" ".join(line for _, line in lines))
        for who, lines in turns
        if who and context.speakers.keeps((who,))
    ]
    if not kept:
        raise context.speakers.absent_from(name)
    return Text("\n".join(kept), Layout.ROWS)


def _events(name: str, text: str) -> list[pysubs2.SSAEvent]:
    format_ = "ass" if text.lstrip().startswith("[") else "srt"
    if text.lstrip().startswith("WEBVTT"):
        # pysubs2 takes names, comments and styles for text, and the times of words for cues.
        blocks = (block for block in _WORD_TIME.sub("", text).split("\n\n") if "-->" in block)
        cues = (block[block.rfind("\n", 0, block.index("-->")) + 1 :] for block in blocks)
        text, format_ = "\n\n".join(cues), "vtt"
    try:
        events = pysubs2.SSAFile.from_string(text, format_, keep_unknown_html_tags=True).events
    except (pysubs2.Pysubs2Error, LookupError, ValueError):
        events = []
    if not events:
        raise CorpusError(
            f"{name} has no subtitles that can be read. Export it again, or rename it to .txt."
        )
    return [event for event in events if not event.is_comment]


def _speech(events: list[pysubs2.SSAEvent], rolling: bool) -> Iterator[list[tuple[str, str]]]:
    """Each cue's lines, with who says them. `rolling` captions show each line twice."""
    labels = [_TURN.match(event.plaintext) for event in events]
    names = [label["name"] for label in labels if label and label["name"]]
    # Meetings name the speaker of nearly every cue. Films do so rarely, and in capitals.
    always_named = 2 * len(names) > len(events)
    who = last = ""
    for event in events:
        lines: list[tuple[str, str]] = []
        who = event.name or who
        for line in event.plaintext.split("\n"):
            voice = _VOICE.search(line)
            line = html.unescape(_TAG.sub("", line)).strip()
            if not line or (line == last and not lines and (rolling or "\\N" in event.text)):
                continue
            last = line
            if turn := _TURN.match(line):
                named = turn["name"] and (always_named or turn["name"].isupper())
                who = voice[1] if voice else turn["name"] if named else "" if turn["dash"] else who
                line = line[turn.end() if named else max(turn.end("dash"), 0) :]
            lines.append((who, line))
        yield lines
