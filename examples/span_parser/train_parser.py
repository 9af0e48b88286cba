"""Train the span parser on a treebank with one tree a line."""

import argparse
import time
from collections import Counter
from pathlib import Path

import torch
from network import SpanParser, batches, encode, spelling
from torch import Tensor
from torch.nn.functional import cross_entropy
from treebank import Sentence, read_treebank

BATCH_WORDS = 450
LEARNING_RATE = 3e-3
IGNORED = -100  # cross_entropy skips this target


def frequent(names: Counter[str]) -> list[str]:
    return sorted(name for name, count in names.items() if count >= 3)


def span_targets(sentence: Sentence, labels: dict[str, int]) -> Tensor:
    fences = len(sentence.words) + 1
    table = torch.zeros(fences, fences, dtype=torch.long)
    for span, chain in sentence.chains.items():
        table[span] = labels.get(chain, IGNORED)
    return table[tuple(torch.triu_indices(fences, fences, 1))]


def train(treebank: list[Sentence], epochs: int, output: Path) -> None:
    names = {
        "labels": ["", *frequent(Counter(c for s in treebank for c in s.chains.values()))],
        "tags": sorted({tag for s in treebank for tag in s.tags}),
        "spellings": frequent(Counter(x for s in treebank for w in s.words for x in spelling(w))),
    }
    parser = SpanParser(**names)
    labels = {label: number for number, label in enumerate(parser.labels)}
    columns = [
        encode([s.words for s in treebank]),
        [parser.spell(s.words) for s in treebank],
        [span_targets(s, labels) for s in treebank],
        [torch.tensor([parser.tags.index(tag) for tag in s.tags]) for s in treebank],
    ]
    lengths = [len(s.words) for s in treebank]
    optimizer = torch.optim.AdamW(
        parser.parameters(), LEARNING_RATE, (0.9, 0.98), weight_decay=0.03, fused=True
    )
    steps = epochs * len(list(batches(lengths, BATCH_WORDS)))
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimizer, lambda step: min((step + 1) / 100, 1, 1.4 * (1 - step / steps))
    )
    print(f"{len(labels)} labels, {steps} steps, {time.process_time():.0f} s", flush=True)
    for epoch in range(1, epochs + 1):
        groups, total = list(batches(lengths, BATCH_WORDS)), 0.0
        for group in torch.randperm(len(groups)):
            vectors, spellings, spans, tags = (
                torch.stack([column[i] for i in groups[group]]) for column in columns
            )
            fences, tag_scores = parser(vectors, spellings)
            span_scores = parser.score_spans(fences).transpose(0, 1)
            loss = cross_entropy(span_scores.flatten(0, 1), spans.T.flatten(), reduction="sum")
            loss += cross_entropy(tag_scores.flatten(0, 1), tags.flatten(), reduction="sum")
            optimizer.zero_grad()
            (loss / BATCH_WORDS).backward()
            torch.nn.utils.clip_grad_norm_(parser.parameters(), 2.0)
            optimizer.step()
            schedule.step()
            total += loss.item()
        torch.save({"names": names, "weights": parser.state_dict()}, output)
        seconds = time.process_time()
        print(f"epoch {epoch}: loss {total / sum(lengths):.3f} a word, {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank", type=Path)
    options.add_argument("output", type=Path)
    options.add_argument("--epochs", type=int, default=12)
    args = options.parse_args()
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    train(read_treebank(args.treebank), args.epochs, args.output)
