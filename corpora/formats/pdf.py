"""The text layer of a PDF, with a form feed between pages. Cleaning finds their running heads."""

import threading
from contextlib import closing
from statistics import quantiles

import pypdfium2

from corpora.errors import CorpusError
from corpora.formats.context import Context
from corpora.limits import Allowance
from corpora.text.layout import Text
from corpora.text.words import has_words

_PDFIUM = threading.Lock()  # it is not safe in two threads, even on different files
# PDFium joins a line that ends with a hyphen to the next, and leaves one of these between them.
_LINE_ENDS = str.maketrans({"\x02": "-\n", "\ufffe": "-\n", "\r": "", "\f": " "})
_FEW_WORDS = 8  # a scan may have a stamp or a number on each page


def read_pdf(name: str, data: bytes, context: Context) -> Text:
    pages, allowance, scanned = [], Allowance(), 0
    try:
        with _PDFIUM, closing(pypdfium2.PdfDocument(data)) as document:
            for page in document:
                with closing(page), closing(page.get_textpage()) as layer:
                    pages.append(layer.get_text_bounded().translate(_LINE_ENDS))
                    if len(pages[-1].split()) < _FEW_WORDS:
                        images = page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
                        scanned += next(images, None) is not None
                allowance.spend(name, len(pages[-1]), files=0)
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise CorpusError(f"{name} is locked by a password. Save a copy without.") from None
        raise CorpusError(f"{name} is a damaged PDF. Copy or download it again.") from None
    if scanned == len(pages) or not any(map(has_words, pages)):
        raise CorpusError(
            f"{name} has no text layer: its pages are pictures, as a scan's are. Run OCR on it "
            "first, for example with ocrmypdf."
        )
    if scanned:
        context.report.counts["pages of PDF that are pictures, with no text to read"] += scanned
    return Text("\n\f".join(map(_with_paragraphs, pages)) + "\n\f")


def _with_paragraphs(page: str) -> str:
    """A PDF has no blank lines. In prose, a short line before a capital ends a paragraph."""
    lines = [line.strip() for line in page.split("\n")]
    width = quantiles(map(len, lines), n=5)[-1] if len(lines) > 2 else 0
    if 3 * sum(line[:1].islower() for line in lines) < len(lines) - 4:
        return "\n".join(lines)
    ends = [
        len(line) < 0.7 * width and not following[:1].islower()
        for line, following in zip(lines, [*lines[1:], "a"], strict=True)
    ]
    return "\n".join(line + "\n" * end for line, end in zip(lines, ends, strict=True))
