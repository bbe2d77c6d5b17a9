"""The text in any JSON: every path to a string is a column, and each of its values a document."""

import re
from typing import Any

from corpora.formats.columns import (
    SAMPLE_ROWS,
    Column,
    named_column,
    no_such_column,
    read_rows,
    speaker_column,
    text_column,
)
from corpora.formats.context import Context
from corpora.formats.exports.messages import sound, string
from corpora.text.layout import Text

Path = tuple[str | None, ...]  # None stands for each item of a list

_MAX_DEPTH = 60
_MAX_FIELDS = 100  # an object with more is a list, keyed by ids
_LIST_OF_POSTS = re.compile(r"(message|post|tweet|comment|quote|text|review|caption)s")


def read_json(name: str, value: Any, context: Context) -> Text:
    wanted = context.options.column
    found = _survey(value, SAMPLE_ROWS if not context.draft else None)
    if not found or (wanted and named_column(list(found.values()), wanted) is None):
        found = _survey(value, None)
    paths, columns = list(found), list(found.values())
    if context.draft or not columns:
        return read_rows(name, (cell for one in columns for cell in one.sample), None, context)
    if wanted is None:
        path = paths[text_column(name, columns, context)]
    elif (at := named_column(columns, wanted)) is not None:
        path = paths[at]
    else:
        return read_rows(name, _at_typed_path(name, value, wanted, columns), None, context)

    depth = max((at + 1 for at, key in enumerate(path) if key is None), default=0)
    rows = _walk([value], path[:depth])
    senders = None
    if context.speakers.wanted:
        beside = (
            at
            for at, other in enumerate(paths)
            if other[:depth] == path[:depth] and None not in other[depth:] and other != path
        )
        if (at := speaker_column(columns, beside)) is not None:
            senders = map(_text, _walk(rows, paths[at][depth:]))
    cells = zip(rows, _walk(rows, path[depth:]), strict=True)
    texts = (None if row is None else _text(cell) for row, cell in cells)
    return read_rows(name, texts, senders, context)


def _survey(root: Any, most: int | None) -> dict[Path, Column]:
    """Each path that leads to text, from at most `most` items of each list."""
    samples: dict[Path, list[str]] = {}
    sizes: dict[Path, int] = {}

    def visit(value: Any, path: Path, scale: int) -> None:
        if isinstance(value, str) or _is_one_text(value, path):
            samples.setdefault(path, []).append(_text(value))
            sizes[path] = sizes.get(path, 0) + scale
        elif len(path) > _MAX_DEPTH:
            return
        elif isinstance(value, list) or _is_keyed_list(value, path):
            items = _items(value)
            step = len(items) // most + 1 if most else 1
            step += step > 1 and step % 2 == 0  # records often alternate
            for item in items[::step]:
                visit(item, (*path, None), scale * step)
        elif isinstance(value, dict):
            for key, inner in value.items():
                visit(inner, (*path, key), scale)

    visit(root, (), 1)
    return {
        path: Column(_label(path), sample, sizes[path] / len(sample), None not in path)
        for path, sample in samples.items()
    }


def _label(path: Path) -> str:
    return sound(".".join(key for key in path if key is not None)) or "1"


def _is_one_text(value: Any, path: Path) -> bool:
    """A list within a record may be the words, lines or formatted parts of one text."""
    if not (isinstance(value, list) and value and None in path):
        return False
    if _LIST_OF_POSTS.fullmatch(path[-1] or ""):
        return False
    plain = [isinstance(item, str | int) for item in value]
    return all(plain) or (any(plain) and any(string(item, "text") for item in value))


def _is_keyed_list(value: Any, path: Path) -> bool:
    if not isinstance(value, dict) or len(value) < 2:
        return False
    nested = None not in path or all(isinstance(item, dict | list) for item in value.values())
    return len(value) > _MAX_FIELDS or (nested and all(re.search(r"\d", key) for key in value))


def _items(value: Any) -> list[Any]:
    return list(value.values()) if isinstance(value, dict) else value if type(value) is list else []


def _walk(values: list[Any], path: Path) -> list[Any]:
    for key in path:
        if key is None:
            values = [item for value in values for item in _items(value)]
        else:
            values = [value.get(key) if isinstance(value, dict) else None for value in values]
    return values


def _text(value: Any) -> str:
    if isinstance(value, list):
        parts = [
            str(part) if isinstance(part, str | int) else string(part, "text") for part in value
        ]
        return ("" if any(isinstance(part, dict) for part in value) else " ").join(parts)
    return value if isinstance(value, str) else string(value, "text")


def _at_typed_path(name: str, root: Any, wanted: str, columns: list[Column]) -> list[str]:
    """A path as other tools write it: `$.posts[*].text`, `posts[].turns[0]`, `people.*.said`."""
    values = [root]
    for key in re.findall(r"[^.\[\]]+", wanted.removeprefix("$")):
        if key == "*":
            values = _walk(values, (None,))
        elif key.isdecimal() and len(key) < 10 and any(type(value) is list for value in values):
            values = [item for value in values for item in _items(value)[int(key) : int(key) + 1]]
        else:
            values = _walk(_unlisted(values), (key,))
    if not any(texts := list(map(_text, _unlisted(values)))):
        raise no_such_column(name, columns, wanted)
    return texts


def _unlisted(values: list[Any]) -> list[Any]:
    while any(type(value) is list for value in values):
        values = [item for value in values for item in (value if type(value) is list else [value])]
    return values
