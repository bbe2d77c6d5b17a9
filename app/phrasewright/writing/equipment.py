"""What writing derives from a model once, and the model then remembers."""

from phrasewright.steering.ngrams import NGrams
from phrasewright.storage.built_model import BuiltModel
from phrasewright.writing.critic.judging import Critic
from phrasewright.writing.critic.terrain import Occurrences, list_occurrences
from phrasewright.writing.critic.weights import load_weights
from phrasewright.writing.typesetting import Typesetter

_BYTES_PER_TOKEN = 27


def critic_of(built: BuiltModel) -> tuple[Critic, Typesetter]:
    def equip() -> tuple[Critic, Typesetter]:
        critic = Critic(built.indexed, *load_weights())
        return critic, Typesetter(built.indexed, critic.terrain)

    return built.share("critic", equip, lambda _: _room(built))


def occurrences_of(built: BuiltModel, grams: NGrams) -> Occurrences:
    key = "occurrences", grams.ngram
    return built.share(key, lambda: list_occurrences(grams), lambda _: _room(built))


def _room(built: BuiltModel) -> int:
    return _BYTES_PER_TOKEN * len(built.indexed.index.text)
