"""Turns PyTorch's LSTM into the arrays of `phrasewright.writing.critic.lstm`, and back."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from phrasewright.writing.critic.weights import Weights


def _halves(size: int) -> Tensor:
    """A sigmoid is a tanh at half the scale, and the third gate is a tanh already."""
    return torch.tensor([0.5, 0.5, 1, 0.5]).repeat_interleave(size)


def lstm_arrays(lstm: nn.LSTM, name: str) -> dict[str, np.ndarray]:
    state, halves = lstm.state_dict(), _halves(lstm.hidden_size)
    gates = torch.cat([state["weight_ih_l0"], state["weight_hh_l0"]], dim=1).T * halves
    bias = (state["bias_ih_l0"] + state["bias_hh_l0"]) * halves
    return {f"{name}.gates": gates.contiguous().numpy(), f"{name}.gates.bias": bias.numpy()}


def lstm_from(weights: Weights, name: str, width: int) -> nn.LSTM:
    """One that takes `width` inputs, and ignores any that the arrays do not know."""
    size = len(weights[f"{name}.gates.bias"]) // 4
    gates = (torch.tensor(weights[f"{name}.gates"]) / _halves(size)).T
    lstm = nn.LSTM(width, size, batch_first=True)
    lstm.load_state_dict(
        {
            "weight_ih_l0": pad(gates[:, :-size], (0, width + size - gates.shape[1])),
            "weight_hh_l0": gates[:, -size:],
            "bias_ih_l0": torch.tensor(weights[f"{name}.gates.bias"]) / _halves(size),
            "bias_hh_l0": torch.zeros(4 * size),
        }
    )
    return lstm
