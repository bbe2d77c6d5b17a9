"""The models that one worker holds in memory."""

import gc
import threading

from cachetools import LRUCache

from phrasewright.errors import BadInput
from phrasewright.limits import memory_budget
from phrasewright.model import Model
from phrasewright.service.limits import Limits
from phrasewright.service.replies import Refusal
from phrasewright.service.schemas import DEFAULT, ModelRecord
from phrasewright.service.store import DAMAGED, Store

_BYTES_PER_TOKEN = 100  # of what a loaded model derives from its file


class LoadedModels:
    """The default model, and the stored ones used last.

    Those are at most `limits.loaded_models`, and fit in half the memory budget unless one alone
    does not. Each also keeps its recent requests, within the bound that `BuiltModel` states.
    """

    def __init__(self, default: Model, store: Store, limits: Limits) -> None:
        self._default, self._store = default, store
        self._room = max(memory_budget() // 2, 1)
        self._least = -(-self._room // limits.loaded_models)
        self._loaded: LRUCache[str, tuple[Model, int]] = LRUCache(
            self._least * limits.loaded_models, lambda entry: entry[1]
        )
        self._lock, self._loading = threading.Lock(), threading.Lock()

    def is_at_hand(self, id: str) -> bool:
        """Whether a model is loaded, and no worker has deleted it. Quick enough for the loop."""
        return id == DEFAULT or (self._find(id) is not None and self._store.has(id))

    def get(self, id: str) -> Model:
        """A model that is ready. This may have to load it."""
        if id == DEFAULT:
            return self._default
        if not self._store.has(id):
            self.tidy()
        if model := self._find(id):
            return model
        with self._loading:
            return self._find(id) or self._load(self._store.get(id))

    def tidy(self) -> None:
        """Let go of the models that have been deleted."""
        with self._lock:
            gone = [id for id in self._loaded if not self._store.has(id)]
            for id in gone:
                del self._loaded[id]
        if gone:
            gc.collect()  # a model and its recent requests refer to each other

    def _find(self, id: str) -> Model | None:
        with self._lock:
            entry = self._loaded.get(id)
        return entry[0] if entry else None

    def _load(self, record: ModelRecord) -> Model:
        if record.pending:
            wait = f"Poll GET /v1/models/{record.id} until it is ready."
            raise Refusal("not_ready", f"The model is {record.status}. {wait}", "id")
        if record.info is None:
            why = record.error.message if record.error else DAMAGED
            raise Refusal("not_ready", f"The model was not built. {why}", "id")
        path = self._store.model_file(record.id)
        try:
            size = path.stat().st_size + _BYTES_PER_TOKEN * record.info.tokens
            model = Model.load(path)
        except (BadInput, OSError):
            self._store.get(record.id)  # says so if it was deleted meanwhile
            raise Refusal("not_ready", DAMAGED, "id") from None
        with self._lock:
            self._loaded[record.id] = model, min(max(size, self._least), self._room)
        self.tidy()
        gc.collect()  # of the model that made way, if one did
        return model
