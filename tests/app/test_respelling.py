import tomllib

import pytest

from phrasewright.respelling import as_keys
from phrasewright.steering.constraints import as_flag


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (
            "Use --fragment, -n 5 or --max-copy, not --workers 2 or a-n.",
            "Use fragment = true, n = 5 or max_copy, not --workers 2 or a-n.",
        ),
        ("--start should be a text.", "start should be a text."),
        ("Use fewer --contains and --exclude.", "Use fewer contains and exclude."),
        ("--column chooses another.", "column chooses another."),
        ("--start we needs a length.", 'start = "we" needs a length.'),
        ("No phrase fits --end and: why.", 'No phrase fits end = "and": why.'),
        ("--start we and --end it together.", 'start = "we" and end = "it" together.'),
        ("--length 12-30 --beats 1.5 gives 2.", 'length = "12-30" beats = 1.5 gives 2.'),
        ("Use --form folded, or not.", 'Use form = "folded", or not.'),
    ],
)
def test_flags_are_respelled_as_keys(message, expected):
    assert as_keys(message) == expected


@pytest.mark.parametrize(
    "value", ["sea", "the sea", "don't", 'a "b"', "a`b", "x --end y", "é", "-1=a"]
)
def test_a_value_can_be_read_back(value):
    _, option, _ = as_keys(f"No phrase fits {as_flag('contains', value)}.", "`").split("`")
    assert tomllib.loads(option) == {"contains": value}
