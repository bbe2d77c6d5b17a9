"""The running text of HTML."""

import re
from html.parser import HTMLParser

from corpora.formats.context import Context
from corpora.report import Report
from corpora.text.asides import aside
from corpora.text.layout import Text, of_paragraphs, one_line

_BLOCKS = re.compile(
    "address|article|aside|blockquote|body|caption|center|d[dlt]|div|figure|footer|form|h[1-6r]"
    "|header|li|main|[ou]l|p|pre|section|t[dhr]|table|l|lg|para"
)
_UNREAD = re.compile("script|style|title|template|noscript|svg|math|r[pt]|select|button|textarea")
_REPORTED = {
    **dict.fromkeys(["h1", "h2", "h3", "h4", "h5", "h6"], "heading"),
    "nav": "navigation block",
    "footer": "page footer",
    "figcaption": "caption",
}
_VOID = re.compile("area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr")
_NOTED = re.compile(r"^$|[^\W\d]{3}$|\W$")  # what a note's mark follows, and a power does not
_CLASSES = re.compile(r"\b(pagenum|pageno|fnanchor|noteref|pagebreak|mw-editsection|toc)\b")


class _Paragraphs(HTMLParser):
    def __init__(self, report: Report) -> None:
        super().__init__()
        self.paragraphs: list[str] = []
        self._report = report
        self._text: list[str] = []
        self._preformatted = False
        self._linked = self._in_link = False  # all of the paragraph so far is links
        # The element being left out, how deep in elements of its name, what it is, and its text.
        self._skipped, self._depth, self._noun = "", 0, ""
        self._skipped_text: list[str] = []
        self._raised = -1  # where in the text a superscript began

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        # A paragraph ends a heading, or a list item, whose end tag was left out.
        if (tag == "p" and self._noun == "heading") or tag == self._skipped in ("p", "li", "rt"):
            self._stop_skipping()
        if self._skipped:
            self._depth += tag == self._skipped
            self._skipped_text.append(" " * bool(tag == "br" or _BLOCKS.fullmatch(tag)))
            return
        if _BLOCKS.fullmatch(tag):
            self.end_paragraph()
        labels = " ".join(v for key, v in attrs if v and key in ("class", "role", "epub:type"))
        hidden = _CLASSES.search(labels) or any(key == "hidden" for key, _ in attrs)
        if tag == "br":
            self._text.append("\n")
        elif (tag in _REPORTED or _UNREAD.fullmatch(tag) or hidden) and not _VOID.fullmatch(tag):
            self._skipped, self._depth, self._noun = tag, 1, _REPORTED.get(tag, "")
        elif tag == "code" and self._preformatted:
            self._skipped, self._depth, self._noun = tag, 1, "code block"
        elif tag == "sup":
            self._raised = len(self._text)
        self._preformatted |= tag == "pre"
        self._in_link |= tag == "a" and any(key == "href" for key, _ in attrs)

    def handle_endtag(self, tag: str) -> None:
        self._in_link &= tag != "a"
        if self._skipped:
            self._depth -= tag == self._skipped
            if not self._depth or (tag == "ruby" and self._skipped in ("rt", "rp")):
                self._stop_skipping()
        elif tag == "sup" and self._raised >= 0:
            before, mark = (
                self._text[max(self._raised - 2, 0) : self._raised],
                "".join(self._text[self._raised :]),
            )
            if mark.strip().isdecimal() and _NOTED.search("".join(before)[-3:]):
                self._report.drop("note mark", mark)
                self._text[self._raised :] = [aside(mark)]
            self._raised = -1
        elif _BLOCKS.fullmatch(tag):
            self.end_paragraph()
            self._preformatted &= tag != "pre"

    def handle_data(self, data: str) -> None:
        if self._skipped:
            self._skipped_text.append(data)
            return
        if not data.isspace():
            self._linked = self._in_link and (self._linked or not "".join(self._text).strip())
        self._text.append(data if self._preformatted else re.sub(r"\s+", " ", data))

    def end_paragraph(self) -> None:
        text = "".join(self._text)
        if self._linked:
            self._set_aside("bare link", text)
        else:
            self.paragraphs += filter(None, map(one_line, re.split(r"\n\s*\n", text)))
        self._text, self._linked, self._raised = [], False, -1

    def _stop_skipping(self) -> None:
        if self._noun and (text := "".join(self._skipped_text).strip()):
            self._set_aside(self._noun, text)
        self._skipped, self._noun, self._skipped_text = "", "", []

    def _set_aside(self, noun: str, text: str) -> None:
        self._report.drop(noun, text)
        self.paragraphs.append(aside(" ".join(text.split())))


def html_paragraphs(html: str, report: Report) -> list[str]:
    parser = _Paragraphs(report)
    # The parser gives up on a marked section that it does not know, as Word's <![if ...]> may be.
    html = re.sub(r"<!\[(?!CDATA\[)", "<!-[", html)
    # A last line end flushes the text. `close` would too, but in quadratic time on unclosed tags.
    parser.feed(html + "\n")
    parser.end_paragraph()
    return parser.paragraphs


def read_html(_: str, html: str, context: Context) -> Text:
    return of_paragraphs(html_paragraphs(html, context.report))
