"""Trains the critic's heads on labelled phrases.

A head gives each word two hazards. A phrase is grammatical if it survives all of the first kind,
and fit to print if it survives the second too.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import dropout, embedding, relu, softplus

from training.labels import Lesson

HIDDEN = 96
_WORDS = 4_800  # that have a row of their own; with more, the weights would pass 4 MB
_WIDE = 100  # evidence with more columns is easily learnt by heart, and is held back
_DROPOUT, _DECAY = 0.3, 0.5
_BATCH, _EPOCHS = 128, 6
_BEFORE_FAULT, _AFTER_FAULT = 4, 3  # a reader names the word where it shows, not the seam


class Examples(NamedTuple):
    """Padded to one length. `words` marks what is no padding, and `faults` where one may lie."""

    evidence: Mapping[str, Tensor]
    words: Tensor
    faults: Tensor
    labels: Tensor

    def take(self, rows: Tensor) -> "Examples":
        evidence = {name: part[rows] for name, part in self.evidence.items()}
        return Examples(evidence, self.words[rows], self.faults[rows], self.labels[rows])


def as_examples(lessons: Sequence[Lesson]) -> Examples:
    def padded(rows: list[Tensor]) -> Tensor:
        return nn.utils.rnn.pad_sequence(rows, batch_first=True)

    def compact(part: np.ndarray) -> Tensor:
        tensor = torch.tensor(part.copy())
        return tensor.half() if tensor.is_floating_point() else tensor.clamp(max=_WORDS - 1)

    evidence = {
        name: padded([row for lesson in lessons for row in compact(lesson.evidence[name])])
        for name in lessons[0].evidence
    }
    phrases = [phrase for lesson in lessons for phrase in lesson.phrases]
    words = padded([torch.ones(len(phrase.pauses) + 1) for phrase in phrases])
    fault = torch.tensor([[phrase.fault] for phrase in phrases])
    after = torch.arange(words.shape[1]) - fault
    faults = words * ((fault < 0) | ((after >= -_BEFORE_FAULT) & (after <= _AFTER_FAULT)))
    return Examples(evidence, words, faults, torch.tensor([phrase.label for phrase in phrases]))


class Head(nn.Module):
    def __init__(self, widths: Mapping[str, int]) -> None:
        super().__init__()
        self.parts = nn.ParameterDict(
            {n: torch.randn(w, HIDDEN) * (0.01 if w > _WIDE else 0.2) for n, w in widths.items()}
        )
        self.bias = nn.Parameter(torch.zeros(HIDDEN))
        self.out = nn.Linear(HIDDEN, 2)
        nn.init.constant_(self.out.bias, -3.5)

    def forward(self, examples: Examples) -> Tensor:
        hidden: Tensor = self.bias
        for name, matrix in self.parts.items():
            part = examples.evidence[name]
            if not part.is_floating_point():
                hidden = hidden + dropout(embedding(part, matrix), _DROPOUT, self.training)
                continue
            part = part.float()
            if len(matrix) > _WIDE:
                part = part * dropout(torch.ones_like(part[:, :1]), _DROPOUT, self.training)
            hidden = hidden + part @ matrix
        return softplus(self.out(relu(hidden))) * examples.words[..., None]


def loss(hazards: Tensor, examples: Examples) -> Tensor:
    """Minus the likelihood of surviving up to the fault, and of failing there."""
    labels, faults = examples.labels, examples.faults
    earlier = (faults.cumsum(1) == 0).float()
    broken, odd = hazards.unbind(2)

    def fails(hazard: Tensor) -> Tensor:
        return (hazard * earlier).sum(1) - torch.log(1e-3 - torch.expm1(-(hazard * faults).sum(1)))

    grammar = torch.where(labels == 0, fails(broken), broken.sum(1))
    return (grammar + (labels == 1) * fails(odd) + (labels == 2) * odd.sum(1)).mean()


def train_head(name: str, parts: Sequence[str], examples: Examples) -> dict[str, np.ndarray]:
    head = _train(parts, examples).state_dict()
    tensors = {part: head[f"parts.{part}"] for part in parts}
    tensors |= {"bias": head["bias"], "out": head["out.weight"].T, "out.bias": head["out.bias"]}
    return {f"{name}.{key}": tensor.numpy() for key, tensor in tensors.items()}


def _train(parts: Sequence[str], examples: Examples) -> Head:
    examples = examples._replace(evidence={name: examples.evidence[name] for name in parts})
    head = Head({n: p.shape[2] if p.ndim > 2 else _WORDS for n, p in examples.evidence.items()})
    wide = [matrix for matrix in head.parts.values() if len(matrix) > _WIDE]
    narrow = [p for p in head.parameters() if all(p is not matrix for matrix in wide)]
    groups = [{"params": narrow}, {"params": wide, "weight_decay": _DECAY}]
    optimiser = torch.optim.AdamW(groups, fused=True)
    batches = [
        rows for _ in range(_EPOCHS) for rows in torch.randperm(len(examples.labels)).split(_BATCH)
    ]
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, [8e-3, 1.5e-3], len(batches), pct_start=0.1
    )
    for rows in batches:
        batch = examples.take(rows)
        optimiser.zero_grad()
        torch.autograd.backward(loss(head(batch), batch))
        optimiser.step()
        schedule.step()
    return head.eval()
