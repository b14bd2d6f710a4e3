"""The policy network in torch, for training. `inference` computes the same without torch."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from .inference import VALUE_SCALE
from .inputs import CRITIC_INPUTS, ROW, ROW_INPUTS, SHOP, SHOP_INPUTS, WAVES_LEFT


class Batch(NamedTuple):
    """Observations without their padding. Only the few legal aircraft have a row."""

    rows: Tensor  # (legal aircraft in all, ROW_INPUTS)
    sample: Tensor  # The observation that each row belongs to.
    summary: Tensor  # (observations, CRITIC_INPUTS), which includes the shop's inputs.


class Extra(nn.Module):
    """The layers that read the derived and the working features. They begin as 0."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.row = nn.Linear(ROW_INPUTS - ROW, width, bias=False)
        self.shop = nn.Linear(SHOP_INPUTS - SHOP, width, bias=False)
        self.wait_shop = nn.Linear(SHOP_INPUTS - SHOP, width, bias=False)
        self.first = nn.Linear(CRITIC_INPUTS - ROW - SHOP, 2 * width, bias=False)
        self.direct = nn.Linear(ROW_INPUTS, 1, bias=False)
        for weight in self.parameters():
            nn.init.zeros_(weight)


def _read(layer: nn.Linear, extra: nn.Linear | None, inputs: Tensor) -> Tensor:
    """Apply a layer to 4x − 1 of its features, and the extra layer to the further inputs."""
    weight, bias = 4 * layer.weight, -layer.weight.sum(1)
    weight = weight if extra is None else torch.cat([weight, extra.weight], 1)
    bias = bias if layer.bias is None else bias + layer.bias
    return nn.functional.linear(inputs[:, : weight.shape[1]], weight, bias)


class Actor(nn.Module):
    """Scores each legal aircraft with shared weights, in the context of the others, and waiting."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.row, self.shop = nn.Linear(ROW, width, bias=False), nn.Linear(SHOP, width)
        self.hidden, self.context = nn.Linear(width, width, bias=False), nn.Linear(width, width)
        self.score = nn.Linear(width, 1, bias=False)
        self.wait_shop = nn.Linear(SHOP, width)
        self.wait_context = nn.Linear(width, width, bias=False)
        self.wait_score = nn.Linear(width, 1)

    def forward(self, batch: Batch, extra: Extra | None) -> tuple[Tensor, Tensor]:
        """Return a logit for each row, and one for waiting in each observation."""
        shop, sample = batch.summary[:, ROW:], batch.sample
        rows = _read(self.row, extra.row if extra else None, batch.rows)
        rows = (
            rows + _read(self.shop, extra.shop if extra else None, shop).index_select(0, sample)
        ).relu()
        total = rows.new_zeros(len(shop), rows.shape[1]).index_add(0, sample, rows)
        mean = total / torch.bincount(sample, minlength=len(shop)).clamp(min=1)[:, None]
        hidden = self.hidden(rows) + self.context(mean).index_select(0, sample)
        scores = self.score(hidden.relu())
        scores = scores if extra is None else scores + extra.direct(batch.rows)
        wait = _read(self.wait_shop, extra.wait_shop if extra else None, shop) + self.wait_context(
            mean
        )
        return scores[:, 0], self.wait_score(wait.relu())[:, 0]


class Critic(nn.Module):
    """Estimates the return from the shop's features and the mean of the aircraft's."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first, self.second = nn.Linear(ROW + SHOP, width), nn.Linear(width, width)
        self.value = nn.Linear(width, 1)

    def forward(self, summary: Tensor, extra: Extra | None) -> Tensor:
        """From (observations, CRITIC_INPUTS) to (observations, 1) values."""
        hidden = self.second(
            _read(self.first, extra.first if extra else None, summary).relu()
        ).relu()
        return self.value(hidden) * VALUE_SCALE * summary[:, ROW + WAVES_LEFT, None]
