"""What reading dropped, skipped or guessed, summed over files for the user."""

from collections import Counter, defaultdict

_SHOWN = 3
_MAX_FAILURES_SHOWN = 20


def listing(names: list[str], shown: int = _SHOWN) -> str:
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more


def _counted(noun: str, count: int) -> str:
    plural = "es" if noun.endswith("x") else "s"
    return f"{count:,} {noun}{plural * (count > 1)}"


class Report:
    def __init__(self) -> None:
        self.failures: list[str] = []
        self.counts: Counter[str] = Counter()
        self.left_out: Counter[str] = Counter()  # whole messages, of which no example is shown
        self.silent: list[str] = []  # of files that are sound, but have nothing that is wanted
        self._dropped: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._remarks: defaultdict[str, list[str]] = defaultdict(list)

    def drop(self, noun: str, example: str) -> None:
        """Count one piece of text left out. `noun` takes an s in the plural."""
        self._dropped[noun] += 1
        if noun not in self._examples:
            words = " ".join("".join(c if c.isprintable() else " " for c in example[:999]).split())
            self._examples[noun] = words if len(words) <= 40 else words[:39] + "…"

    def remark(self, template: str, name: str) -> None:
        """Say something of a file; `{}` stands for all the files of which it is said."""
        self._remarks[template].append(name)

    def notes(self) -> list[str]:
        notes = [f"Skipped a file: {failure}" for failure in self.failures[:_MAX_FAILURES_SHOWN]]
        if len(self.failures) > _MAX_FAILURES_SHOWN:
            notes.append(f"Skipped {len(self.failures) - _MAX_FAILURES_SHOWN:,} more files.")
        notes += [text.replace("{}", listing(names), 1) for text, names in self._remarks.items()]
        if left_out := [_counted(noun, count) for noun, count in self.left_out.items() if count]:
            notes.append(f"Left out {', '.join(left_out)}.")
        dropped = [
            f'{_counted(noun, count)}, {"such as " * (count > 1)}"{self._examples[noun]}"'
            for noun, count in self._dropped.items()
        ]
        if dropped:
            notes.append(f"Dropped {'; '.join(dropped)}.")
        return notes + [
            f"{what[:1].upper()}{what[1:]}: {count:,}." for what, count in self.counts.items()
        ]
