"""Trains the critic's editor and heads on labelled phrases.

A head gives each word two hazards. A phrase is grammatical if it survives all of the first kind,
and fit to print if it survives the second too. The editor starts as a copy of the reader.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import dropout, pad, relu, softplus

from phrasewright.writing.critic.judging import HEARD
from phrasewright.writing.critic.weights import Weights
from training.examples import Examples, shuffled
from training.lstms import lstm_arrays, lstm_from

EPOCHS = 4
_HIDDEN, _PLAIN_HIDDEN = 256, 96
_OF_SOURCES = "source", "apart"  # evidence that the search does without
_WIDE = 100  # evidence with more columns is easily learnt by heart, and is held back
_DROPOUT, _EDITOR_DROPOUT, _DECAY, _EDITOR_DECAY = 0.2, 0.15, 0.3, 0.03
_BATCH = 128


class Head(nn.Module):
    def __init__(self, widths: Mapping[str, int], hidden: int) -> None:
        super().__init__()
        self.parts = nn.ParameterDict(
            {n: torch.randn(w, hidden) * (0.01 if w > _WIDE else 0.2) for n, w in widths.items()}
        )
        self.bias = nn.Parameter(torch.zeros(hidden))
        self.out = nn.Linear(hidden, 2)
        nn.init.constant_(self.out.bias, -3.5)

    def weigh(self, evidence: Mapping[str, Tensor]) -> Tensor:
        def weighed(part: Tensor, matrix: Tensor) -> Tensor:
            held_back = self.training and len(matrix) > _WIDE
            return (part * dropout(torch.ones_like(part[:, :1]), _DROPOUT, held_back)) @ matrix

        first, *others = (weighed(part, self.parts[name]) for name, part in evidence.items())
        return sum(others, first)

    def forward(self, weighed: Tensor) -> Tensor:
        logits: Tensor = self.out(relu(weighed + self.bias.to(weighed.dtype)))
        return logits

    def arrays(self, name: str) -> dict[str, np.ndarray]:
        tensors = {**self.parts, "bias": self.bias, "out": self.out.weight.T}
        tensors["out.bias"] = self.out.bias
        return {f"{name}.{key}": tensor.detach().numpy() for key, tensor in tensors.items()}


class Learner(nn.Module):
    def __init__(self, widths: Mapping[str, int], reader: Weights) -> None:
        super().__init__()
        self.editor = lstm_from(reader, "reader", sum(widths[name] for name in HEARD))
        self.english = Head({**widths, "notes": self.editor.hidden_size}, _HIDDEN)
        self.plain = Head({"signs": widths["signs"]}, _PLAIN_HIDDEN)

    def forward(self, evidence: Mapping[str, Tensor]) -> Tensor:
        """[3, phrases, words + 1, 2] logits: plain, without the sources, and with them."""
        seen = {name: part for name, part in evidence.items() if name not in _OF_SOURCES}
        blurred = seen | {"cell": dropout(seen["cell"], _EDITOR_DROPOUT, self.training)}
        with torch.autocast("cpu", torch.bfloat16):
            notes, _ = self.editor(torch.cat([blurred[name][:, :-1] for name in HEARD], dim=2))
            glance = self.english.weigh(seen | {"notes": pad(notes, (0, 0, 1, 0))})
            verdict = glance + self.english.weigh({name: evidence[name] for name in _OF_SOURCES})
            plain = self.plain(self.plain.weigh({"signs": seen["signs"]}))
            return torch.stack([plain, self.english(glance), self.english(verdict)]).float()

    def arrays(self) -> dict[str, np.ndarray]:
        heads = self.english.arrays("english") | self.plain.arrays("plain")
        return heads | lstm_arrays(self.editor, "editor")


def loss(hazards: Tensor, examples: Examples) -> Tensor:
    """For each head, minus the likelihood of surviving up to the fault, and of failing there."""
    labels, faults = examples.labels, examples.faults
    earlier = (faults.cumsum(1) == 0).float()
    broken, odd = hazards.unbind(-1)

    def fails(hazard: Tensor) -> Tensor:
        return (hazard * earlier).sum(-1) - torch.log(
            1e-3 - torch.expm1(-(hazard * faults).sum(-1))
        )

    grammar = torch.where(labels == 0, fails(broken), broken.sum(-1))
    return (grammar + (labels == 1) * fails(odd) + (labels == 2) * odd.sum(-1)).mean(-1)


def train_heads(
    examples: Sequence[Examples],
    reader: Weights,
    epochs: int,
    report: Callable[[int, Tensor], None],
) -> Learner:
    """`report` gets the step and the mean losses after each epoch."""
    learner = Learner({name: part.shape[2] for name, part in examples[0].evidence.items()}, reader)
    # Some who label are far stricter than others. The heads are to learn the mean.
    counts = torch.cat([alike.sheets for alike in examples]).bincount()
    strictness, shares = nn.Parameter(torch.zeros(len(counts), 2)), counts / counts.sum()
    wide = [matrix for matrix in learner.english.parts.values() if len(matrix) > _WIDE]
    heads = [*learner.english.parameters(), *learner.plain.parameters(), strictness]
    groups = [
        {"params": [p for p in heads if all(p is not matrix for matrix in wide)]},
        {"params": wide, "weight_decay": _DECAY},
        {"params": list(learner.editor.parameters()), "weight_decay": _EDITOR_DECAY},
    ]
    optimiser = torch.optim.AdamW(groups, fused=True)
    plan = [shuffled(examples, _BATCH) for _ in range(epochs)]
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, [6e-3, 1.5e-3, 1.5e-3], sum(map(len, plan)), pct_start=0.1
    )
    for epoch, batches in enumerate(plan, 1):
        total = torch.zeros(3)
        for alike, rows in batches:
            batch = alike.take(rows)
            offsets = (strictness[batch.sheets] - shares @ strictness)[:, None]
            losses = loss(softplus(learner(batch.evidence) + offsets), batch)
            optimiser.zero_grad()
            torch.autograd.backward(losses.sum())
            optimiser.step()
            schedule.step()
            total += losses.detach()
        report(epoch * len(batches), total / len(batches))
    return learner.eval()
