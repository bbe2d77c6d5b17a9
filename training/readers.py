"""Trains the critic's reader, with no labels.

A reader scores how much likelier a cell is after a context than anywhere in its book. It does so
twice: from all the words so far, and from the last few alone. Every run of those few is from the
corpus, so what a stitched phrase gets wrong shows in the difference.

A second reader goes backwards. It helps to shape the words' vectors, and is not shipped.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import dropout, pad, relu

from phrasewright.writing.critic import cells
from phrasewright.writing.critic.reader import NEAR
from training.books import Book, batches
from training.lstms import lstm_arrays

WIDTH, MEMORY, NEAR_HIDDEN = 128, 256, 192
_RIVALS = 256
_DROPOUT, _FORGOTTEN_WORDS = 0.1, 0.02
_CALIBRATION = 0.1  # the pull on scores to be normalised as they are, which spares a softmax in use


class Reader(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.memory = nn.LSTM(WIDTH, MEMORY)
        self.far = nn.Linear(MEMORY, WIDTH)
        self.near_in = nn.Linear(NEAR * WIDTH, NEAR_HIDDEN)
        self.near = nn.Linear(NEAR_HIDDEN, WIDTH)
        with torch.no_grad():
            self.get_parameter("memory.bias_ih_l0")[MEMORY : 2 * MEMORY] = 1

    def near_guesses(self, vectors: Tensor) -> Tensor:
        padded = pad(vectors, (0, 0, 0, 0, NEAR - 1, 0))
        recent = torch.cat([padded[back : back + len(vectors)] for back in range(NEAR)], dim=2)
        guesses: Tensor = self.near(relu(self.near_in(recent)))
        return guesses

    def losses(self, vectors: Tensor) -> Tensor:
        """The far and the near loss on [cells, passages, WIDTH] vectors."""
        states, _ = self.memory(vectors[:-1])
        far = self.far(states * dropout(torch.ones_like(states[0]), _DROPOUT, self.training))
        # The near guess is a yardstick: it shapes no vector, and needs less practice.
        some = vectors.detach()[:, :: 3 if self.training else 1]
        return torch.stack([_loss(far, vectors[1:]), _loss(self.near_guesses(some[:-1]), some[1:])])


def _loss(guesses: Tensor, truths: Tensor) -> Tensor:
    guesses, truths = guesses.flatten(0, 1), truths.flatten(0, 1)
    rivals = truths[torch.randint(len(truths), (_RIVALS,))]
    true = (guesses * truths).sum(1, dtype=torch.float32)
    total = torch.logaddexp((guesses @ rivals.T).float().logsumexp(1), true) - math.log(_RIVALS)
    return (total - true + _CALIBRATION * total.square()).mean()


class Readers(nn.Module):
    def __init__(self, words: int) -> None:
        super().__init__()
        self.table = nn.EmbeddingBag(cells.FIRST_WORD + words, WIDTH, mode="sum")
        nn.init.normal_(self.table.weight, std=0.1)
        self.forwards, self.backwards = Reader(), Reader()

    def vectors(self, batch: Tensor) -> Tensor:
        """[passages, cells, 4] rows as [cells, passages, WIDTH] vectors."""
        rows = batch.transpose(0, 1)
        vectors: Tensor = self.table(rows.flatten(0, 1)).tanh().unflatten(0, rows.shape[:2])
        return vectors

    def losses(self, batch: Tensor) -> Tensor:
        if self.training:
            words = batch[..., 0]
            forgotten = (torch.rand(words.shape) < _FORGOTTEN_WORDS) & (words > cells.UNKNOWN)
            words[forgotten] = cells.UNKNOWN
        with torch.autocast("cpu", torch.bfloat16):
            vectors = self.vectors(batch).bfloat16()
            return torch.cat(
                [self.forwards.losses(vectors), self.backwards.losses(vectors.flip(0))]
            )


def train_readers(
    readers: Readers, books: Sequence[Book], steps: int, report: Callable[[int, Tensor], None]
) -> None:
    """`report` gets the step and the mean losses, twenty times."""
    matrices = [p for name, p in readers.named_parameters() if p.ndim == 2 and "table" not in name]
    biases = [p for p in readers.parameters() if p.ndim == 1]
    optimisers = [
        torch.optim.Muon(matrices, 4e-3, 0.05, ns_steps=4, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(
            [{"params": [readers.table.weight], "lr": 8e-3}, {"params": biases}],
            lr=2e-3,
            betas=(0.9, 0.99),
            weight_decay=0.03,
            fused=True,
        ),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(o, lambda step: min((step + 1) / 50, 1 - step / steps))
        for o in optimisers
    ]
    total, period = torch.zeros(4), max(steps // 20, 1)
    for step, batch in zip(range(1, steps + 1), batches(books, np.random.default_rng(0))):  # noqa: B905
        losses = readers.train().losses(torch.from_numpy(batch))
        readers.zero_grad()
        torch.autograd.backward(losses.sum())
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()
        total += losses.detach()
        if step % period == 0:
            report(step, total / period)
            total = torch.zeros(4)


def reader_arrays(readers: Readers) -> dict[str, np.ndarray]:
    """The weights as `phrasewright.writing.critic.reader` applies them."""
    state = readers.state_dict()
    tensors = {"table": state["table.weight"]}
    for layer in "far", "near_in", "near":
        tensors[f"reader.{layer}"] = state[f"forwards.{layer}.weight"].T
        tensors[f"reader.{layer}.bias"] = state[f"forwards.{layer}.bias"]
    arrays = {name: tensor.contiguous().numpy() for name, tensor in tensors.items()}
    return arrays | lstm_arrays(readers.forwards.memory, "reader")
