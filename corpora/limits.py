"""How much a corpus may hold."""

from corpora.errors import CorpusError

MAX_BYTES = 500_000_000  # all sources together, before unpacking and after
MAX_FILES = 100_000
MAX_TOKEN_LENGTH = 1_000
MAX_NESTING = 3  # archives within archives
MAX_EXPANSION = 100  # times an archive's own size...
FREE_EXPANSION = 50_000_000  # ...once it unpacks to more bytes than this


class Allowance:
    """The bytes and files that may still be read."""

    def __init__(self) -> None:
        self.size = MAX_BYTES
        self.files = MAX_FILES

    @property
    def spent(self) -> bool:
        return self.size < 0 or self.files < 0

    def spend(self, name: str, size: int, files: int = 1) -> None:
        self.size -= size
        self.files -= files
        if self.size < 0:
            raise CorpusError(
                f"{name} takes the corpus past the limit of {MAX_BYTES // 10**6} MB. "
                "Use fewer or smaller files."
            )
        if self.files < 0:
            raise CorpusError(
                f"{name} takes the corpus past the limit of {MAX_FILES:,} files. "
                "Use fewer, or join them into larger ones."
            )


def token_too_long(name: str, line: int, length: int) -> CorpusError:
    return CorpusError(
        f"{name}, line {line:,}, has a token of {length:,} characters, and the limit is "
        f"{MAX_TOKEN_LENGTH:,}. Remove it, or use --kind chars if the text has no spaces."
    )
