"""What every reader is given beside its file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from corpora.options import ReadOptions
from corpora.report import Report
from corpora.text.asides import aside
from corpora.text.speakers import Speakers


@dataclass
class Context:
    """A `draft` is read to be checked, so that nothing anyone wrote may be left out of it."""

    options: ReadOptions
    report: Report = field(default_factory=Report)
    draft: bool = False
    # By file, what another file of its export adds to it: Slack's users, X's long posts.
    lookups: dict[str, Mapping[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.speakers = Speakers(self.options.speaker)

    def drop(self, noun: str, text: str) -> str:
        """Report a piece of the author's that is no running text, and mark it as an aside."""
        self.report.drop(noun, text)
        return aside(text)

    def mention(self, name: str) -> str:
        """A mention by a name that may have spaces, as one piece."""
        if self.options.keep_mentions:
            return "@" + re.sub(r"[^\w.-]+", "_", name).strip("_.-")
        return self.drop("mention", f"@{name}")
