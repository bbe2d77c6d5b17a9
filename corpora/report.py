"""What reading dropped, skipped or guessed, summed over files for the user."""

from collections import Counter, defaultdict

_SHOWN = 3
_MAX_FAILURES_SHOWN = 20


def listing(names: list[str], shown: int = _SHOWN) -> str:
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more


class Report:
    def __init__(self) -> None:
        self.failures: list[str] = []
        self.counts: Counter[str] = Counter()
        self._dropped: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._remarks: defaultdict[str, list[str]] = defaultdict(list)

    def drop(self, noun: str, example: str) -> None:
        """Count one piece of text left out. `noun` takes an s in the plural."""
        self._dropped[noun] += 1
        if noun not in self._examples:
            words = " ".join("".join(c if c.isprintable() else " " for c in example).split())
            self._examples[noun] = words if len(words) <= 40 else words[:39] + "…"

    def remark(self, template: str, name: str) -> None:
        """Say something of a file; `{}` stands for all the files of which it is said."""
        self._remarks[template].append(name)

    def notes(self) -> list[str]:
        notes = [f"Skipped a file: {failure}" for failure in self.failures[:_MAX_FAILURES_SHOWN]]
        if len(self.failures) > _MAX_FAILURES_SHOWN:
            notes.append(f"Skipped {len(self.failures) - _MAX_FAILURES_SHOWN:,} more files.")
        notes += [text.replace("{}", listing(names), 1) for text, names in self._remarks.items()]
        dropped = [
            f'{count:,} {noun}s, such as "{self._examples[noun]}"'
            if count > 1
            else f'1 {noun}, "{self._examples[noun]}"'
            for noun, count in self._dropped.items()
        ]
        if dropped:
            notes.append(f"Dropped {'; '.join(dropped)}.")
        return notes + [
            f"{what[:1].upper()}{what[1:]}: {count:,}." for what, count in self.counts.items()
        ]
