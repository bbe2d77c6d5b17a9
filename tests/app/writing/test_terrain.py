"""What the critic learns of a corpus without knowing its language."""

from phrasewright import Model, Upload
from phrasewright.writing.critic.habits import Habit
from phrasewright.writing.critic.terrain import survey


def surveyed(text):
    indexed = Model.build(Upload("text.txt", text.encode()))._built.indexed
    return survey(indexed), indexed.corpus.vocabulary


def test_words_are_counted_in_their_sentence_and_their_clause():
    terrain, _ = surveyed("When it rained, we left; nobody minded. The well-fed dog slept.")
    assert terrain.since[:12].tolist() == [0, 1, 2, 3, 4, 5, 6, 0, 1, 2, 3, 4]
    assert terrain.until[:12].tolist() == [6, 5, 4, 3, 2, 1, 0, 4, 3, 2, 1, 0]
    assert terrain.clause_since[:12].tolist() == [0, 1, 2, 0, 1, 0, 1, 0, 1, 2, 3, 4]
    assert terrain.clause_until[:12].tolist() == [2, 1, 0, 1, 0, 1, 0, 4, 3, 2, 1, 0]
    assert terrain.clauses[:12].tolist() == [0, 0, 0, 1, 1, 2, 2, 0, 0, 0, 0, 0]


def test_habits_tell_a_preface_from_a_sentence():
    terrain, words = surveyed("Après le dîner, elle dort. Il ferme la porte. " * 20)

    def having(habit):
        lifts = terrain.habits[:, habit]
        return {word for word, lift in zip(words, lifts, strict=True) if lift > 0.1}

    assert having(Habit.OPENS_SENTENCE) == {"après", "il"}
    assert having(Habit.OPENS_CLAUSE) == {"après", "il", "elle"}
    assert having(Habit.CLOSES_CLAUSE) == {"dîner", "dort", "porte"}
    assert having(Habit.LEADS_ALONE) == {"il"}
    assert having(Habit.LEADS_LAST) == {"il", "elle"}
