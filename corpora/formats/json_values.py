"""JSON and JSON Lines, parsed."""

import json
from typing import Any

from corpora.errors import CorpusError


def parse_json(name: str, text: str) -> Any:
    """The file's one value, or a list of the value on each line, with None for a blank one."""
    try:
        return json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        reached = getattr(error, "lineno", 1)
    values: list[Any] = []
    try:
        for line in text.rstrip().split("\n"):
            values.append(json.loads(line, strict=False) if line.strip() else None)
    except (ValueError, RecursionError):
        # Whichever reading got further is the one that was meant.
        raise CorpusError(
            f"{name} is neither JSON nor JSON Lines: see line {max(len(values) + 1, reached):,}. "
            "Mend it, or rename the file to .txt to read it as plain text."
        ) from None
    return values
