import pytest

from phrasewright import Model, Upload


@pytest.fixture(scope="session")
def sample():
    return Model.build()


@pytest.fixture(scope="session")
def excerpt(sample):
    """The text of so many words of the sample."""
    return lambda words: sample.passage(0, words, 0).text + "."


@pytest.fixture(scope="session")
def story(excerpt):
    return Model.build(Upload("story.txt", excerpt(3000).encode()))
