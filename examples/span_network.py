"""A feature that looks up the states of your own network, here a small BiLSTM that finds spans.

python examples/span_network.py TREEBANK FOLDER PARSER...

The network learns from TREEBANK, which has one clean tree a line and must not hold the sentences of
FOLDER. That has train.gold, dev.gold, and the train, dev and test lists of each PARSER, such as
test.charniak. The best trees of the test lists are printed. It needs PyTorch and Numba.
"""

import argparse
import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from numba import carray, cfunc, types

import hoforest

WIDTH, EPOCHS, BATCH = 64, 6, 16
TEMPLATES = ["span: * host", "span: p.label * host"]

TEXT, NUMBERS = types.CPointer(types.uint8), types.CPointer(types.int32)
# The type hf_span_feature of hoforest.h. The sentence's pointer is to whatever the host gave.
FEATURE = types.double(
    types.voidptr,
    types.CPointer(types.float32),
    TEXT,
    types.int32,
    NUMBERS,
    NUMBERS,
    *[types.CPointer(TEXT)] * 3,
)


def features_of(word: str) -> list[str]:
    shape = f"{word[0].isupper()} {word.islower()} {word.isalpha()} {word.isalnum()}"
    return [word.lower(), f"-{word[-2:]}", f"--{word[-4:]}", shape]


class Network(torch.nn.Module):
    """Each fence has a state as a start and one as an end. A span's log odds follow from two."""

    def __init__(self, trees: list[hoforest.Tree]) -> None:
        super().__init__()
        counts = Counter(x for tree in trees for word in tree.words() for x in features_of(word))
        self.rows = {x: row for row, x in enumerate((x for x in counts if counts[x] > 2), 2)}
        self.embeddings = torch.nn.Embedding(len(self.rows) + 2, WIDTH)
        torch.nn.init.normal_(self.embeddings.weight, std=0.1)
        self.dropout = torch.nn.Dropout(0.2)
        self.lstm = torch.nn.LSTM(WIDTH, WIDTH, 2, batch_first=True, bidirectional=True)
        self.fences = torch.nn.Linear(4 * WIDTH, 2 * WIDTH)
        self.output = torch.nn.Linear(WIDTH, 1)

    def forward(self, sentences: list[list[str]]) -> torch.Tensor:
        """The states of sentences of one length, by sentence, fence, side and unit."""
        rows = [[[self.rows.get(x, 0) for x in features_of(w)] for w in each] for each in sentences]
        padded = torch.nn.functional.pad(torch.tensor(rows), (0, 0, 1, 1), value=1)
        words = self.dropout(self.lstm(self.dropout(self.embeddings(padded).sum(2)))[0])
        return self.fences(torch.cat([words[:, :-1], words[:, 1:]], 2)).unflatten(2, (2, WIDTH))

    def loss(self, trees: list[hoforest.Tree]) -> torch.Tensor:
        states = self([tree.words() for tree in trees])
        odds = self.output((states[:, :, None, 0] + states[:, None, :, 1]).relu())[..., 0]
        gold = np.zeros(odds.shape, np.float32)
        for number, tree in enumerate(trees):
            for node, start, end in tree.spans():
                gold[number, start, end] += bool(node.children) and node is not tree
        losses = torch.nn.functional.binary_cross_entropy_with_logits(
            odds, torch.from_numpy(gold.clip(0, 1)), reduction="none"
        )
        return losses.triu(1).sum()


def trained_network(treebank: Path) -> Network:
    torch.manual_seed(0)
    with open(treebank, encoding="utf-8", newline="\n") as lines:
        trees = [*map(hoforest.Tree.from_string, lines)]
    by_length: dict[int, list[hoforest.Tree]] = {}
    for tree in trees:
        by_length.setdefault(len(tree.words()), []).append(tree)
    batches = [x[at : at + BATCH] for x in by_length.values() for at in range(0, len(x), BATCH)]
    network, steps = Network(trees), EPOCHS * len(batches)
    optimiser = torch.optim.Adam(network.parameters(), 0.006, fused=True)
    schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1, 0, steps)
    for epoch in range(EPOCHS):
        for batch in random.Random(epoch).sample(batches, len(batches)):
            optimiser.zero_grad()
            network.loss(batch).backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), 100)
            optimiser.step()
            schedule.step()
    return network.eval().requires_grad_(False)


def span_feature(network: Network) -> object:
    """The network's last layer, run only for the spans that the decoder asks about."""
    weights, bias = network.output.weight.numpy()[0].copy(), network.output.bias.item()

    @cfunc(FEATURE)
    def log_odds(data, sentence, kind, size, positions, spans, words, tags, labels):
        start, end, total = spans[0], spans[1], bias
        states = carray(sentence, (end + 1, 2, WIDTH))
        for unit in range(WIDTH):
            total += weights[unit] * max(states[start, 0, unit] + states[end, 1, unit], 0)
        return total / 4

    return log_odds


def reranked(network: Network, folder: Path, parsers: list[str]) -> Iterator[hoforest.Parse]:
    def forests(split: str) -> Iterator[hoforest.Forest]:
        lists = (next(folder.glob(f"{split}.{name}*")) for name in parsers)
        for forest in hoforest.read_forests(*lists):
            yield forest.with_data(network([forest.words]).numpy()) if forest else forest

    def examples(split: str) -> Iterator[tuple[hoforest.Forest, str]]:
        with open(folder / f"{split}.gold", encoding="utf-8", newline="\n") as gold:
            yield from zip(forests(split), gold, strict=True)

    model = hoforest.train(
        examples("train"), dev=examples("dev"), feature=span_feature(network), templates=TEMPLATES
    )
    return hoforest.Decoder(model).decode_all(forests("test"))


def main(treebank: Path, folder: Path, parsers: list[str]) -> None:
    for parse in reranked(trained_network(treebank), folder, parsers):
        print(parse)


if __name__ == "__main__":
    options = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    options.add_argument("treebank", type=Path)
    options.add_argument("folder", type=Path)
    options.add_argument("parsers", nargs="+")
    main(**vars(options.parse_args()))
