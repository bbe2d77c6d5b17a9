"""Source spans as lines of text."""

from collections.abc import Iterator, Sequence

from phrasewright.results import Span

_SHOWN_TOKENS = 30


def span_lines(tokens: Sequence[str], spans: Sequence[Span]) -> Iterator[str]:
    for span in spans:
        run = tokens[span.start : span.end]
        words = " ".join(run[:_SHOWN_TOKENS]) + (" ..." if len(run) > _SHOWN_TOKENS else "")
        yield f"  {span.start + 1:>3}-{span.end:<3} {words}  ({span.document}, line {span.line})"
