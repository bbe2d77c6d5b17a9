"""From gathered sources to the files that are to be read, and the kind of corpus that they make."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from corpora.corpus import Corpus
from corpora.errors import CorpusError, NothingSaid
from corpora.formats.context import Context
from corpora.limits import Allowance
from corpora.melody.reading import is_melody
from corpora.options import Kind
from corpora.report import Report
from corpora.sources.archives import Unpacker
from corpora.sources.gathering import File, Gathered

_ABOUT = re.compile(r"(^|/)(readme|licen[cs]e|copying|notice)[^/]*$", re.IGNORECASE)
_HOLDS: dict[Kind, str] = {"text": "text", "tokens": "tokens", "melody": "melodies"}


@contextmanager
def skippable(file: File, report: Report) -> Iterator[None]:
    try:
        yield
    except NothingSaid as error:
        (report.silent if file.found else report.failures).append(str(error))
    except CorpusError as error:
        if not file.found:
            raise
        report.failures.append(str(error))


def nothing_read(report: Report, found: bool = True) -> CorpusError:
    if not report.failures:
        return CorpusError(next(iter(report.silent), "The export has no public messages."))
    if len(report.failures) == 1 and not found:
        return CorpusError(report.failures[0])
    others = len(report.failures) - 1
    more = f" ({others:,} more failed too.)" if others else ""
    return CorpusError(f"No file could be read. {report.failures[0]}{more}")


def unpack(gathered: Gathered, taken: list[str], context: Context) -> list[File]:
    """The readable files, archives opened, each under a name of its own."""
    allowance, report = Allowance(), context.report
    unpacked = []
    for file in gathered.files:
        with skippable(file, report):
            unpacked += [file] if file.suffix else Unpacker(file, allowance).files()
        if allowance.spent:
            raise CorpusError(report.failures[-1])
    if any(file.found and file.encoding is None for file in unpacked):
        from corpora.formats.exports.bundles import without_extras

        unpacked = without_extras(unpacked, context)
    files = []
    seen = Counter(taken)
    for file in unpacked:
        if file.failure:
            report.failures.append(file.failure)
            continue
        name, (stem, suffix) = file.name, posixpath.splitext(file.name)
        while name in seen:
            seen[file.name] += 1
            name = f"{stem} ({seen[file.name]}){suffix}"
        seen[name] = 1
        files.append(file._replace(name=name))
    if gathered.files and not files:
        raise nothing_read(report)
    return files


def _natural_kind(file: File) -> Kind:
    if file.format == ".tokens":
        return "tokens"
    return "melody" if is_music(file) else "text"


def is_music(file: File) -> bool:
    return file.format != ".tokens" and is_melody(file.name, file.data)


def choose_kind(
    files: list[File], asked: Kind | None, earlier: Sequence[Corpus], report: Report
) -> tuple[Kind, list[File]]:
    """The corpus's kind and the files that have it. Those named outvote those merely found."""
    natural = [_natural_kind(file) for file in files]
    voters = (
        [kind for kind, file in zip(natural, files, strict=True) if not file.found]
        or [kind for kind, file in zip(natural, files, strict=True) if not _ABOUT.search(file.name)]
        or natural
    )
    kind = asked or (earlier[0].kind if earlier else Counter(voters).most_common(1)[0][0])
    if other := next((corpus.kind for corpus in earlier if corpus.kind != kind), None):
        raise CorpusError(
            f"A saved model of kind {other} cannot join a corpus of kind {kind}. Give models and "
            "files of one kind, and leave --kind out."
        )
    kept = []
    for file, own in zip(files, natural, strict=True):
        if kind == "melody":
            # Notes may be typed, but a text that lies among tunes is only about them.
            typed = asked is not None and not (file.found and "melody" in natural)
            fits = own == "melody" or typed or (own == "tokens" and not file.found)
        else:
            fits = own in (kind, kind.replace("chars", "text")) or (
                asked is not None and own != "melody"
            )
        if fits:
            kept.append(file)
            continue
        with skippable(file, report):
            cure = "" if file.found else " Give sources of one kind, or choose with --kind."
            raise CorpusError(
                f"{file.name} holds {_HOLDS[own]}, but the corpus is of kind {kind}.{cure}"
            )
    return kind, kept
