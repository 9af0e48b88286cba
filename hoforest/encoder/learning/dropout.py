"""A cheaper dropout. PyTorch's own draws a number for each unit, and here one serves eight."""

import torch
from torch import Tensor, nn


class Dropout(nn.Dropout):
    """Its probability is rounded to a multiple of 1/256."""

    def forward(self, states: Tensor) -> Tensor:
        if not self.training or not (dropped := min(round(256 * self.p), 255)):
            return states
        count = states.numel()
        draws = states.new_empty(count // 8 + 1, dtype=torch.int64).random_(-(2**63), None)
        kept = draws.view(torch.uint8)[:count].view(states.shape) >= dropped
        return states * kept * (256 / (256 - dropped))


def replace_dropout(body: nn.Module) -> None:
    for parent in list(body.modules()):
        for name, child in parent.named_children():
            if type(child) is nn.Dropout:
                setattr(parent, name, Dropout(child.p).train(child.training))
