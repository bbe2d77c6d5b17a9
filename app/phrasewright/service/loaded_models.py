"""The models that one worker holds in memory."""

import gc
import threading

from cachetools import LRUCache

from phrasewright.errors import BadInput
from phrasewright.limits import memory_budget
from phrasewright.model import Model
from phrasewright.service.failures import Refusal
from phrasewright.service.limits import Limits
from phrasewright.service.schemas import DEFAULT, ModelRecord
from phrasewright.service.store import DAMAGED, Store, not_ready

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
        # By id and version of the file, since any worker may delete or grow a model.
        self._loaded: LRUCache[tuple[str, object], tuple[Model, int]] = LRUCache(
            self._least * limits.loaded_models, lambda entry: entry[1]
        )
        self._lock, self._loading = threading.Lock(), threading.Lock()

    def find(self, id: str) -> Model | None:
        """A model, if it is loaded. Quick enough for the event loop."""
        if id == DEFAULT:
            return self._default
        key = id, self._store.version(id)
        with self._lock:
            return self._loaded[key][0] if key in self._loaded else None

    def get(self, id: str) -> Model:
        if model := self.find(id):
            return model
        self.tidy()
        with self._loading:
            return self.find(id) or self._load(self._store.version(id), self._store.get(id))

    def tidy(self) -> None:
        """Let go of the models that have been deleted or replaced."""
        with self._lock:
            gone = [key for key in self._loaded if self._store.version(key[0]) != key[1]]
            for key in gone:
                del self._loaded[key]
        if gone:
            gc.collect()  # a model and its recent requests refer to each other

    def _load(self, version: object, record: ModelRecord) -> Model:
        if record.info is None:
            raise not_ready(record)
        path = self._store.model_file(record.id)
        try:
            size = path.stat().st_size + _BYTES_PER_TOKEN * record.info.tokens
            model = Model.load(path)
        except (BadInput, OSError):
            self._store.get(record.id)  # says so if it was deleted meanwhile
            raise Refusal("not_ready", DAMAGED, "id") from None
        with self._lock:
            self._loaded[record.id, version] = model, min(max(size, self._least), self._room)
        self.tidy()
        gc.collect()  # of the model that made way, if one did
        return model
