"""Messages name options by their flags. Where options are keys, they are spelled anew."""

import json
import re
import shlex
from collections.abc import Iterator

from pydantic.fields import FieldInfo

from phrasewright.request import Options, flag

_FLAG = re.compile(r"(?<![\w'-])(--[a-z][a-z-]*|-n)(?![\w-])")
_NUMBER = r"-?(0|[1-9]\d*)(\.\d+)?"
_VALUE = re.compile(
    r"""[ ](?:
        (?:'[^']*'|"'")+                   # quoted, as for a shell
      | -?\d(?:\S*[^\s.,:;)])?             # a number, a range or a pin
      | (?!(?:and|or|to|with)\ )[^\s'-](?:\S*[^\s.,:;)])?  # a word, where no sentence runs on
        (?=[.,:;)]|$|\ (?:--|(?:and|or)\ -|(?:together|gives|needs|has|is|would|if)\b))
    )""",
    re.VERBOSE,
)


def as_keys(message: str, mark: str = "") -> str:
    """`--max-copy 3` as `max_copy = 3`, and `--fragment` as `fragment = true`.

    A value is both JSON and TOML. `mark` is put on each side of an option, and never within it.
    """
    options = {flag(key): (key, field) for key, field in _fields(Options)} if "-" in message else {}
    parts, done = [], 0
    for found in _FLAG.finditer(message):
        if found.start() < done or found[1] not in options:
            continue
        (key, field), end = options[found[1]], found.end()
        if field.annotation is bool:
            key += " = true"
        elif value := _VALUE.match(message, end):
            key, end = f"{key} = {_literal(value[0][1:])}", value.end()
        parts += [message[done : found.start()], mark, key, mark]
        done = end
    return "".join([*parts, message[done:]])


def _literal(typed: str) -> str:
    if re.fullmatch(_NUMBER, typed):
        return typed
    text = shlex.split(typed)[0] if typed.startswith("'") else typed
    return json.dumps(text, ensure_ascii=False).replace("`", r"\u0060")


def _fields(options: type[Options]) -> Iterator[tuple[str, FieldInfo]]:
    yield from options.model_fields.items()
    for special in options.__subclasses__():
        yield from _fields(special)
