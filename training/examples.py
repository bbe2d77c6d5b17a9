"""Labelled phrases as tensors, in batches of one length."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from training.labels import Labelled, Lesson

_BEFORE_FAULT, _AFTER_FAULT = 4, 3  # a reader names the word where it shows, not the seam


class Examples(NamedTuple):
    """`faults` marks the words where one may lie, and `sheets` numbers who labelled each phrase."""

    evidence: Mapping[str, Tensor]
    faults: Tensor
    labels: Tensor
    sheets: Tensor

    def take(self, rows: Tensor) -> "Examples":
        evidence = {name: part[rows] for name, part in self.evidence.items()}
        return Examples(evidence, self.faults[rows], self.labels[rows], self.sheets[rows])


def as_examples(lessons: Iterable[Lesson]) -> list[Examples]:
    """One for each length."""
    parts: dict[int, dict[str, list[Tensor]]] = defaultdict(lambda: defaultdict(list))
    phrases: dict[int, list[Labelled]] = defaultdict(list)
    for lesson in lessons:
        length = len(lesson.phrases[0].pauses)
        phrases[length] += lesson.phrases
        for name, part in lesson.evidence.items():
            parts[length][name].append(torch.as_tensor(part, dtype=torch.bfloat16))
    sheets = sorted({phrase.sheet for alike in phrases.values() for phrase in alike})
    examples = []
    for length, alike in sorted(phrases.items()):
        evidence = {name: torch.cat(parts[length].pop(name)) for name in list(parts[length])}
        fault = torch.tensor([[phrase.fault] for phrase in alike])
        after = torch.arange(length + 1) - fault
        faults = (fault < 0) | ((after >= -_BEFORE_FAULT) & (after <= _AFTER_FAULT))
        labels, numbers = torch.tensor([(p.label, sheets.index(p.sheet)) for p in alike]).unbind(1)
        examples.append(Examples(evidence, faults.float(), labels, numbers))
    return examples


def shuffled(examples: Sequence[Examples], size: int) -> list[tuple[Examples, Tensor]]:
    """The rows of each batch in one epoch."""
    batches = [
        (alike, rows)
        for alike in examples
        for rows in torch.randperm(len(alike.labels)).split(size)
    ]
    return [batches[number] for number in torch.randperm(len(batches)).tolist()]
