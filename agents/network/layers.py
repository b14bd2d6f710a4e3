"""The network in torch, for training. `inference` does without torch."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from .inference import VALUE_SCALE
from .kinds import Kind


class Batch(NamedTuple):
    """Observations without their padding. A row is a legal action."""

    rows: Tensor  # (rows in all, a row's inputs)
    sample: Tensor  # The observation that each row belongs to.
    summary: Tensor  # (observations, the critic's inputs), which include the shop's.


class Extra(nn.Module):
    """The layers that read the inputs after the features. They begin as 0."""

    def __init__(self, kind: Kind, width: int) -> None:
        super().__init__()
        self.row = nn.Linear(kind.row[1] - kind.row[0], width, bias=False)
        self.shop = nn.Linear(kind.shop[1] - kind.shop[0], width, bias=False)
        self.wait_shop = nn.Linear(kind.shop[1] - kind.shop[0], width, bias=False)
        self.first = nn.Linear(kind.summary[1] - kind.summary[0], 2 * width, bias=False)
        self.direct = nn.Linear(kind.row[1], 1, bias=False)
        for weight in self.parameters():
            nn.init.zeros_(weight)


def _read(layer: nn.Linear, extra: nn.Linear | None, inputs: Tensor) -> Tensor:
    """Apply a layer to 4x − 1 of its features, and the extra layer to the further inputs."""
    weight, bias = 4 * layer.weight, -layer.weight.sum(1)
    weight = weight if extra is None else torch.cat([weight, extra.weight], 1)
    bias = bias if layer.bias is None else bias + layer.bias
    return nn.functional.linear(inputs[:, : weight.shape[1]], weight, bias)


def _means(rows: Tensor, group: Tensor, groups: int) -> Tensor:
    """Return each group's mean row, which is 0 if it has none."""
    total = rows.new_zeros(groups, rows.shape[1]).index_add(0, group, rows)
    return total / torch.bincount(group, minlength=groups).clamp(min=1)[:, None]


class Actor(nn.Module):
    """Scores each legal action with shared weights, in the context of the others, and waiting."""

    def __init__(self, kind: Kind, width: int) -> None:
        super().__init__()
        self._shop_start = kind.shop_start
        self.row = nn.Linear(kind.row[0], width, bias=False)
        self.shop = nn.Linear(kind.shop[0], width)
        self.hidden, self.context = nn.Linear(width, width, bias=False), nn.Linear(width, width)
        self.score = nn.Linear(width, 1, bias=False)
        self.wait_shop = nn.Linear(kind.shop[0], width)
        self.wait_context = nn.Linear(width, width, bias=False)
        self.wait_score = nn.Linear(width, 1)

    def forward(self, batch: Batch, extra: Extra | None) -> tuple[Tensor, Tensor]:
        """Return a logit for each row, and one for waiting in each observation."""
        shop, sample = batch.summary[:, self._shop_start :], batch.sample
        rows = _read(self.row, extra.row if extra else None, batch.rows)
        rows = (
            rows + _read(self.shop, extra.shop if extra else None, shop).index_select(0, sample)
        ).relu()
        mean = _means(rows, sample, len(shop))
        hidden = self.hidden(rows) + self.context(mean).index_select(0, sample)
        scores = self.score(hidden.relu())
        scores = scores if extra is None else scores + extra.direct(batch.rows)
        wait = _read(self.wait_shop, extra.wait_shop if extra else None, shop) + self.wait_context(
            mean
        )
        return scores[:, 0], self.wait_score(wait.relu())[:, 0]


class Critic(nn.Module):
    """Estimates the return from the summary."""

    def __init__(self, kind: Kind, width: int) -> None:
        super().__init__()
        self._waves_left = kind.waves_left
        self.first, self.second = nn.Linear(kind.summary[0], width), nn.Linear(width, width)
        self.value = nn.Linear(width, 1)

    def forward(self, summary: Tensor, extra: Extra | None) -> Tensor:
        """From (observations, inputs) to (observations, 1) values."""
        hidden = self.second(
            _read(self.first, extra.first if extra else None, summary).relu()
        ).relu()
        return self.value(hidden) * VALUE_SCALE * summary[:, self._waves_left, None]
