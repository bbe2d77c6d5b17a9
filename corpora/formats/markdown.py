"""The running text of Markdown."""

import re

from markdown_it import MarkdownIt

from corpora.formats.html import html_paragraphs
from corpora.report import Report
from corpora.text.layout import Text

_FRONT_MATTER = re.compile(r"\A(---|\+\+\+)\n\w[\w -]*[:=].*?\n\1(?=\n)", re.DOTALL)
_FOOTNOTE_LABEL = re.compile(r"\[\^\w+\]:?")


def read_markdown(markdown: str, report: Report) -> Text:
    """The paragraphs, each on the lines that it has in the file."""
    markdown = _FRONT_MATTER.sub(lambda found: "\n" * found[0].count("\n"), markdown)
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    blocks = parser.parse(_FOOTNOTE_LABEL.sub("", markdown))
    parts: list[str] = []
    line = 0
    for at, block in enumerate(blocks):
        text = ""
        if block.type in ("fence", "code_block"):
            report.drop("code block", block.content)
        elif block.type == "table_open":
            report.drop("table", blocks[at + 4].content)
        elif block.type == "html_block":
            text = "\u2029".join(html_paragraphs(block.content, report))
        elif block.type == "inline" and blocks[at - 1].type == "heading_open":
            report.drop("heading", block.content)
        elif block.type == "inline" and blocks[at - 1].type == "paragraph_open":
            for child in block.children or ():
                if child.type in ("text", "code_inline"):
                    text += child.content
                elif child.type in ("softbreak", "hardbreak"):
                    text += "\n"
                elif child.type == "html_inline" and child.content.startswith("<br"):
                    text += "\u2028"
        if text and block.map:
            parts += "\n" * (block.map[0] - line), text, "\u2029"
            line = max(line, block.map[0]) + text.count("\n")
    return Text("".join(parts))
