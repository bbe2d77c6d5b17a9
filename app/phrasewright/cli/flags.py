"""Command-line flags, made from the option types, and the model that they name."""

from collections.abc import Callable, Collection, Iterator
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args, get_origin

import click
from click.shell_completion import CompletionItem
from pydantic.fields import FieldInfo

from corpora.options import SAMPLES
from phrasewright.cli.console import console
from phrasewright.option_types import Shown
from phrasewright.request import Options, Settings, Steering, flag, parse

if TYPE_CHECKING:
    from phrasewright.model import Model

Command = TypeVar("Command", bound=Callable[..., Any])

SOURCES_HELP = (
    "A SOURCE is a file, a folder, - for standard input, a saved model, nltk:CORPUS[/FILE], or "
    f"one of {', '.join(f'sample:{name}' for name in SAMPLES)}. With none, the first sample is "
    "used. Exit status: 0 done, 1 no phrase fits or a copy was found, 2 bad input."
)

no_cache_flag = click.option(
    "--no-cache", is_flag=True, help="Neither use nor keep a cached build."
)
quiet_flag = click.option("-q", "--quiet", is_flag=True, help="Show no progress and no notes.")


def model_flags(
    *types: type[Options], chosen: Collection[str] = ()
) -> Callable[[Command], Command]:
    """Add the sources, a flag for each field of `types`, and those of `Settings`.

    Values are passed on as typed, so that the option types alone decide what is valid. Those
    that are `chosen` have no fixed default.
    """
    fields: dict[str, FieldInfo] = {}
    for declared in [*(options.model_fields for options in types), Settings.model_fields]:
        fields |= {name: field for name, field in declared.items() if name not in fields}
    decorators = [
        click.argument("sources", nargs=-1, metavar="[SOURCE]...", shell_complete=_complete_source),
        *(_option(name, field, name in chosen) for name, field in fields.items()),
        no_cache_flag,
        quiet_flag,
    ]

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _option(name: str, field: FieldInfo, chosen: bool) -> Callable[[Command], Command]:
    default = "chosen" if chosen else Settings.model_fields.get(name, field).default
    text = f"{field.description}{f' [default: {default}]' if default else ''}"
    if field.annotation is bool:
        return click.option(flag(name), is_flag=True, default=None, help=text)
    if choices := list(_choices(field.annotation)):
        return click.option(flag(name), type=click.Choice(choices), help=text)
    metavar = next(item.metavar for item in field.metadata if isinstance(item, Shown))
    several = default == ()
    text += " May be repeated." if several else ""
    return click.option(flag(name), metavar=metavar, multiple=several, help=text)


def _choices(annotation: object) -> Iterator[str]:
    for member in (annotation, *get_args(annotation)):
        if get_origin(member) is Literal:
            yield from get_args(member)


def _complete_source(_: click.Context, __: click.Parameter, typed: str) -> list[CompletionItem]:
    if typed.startswith("sample"):
        names = (f"sample:{name}" for name in SAMPLES)
        return [CompletionItem(name) for name in names if name.startswith(typed)]
    return [CompletionItem(typed, type="file")]


def given(options: type[Options], flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given and belong to `options`, validated."""
    typed = {
        name: flags[name] for name in options.model_fields if flags.get(name) not in (None, ())
    }
    return parse(options, typed).model_dump(exclude_unset=True)


def open_model(flags: dict[str, Any], steered: bool = False) -> "Model":
    """Build or load the model. If `steered`, the request carries the sizes for a saved one."""
    console.start(flags["quiet"])
    from phrasewright.model import Model
    from phrasewright.storage.building import has_own_files, settings_for

    sources = flags["sources"]
    settings = given(Settings, flags | {"length": None} if steered else flags)
    if steered:
        settings = settings_for(sources, settings, parse(Steering, given(Steering, flags)))
    model = Model.build(sources, cache=not flags["no_cache"], progress=console.progress, **settings)
    if has_own_files(sources):
        for note in model.notes:
            console.note(note)
    console.clear()
    return model
