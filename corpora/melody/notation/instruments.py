"""The instruments of General MIDI, and the compass of those that most often play a tune."""

import difflib

from corpora.errors import CorpusError
from corpora.melody.notes import parse_pitch

_FAMILIES = """\
piano, bright piano, electric grand piano, honky-tonk piano, electric piano 1, electric piano 2,
harpsichord, clavinet, celesta, glockenspiel, music box, vibraphone, marimba, xylophone,
tubular bells, dulcimer, drawbar organ, percussive organ, rock organ, church organ, reed organ,
accordion, harmonica, tango accordion, nylon guitar, steel guitar, jazz guitar, electric guitar,
muted guitar, overdriven guitar, distortion guitar, guitar harmonics, acoustic bass, finger bass,
picked bass, fretless bass, slap bass 1, slap bass 2, synth bass 1, synth bass 2, violin, viola,
cello, contrabass, tremolo strings, pizzicato strings, harp, timpani, string ensemble 1,
string ensemble 2, synth strings 1, synth strings 2, choir aahs, voice oohs, synth voice,
orchestra hit, trumpet, trombone, tuba, muted trumpet, french horn, brass section, synth brass 1,
synth brass 2, soprano sax, alto sax, tenor sax, baritone sax, oboe, english horn, bassoon,
clarinet, piccolo, flute, recorder, pan flute, blown bottle, shakuhachi, whistle, ocarina,
square lead, sawtooth lead, calliope lead, chiff lead, charang lead, voice lead, fifths lead,
bass and lead, new age pad, warm pad, polysynth pad, choir pad, bowed pad, metallic pad, halo pad,
sweep pad, rain, soundtrack, crystal, atmosphere, brightness, goblins, echoes, sci-fi, sitar,
banjo, shamisen, koto, kalimba, bagpipe, fiddle, shanai, tinkle bell, agogo, steel drums,
woodblock, taiko drum, melodic tom, synth drum, reverse cymbal, guitar fret noise, breath noise,
seashore, bird tweet, telephone ring, helicopter, applause, gunshot"""

INSTRUMENTS = [name.strip() for name in _FAMILIES.split(",")]
"""By program, from 0."""

_ALIASES = {
    "acoustic grand piano": "piano",
    "guitar": "nylon guitar",
    "acoustic guitar": "steel guitar",
    "mandolin": "steel guitar",
    "organ": "church organ",
    "concertina": "tango accordion",
    "bass": "acoustic bass",
    "double bass": "contrabass",
    "strings": "string ensemble 1",
    "voice": "voice oohs",
    "horn": "french horn",
    "sax": "alto sax",
    "saxophone": "alto sax",
    "tin whistle": "whistle",
    "bagpipes": "bagpipe",
}
_COMPASSES = {
    "G3 B5": ("violin", "fiddle"),
    "C3 E5": ("viola",),
    "C2 G4": ("cello", "bassoon"),
    "E1 G3": ("contrabass", "acoustic bass", "tuba"),
    "C4 D6": ("flute", "recorder", "oboe"),
    "D4 B5": ("whistle",),
    "D3 Bb5": ("clarinet",),
    "F#3 G5": ("trumpet",),
    "E2 G4": ("trombone",),
    "E2 E5": ("nylon guitar",),
    "Db3 Ab5": ("alto sax",),
    "Ab2 Eb5": ("tenor sax",),
}


def program_of(instrument: str) -> int:
    """The program of an instrument given by its name or its number."""
    name = " ".join(instrument.lower().replace("_", " ").split())
    name = _ALIASES.get(name, name)
    if name in INSTRUMENTS:
        return INSTRUMENTS.index(name)
    if name.isdecimal() and len(name) < 4 and int(name) < len(INSTRUMENTS):
        return int(name)
    near = difflib.get_close_matches(name, [*INSTRUMENTS, *_ALIASES], 1)
    cure = f"Did you mean {near[0]}? Or give" if near else "Give a name such as fiddle or flute, or"
    raise CorpusError(f"There is no instrument {name!r:.40}. {cure} a MIDI program, 0 to 127.")


def compass_of(program: int) -> tuple[int, int] | None:
    """The lowest and highest pitch that are easy to play, as they sound, where that is known."""
    for compass, names in _COMPASSES.items():
        if INSTRUMENTS[program] in names:
            low, high = map(parse_pitch, compass.split())
            return low, high
    return None
