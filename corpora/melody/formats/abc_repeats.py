"""The bars of one ABC voice, in the order in which its repeats and parts play them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from corpora.melody.signatures import Key, Meter


@dataclass(slots=True)
class Chord:
    """Notes struck together, or a rest if there are none. `tied` pitches go on into the next."""

    pitches: list[int]
    beats: float
    tied: list[int]


@dataclass(slots=True)
class Measure:
    meter: Meter | None
    key: Key | None
    opens: bool
    chords: list[Chord]


@dataclass
class _Section:
    """Music that may be repeated, with the endings that follow it on given passes."""

    part: str
    opened: bool = False
    passes: int = 1
    body: list[Measure] = field(default_factory=list)
    endings: list[tuple[set[int], list[Measure]]] = field(default_factory=list)
    closed: bool = False  # whether a repeat sign has ended its latest ending

    def ends_at_double_bar(self) -> bool:
        return len(self.endings) > 1 or not (self.opened or self.endings)

    def played(self) -> Iterator[Measure]:
        numbered = max((max(numbers) for numbers, _ in self.endings), default=0)
        endings, strain = list(self.endings), []
        if self.closed and len(endings) > 1 and numbered in endings[-1][0]:
            # No pass is left for that repeat sign, so it is the next strain's, run on unmarked.
            (numbers, last), size = endings[-1], len(endings[0][1])
            endings[-1], strain = (numbers, last[:size]), last[size:]
        for turn in range(1, max(self.passes, numbered) + 1):
            yield from _as_strain(self.body)
            yield from next((ending for numbers, ending in endings if turn in numbers), [])
        yield from _as_strain(strain) * 2


def _as_strain(measures: list[Measure]) -> list[Measure]:
    return [Measure(m.meter, m.key, True, m.chords) for m in measures[:1]] + measures[1:]


class Repeats:
    """Takes a voice's chords and bar lines as they are written."""

    def __init__(self) -> None:
        self._sections = [_Section("")]
        self._measure: Measure | None = None
        self._after_double_bar = False

    def add(self, chord: Chord, meter: Meter | None, key: Key | None) -> None:
        if self._measure is None:
            if self._sections[-1].closed:
                self._start_section()
            section = self._sections[-1]
            self._measure = Measure(meter, key, self._after_double_bar, [])
            self._after_double_bar = False
            (section.endings[-1][1] if section.endings else section.body).append(self._measure)
        self._measure.chords.append(chord)

    def add_bar(self, line: str) -> None:
        """Each colon of a repeat sign is one more pass, but `::` is two signs of one each."""
        self._measure, section = None, self._sections[-1]
        self._after_double_bar |= line not in ("|", "[|")
        between = line.strip(":")
        before = len(line) - len(line.lstrip(":")) if between else len(line) // 2
        after = len(line) - len(line.rstrip(":")) if between else len(line) // 2
        if before:
            section.passes = max(section.passes, min(before, 8) + 1)
            if section.endings:
                section.closed = True
            else:
                self._start_section()
        elif line != "|" and section.ends_at_double_bar():
            self._start_section()
        if after:
            self._start_section()
            self._sections[-1].opened = True

    def start_ending(self, text: str) -> None:
        numbers: set[int] = set()
        for span in text.split(","):
            numbers.update(range(int(span[0]), int(max(span[0], span[-1])) + 1))
        last = self._sections[-1]
        if len(self._sections) > 1 and last == _Section(self._sections[-2].part):
            self._sections.pop()  # the double bar before this ending did not close its section
        if any(numbers & earlier for earlier, _ in self._sections[-1].endings):
            self._start_section()
        self._sections[-1].endings.append((numbers, []))
        self._sections[-1].closed = self._after_double_bar = False
        self._measure = None

    def enter_part(self, part: str) -> None:
        last = self._sections[-1]
        if part == last.part:
            return
        if last.body or last.endings:
            self._start_section()
        self._sections[-1].part = part

    def played(self, order: str) -> list[Measure]:
        """What comes before any part, then the parts in `order`; or all, if it names none."""
        parts: dict[str, list[Measure]] = {}
        for section in self._sections:
            parts.setdefault(section.part, []).extend(section.played())
        names = ["", *order] if any(part in parts for part in order) else list(parts)
        return [measure for name in names for measure in parts.get(name, [])]

    def _start_section(self) -> None:
        self._sections.append(_Section(self._sections[-1].part))
        self._measure = None
