"""What a printer or a scanner adds to a book: numbers, running heads, labels and advertisements."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from corpora.text.asides import Sheet, Span
from corpora.text.gaps import STOPS
from corpora.text.headings import is_label

_SPACE = r"[^\S\n]*+"
_PAGE = (
    r"(?:[-–—(] ?)?(?:(?:[Pp]age|PAGE|Seite|[Pp]\.|§) ?)?\d{1,4}(?: ?(?:of|/) ?\d+)?(?: ?[-–—)])?"
)
_NUMBER_LINE = re.compile(rf"\n{_SPACE}{_PAGE}{_SPACE}(?=\n)")
_VERSE_NUMBER = re.compile(r"   \d{0,3}[05](?=\n)")
_SECTION = re.compile(
    rf"\n{_SPACE}(?:§ ?\d+\.?|\d{{1,3}}:\d{{1,3}}|(?P<plain>\d{{1,3}}(?:\.\d+)*\.)) +(?=[^\s\da-z])"
)
_IMAGE = re.compile(
    rf"\n{_SPACE}(?:\d{{3,5}}m(?:\s+Original(?: Size)?)?|Full Size|Original Size"
    r"|[\w-]{1,40}\.(?:jpe?g|png|gif)(?: \(\d+K\))?"
    rf"|(?:Illustration:|(?:Fig\.|FIG\.|Figure|PLATE) [\dIVX]+[.:—-])[^\n]{{0,120}}){_SPACE}(?=\n)"
)
_CUE_TIMES = re.compile(rf"\n(?:{_SPACE}\d+{_SPACE}\n)?{_SPACE}[\d:.,]+ *--> *[\d:.,]+[^\n]*")
_NUMBERED_HEAD = re.compile(
    rf"\n{_SPACE}\n{_SPACE}(\d{{1,4}} [^\n]{{3,70}}|[^\n]{{3,70}} \d+) *(?=\n)"
)
_LINE = re.compile(r"\S[^\n\f]*")
_EDGE_NUMBER = re.compile(r"^\d{1,4}\b|\b\d{1,4}$")
_FOLIO = re.compile(rf"{_PAGE}|[ivxl]{{1,6}}")

_THE_END = re.compile(
    rf"\n{_SPACE}[_*]*(?:THE END|The End|FINIS|Finis|FIN|FINE|ENDE|EINDE|FIM|SLUT|KONIEC|КОНЕЦЪ?)"
    rf"\.?[_*.]*{_SPACE}(?=\n)"
)
_BACK_MATTER = re.compile(
    rf"\n{_SPACE}[_*]*(?:advertisements?|(?:(?:books|works|also) )?by the same author"
    r"|transcriber.?s.? notes?|(?:a )?note on the text|appendix: production notes)\b"
    r"[^\n]{0,40}(?=\n)",
    re.IGNORECASE,
)
_GOES_ON = re.compile(r"\W*(?:epilog|épilog|chapter|part\b|book\b|postscript)", re.IGNORECASE)
_FOR_SALE = re.compile(
    r"\$ ?\d|\d ?(?:s\.|cents|francs)|\b(?:price|cloth|\d+[mv]o|publish|post.?paid|catalog|author"
    r"|booksell|advertis|transcriber|edition|printed)",
    re.IGNORECASE,
)
_BACK_SHARE = 0.1  # of a book, that may follow its end without looking like an advertisement


def drop_back_matter(sheet: Sheet, books: list[Span]) -> None:
    """Set aside what follows the end of each book."""
    text, spans = sheet.text, []
    headed = [one.start for one in sheet.asides if _THE_END.match(f"\n{one.text[1:-1]}\n")]
    for begin, end in books:
        earliest = begin + (end - begin) // 4
        ends = [found.span() for found in _THE_END.finditer(text, begin, end)]
        ends += [(at, at) for at in headed if begin <= at < end]
        notices = _BACK_MATTER.finditer(text, max(earliest, end - 60_000), end)
        # A collection closes every story so, and the last one may lack it.
        last = sorted(ends)[-1:] if len(ends) < 3 else []
        for start, after in [*last, *(notice.span() for notice in notices)]:
            rest = text[after:end]
            share = len(rest) / (end - begin)
            selling = len(_FOR_SALE.findall(text, start, end)) * 400 > len(rest)
            short = share < _BACK_SHARE or (selling and start > earliest)
            if short and rest.strip() and not _GOES_ON.match(rest):
                spans.append((start, end))
                break
    sheet.drop_spans(spans, "publisher's postscript")


def drop_cue_times(sheet: Sheet) -> None:
    """Subtitles that were pasted into other text."""
    if "-->" in sheet.text:
        sheet.drop(_CUE_TIMES, "subtitle time")


def drop_furniture(sheet: Sheet) -> None:
    """The text must begin and end with a line end."""
    if "\f" in sheet.text:
        sheet.drop_spans(_page_edges(sheet.text), "running head or page number")
    sheet.drop_spans(_numbered_heads(sheet.text), "running head or page number")
    numbers = [found.span() for found in _NUMBER_LINE.finditer(sheet.text)]
    if numbers and 2 * len(numbers) <= len(_LINE.findall(sheet.text)):
        sheet.drop_spans(numbers, "page or section number")
    if "0\n" in sheet.text or "5\n" in sheet.text:
        sheet.drop(_VERSE_NUMBER, "line number")
    sheet.drop(_IMAGE, "image label")


def drop_section_numbers(sheet: Sheet) -> None:
    """Those that begin a paragraph, where a text has several."""
    text = sheet.text
    spans = [
        found.span()
        for found in _SECTION.finditer(text)
        # A wrapped line may begin with the number that ends a sentence.
        if not found["plain"] or not text[found.start() - 1 : found.start()].isalpha()
    ]
    if len(spans) > 1:
        sheet.drop_spans(spans, "page or section number")


def _wording(line: str) -> str:
    return " ".join(re.sub(r"\d+", " ", line).split())


def _numbered_heads(text: str) -> list[Span]:
    """Titles that come again and again after a blank line, each time with another number."""
    lines: defaultdict[str, dict[str, Span]] = defaultdict(dict)
    for found in _NUMBERED_HEAD.finditer(text):
        wording = _wording(found[1])
        if (wording.isupper() or wording.istitle()) and not is_label(found[1]):
            lines[wording][found[1]] = found.span(1)
    return sorted(span for heads in lines.values() if len(heads) > 2 for span in heads.values())


def _page_edges(text: str) -> list[Span]:
    """The lines at the top and foot of pages that repeat, or that bear the page's number."""
    edges: list[tuple[int, list[re.Match[str]]]] = []  # a page, and its lines from one edge inwards
    for page, found in enumerate(re.finditer(r"[^\f]+", text)):
        if lines := list(_LINE.finditer(text, *found.span())):
            edges += (page, lines[:3]), (page, lines[:-4:-1])
    outer = {line.start(): (page, line[0].strip()) for page, lines in edges for line in lines}
    repeats = Counter(wording for _, wording in {(p, _wording(line)) for p, line in outer.values()})
    offsets = Counter(offset for page, line in outer.values() for offset in _offsets(page, line))
    least = 2 if len(edges) <= 10 else 3

    def is_furniture(page: int, line: str) -> bool:
        if _FOLIO.fullmatch(line):
            return True
        if len(line) > 90 or (line[0].islower() and len(line.split()) > 5):
            return False
        if any(offsets[offset] >= max(least, len(edges) // 8) for offset in _offsets(page, line)):
            return True
        said = line.rstrip("\"'”’")[-1:] in STOPS and line == _wording(line) and not line.isupper()
        return repeats[_wording(line)] >= least and not said

    spans = set()
    for page, lines in edges:
        for line in lines:
            if not is_furniture(page, line[0].strip()):
                break
            spans.add(line.span())
    return sorted(spans)


def _offsets(page: int, line: str) -> Iterator[int]:
    """How far a number at either end of a line is from its page's own."""
    return (int(number) - page for number in _EDGE_NUMBER.findall(line))
