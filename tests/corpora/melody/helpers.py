"""Reading tunes in tests."""

from corpora.melody.notation.midi import to_midi
from corpora.melody.notation.score import Score
from corpora.melody.reading import read_tunes


def read_notes(name, data, **options):
    """Each tune's title and tokens, and the remarks but for those on keys, bars and tracks."""
    tunes, remarks = read_tunes(name, data, **options)
    inferred = ("meter", "bar", "key note", "track")
    kept = {what: n for what, n in remarks.items() if not any(word in what for word in inferred)}
    return [(tune.title, tune.tokens) for tune in tunes], kept


def plain_midi(phrases):
    return to_midi([Score(tokens) for tokens in phrases])
