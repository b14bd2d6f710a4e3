"""The actor and the critic in torch, for training. `inference` computes the same without torch.

The actor is a permutation-equivariant set network, after Deep Sets (Zaheer et al., 2017):

1. Each legal pick's row of inputs and the shop's inputs give it an embedding, with shared weights.
2. The mean of the embeddings is the context.
3. Each pick's logit follows from its embedding and the context. The logit of waiting follows from
   the shop's inputs and the context.

So the weights fit any number of picks, and their order makes no difference. The critic is a
multilayer perceptron on the summary, and shares no weights with the actor.

The names of the modules are those of the arrays in a trained agent's ``weights.npz``.
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from .inference import VALUE_SCALE
from .kinds import NetworkKind


class Batch(NamedTuple):
    """Observations without their padding. A row is a legal pick."""

    rows: Tensor  # (rows, a row's inputs)
    sample: Tensor  # (rows,): the observation that each row belongs to.
    summary: Tensor  # (observations, a summary's inputs), which include the shop's.


class Extra(nn.Module):
    """The layers that read the inputs after the features, and a skip connection to the logits.

    They begin as 0, so that a network that was trained without them computes the same with them.
    """

    def __init__(self, kind: NetworkKind, width: int) -> None:
        super().__init__()
        self.row = nn.Linear(kind.row.extra, width, bias=False)
        self.shop = nn.Linear(kind.shop.extra, width, bias=False)
        self.wait_shop = nn.Linear(kind.shop.extra, width, bias=False)
        self.first = nn.Linear(kind.summary.extra, 2 * width, bias=False)
        self.direct = nn.Linear(kind.row.total, 1, bias=False)
        for weight in self.parameters():
            nn.init.zeros_(weight)


class Actor(nn.Module):
    """Gives a logit to each legal pick, in the context of the others, and one to waiting."""

    def __init__(self, kind: NetworkKind, width: int) -> None:
        super().__init__()
        self._shop_start = kind.shop_start
        self.row = nn.Linear(kind.row.features, width, bias=False)
        self.shop = nn.Linear(kind.shop.features, width)
        self.hidden = nn.Linear(width, width, bias=False)
        self.context = nn.Linear(width, width)
        self.score = nn.Linear(width, 1, bias=False)
        self.wait_shop = nn.Linear(kind.shop.features, width)
        self.wait_context = nn.Linear(width, width, bias=False)
        self.wait_score = nn.Linear(width, 1)

    def forward(self, batch: Batch, extra: Extra | None) -> tuple[Tensor, Tensor]:
        """Return the logits of the picks, (rows,), and those of waiting, (observations,)."""
        shop = batch.summary[:, self._shop_start :]
        from_row = _input_layer(self.row, extra.row if extra else None, batch.rows)
        from_shop = _input_layer(self.shop, extra.shop if extra else None, shop)
        embeddings = (from_row + from_shop.index_select(0, batch.sample)).relu()
        context = _group_means(embeddings, batch.sample, len(shop))

        hidden = self.hidden(embeddings) + self.context(context).index_select(0, batch.sample)
        pick_logits = self.score(hidden.relu())
        if extra is not None:
            pick_logits = pick_logits + extra.direct(batch.rows)

        wait_hidden = _input_layer(self.wait_shop, extra.wait_shop if extra else None, shop)
        wait_hidden = wait_hidden + self.wait_context(context)
        return pick_logits[:, 0], self.wait_score(wait_hidden.relu())[:, 0]


class Critic(nn.Module):
    """Estimates the return from the summary. It scales with the waves left, so it ends at 0."""

    def __init__(self, kind: NetworkKind, width: int) -> None:
        super().__init__()
        self._waves_left = kind.waves_left_column
        self.first = nn.Linear(kind.summary.features, width)
        self.second = nn.Linear(width, width)
        self.value = nn.Linear(width, 1)

    def forward(self, summary: Tensor, extra: Extra | None) -> Tensor:
        """From (observations, a summary's inputs) to (observations, 1) values."""
        hidden = _input_layer(self.first, extra.first if extra else None, summary).relu()
        hidden = self.second(hidden).relu()
        return self.value(hidden) * VALUE_SCALE * summary[:, self._waves_left, None]


def _input_layer(layer: nn.Linear, extra: nn.Linear | None, inputs: Tensor) -> Tensor:
    """Apply a layer to 4x − 1 of the features x, and the extra layer to the inputs after them.

    The features lie in [0, 1], so this roughly centres them. Scaling the weights instead of the
    inputs lets one matrix product do it all.
    """
    weight = 4 * layer.weight
    bias = -layer.weight.sum(1)
    if extra is not None:
        weight = torch.cat([weight, extra.weight], 1)
    if layer.bias is not None:
        bias = bias + layer.bias
    return nn.functional.linear(inputs[:, : weight.shape[1]], weight, bias)


def _group_means(rows: Tensor, group: Tensor, groups: int) -> Tensor:
    """Return each group's mean row, which is 0 if it has none."""
    total = rows.new_zeros(groups, rows.shape[1]).index_add(0, group, rows)
    return total / torch.bincount(group, minlength=groups).clamp(min=1)[:, None]
