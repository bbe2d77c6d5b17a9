"""Who speaks in the sources, and whose words `--speaker` keeps."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from corpora.errors import CorpusError, NothingSaid
from corpora.report import listing

Names = tuple[str, ...]  # all that one person is called, the best known first

_SHOWN = 30


class Speakers:
    def __init__(self, wanted: Sequence[str]) -> None:
        self.wanted = {name_key(name): name for name in wanted}
        self.heard: Counter[Names] = Counter()
        self._verdicts: dict[Names, bool] = {}
        self.files: set[str] = set()  # those that say who speaks
        self.file = ""  # the one being read

    def keeps(self, names: Names) -> bool:
        """Count one speech or message, and say whether it is wanted."""
        if not self.wanted:
            return True
        self.heard[names] += 1
        self.files.add(self.file)
        if names not in self._verdicts:
            self._verdicts[names] = any(name_key(name) in self.wanted for name in names)
        return self._verdicts[names]

    def absent_from(self, name: str) -> NothingSaid:
        return NothingSaid(f"{name} has no words by that speaker. Give another.")

    def check(self, every: bool) -> None:
        """Refuse a name that nobody has; without `every`, only if all of them are such."""
        known = {name_key(name) for names in self.heard for name in names if name}
        missing = [name for key, name in self.wanted.items() if key not in known]
        if not missing or not (every or (known and len(missing) == len(self.wanted))):
            return
        if not known:
            raise CorpusError(
                "--speaker needs a chat, a play or a table that says who speaks, and no source "
                "does. Leave it out."
            )
        names = dict.fromkeys(names[0][:40] for names, _ in self.heard.most_common() if names[0])
        raise CorpusError(
            f"Nobody called {missing[0]!r:.60} speaks in the sources. Give --speaker one of: "
            f"{listing(list(names), _SHOWN)}."
        )


def name_key(name: str) -> str:
    """A name as it is compared: without case, spaces or punctuation, unless it is nothing else."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\W_]+", "", name) or name.strip()
