"""The running text of Markdown."""

import re

from markdown_it import MarkdownIt
from markdown_it.token import Token

from corpora.formats.context import Context
from corpora.formats.html import html_paragraphs
from corpora.text.asides import aside
from corpora.text.layout import Text

_FRONT_MATTER = re.compile(r"\A(---|\+\+\+)\n\w[\w -]*[:=].*?\n\1(?=\n)", re.DOTALL)
_FOOTNOTE_LABEL = re.compile(r"\[\^\w+\]:?")


def read_markdown(_: str, markdown: str, context: Context) -> Text:
    """The paragraphs, each on the lines that it has in the file."""
    front = found[0] if (found := _FRONT_MATTER.match(markdown)) else ""
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    blocks = parser.parse(
        "\n" * front.count("\n") + _FOOTNOTE_LABEL.sub("", markdown[len(front) :])
    )
    parts, line = [aside(front)] if front else [], front.count("\n")
    for at, block in enumerate(blocks):
        text = ""
        if block.type in ("fence", "code_block"):
            text = context.drop("code block", block.content.rstrip("\n"))
        elif block.type == "table_open":
            context.report.drop("table", blocks[at + 4].content)
        elif block.type == "html_block":
            text = "\u2029".join(html_paragraphs(block.content, context.report))
        elif block.type == "inline":
            text, within = "".join(map(_text, block.children or ())), blocks[at - 1].type
            if within != "paragraph_open":
                text = context.drop("heading", text) if within == "heading_open" else aside(text)
        if text:
            first = block.map[0] if block.map else line
            parts += "\n" * (first - line), text, "\u2029"
            line = max(line, first) + text.count("\n")
    return Text("".join(parts))


def _text(part: Token) -> str:
    if part.type in ("text", "code_inline"):
        return part.content
    if part.type in ("softbreak", "hardbreak"):
        return "\n"
    return "\u2028" if part.type == "html_inline" and part.content.startswith("<br") else ""
