"""Train benepar on a treebank with one tree a line. Its package has no training loop."""

import argparse
import random
import time
from collections.abc import Iterator
from pathlib import Path

import nltk
import torch
from benepar import InputSentence
from benepar.decode_chart import ChartDecoder
from benepar.nkutil import HParams
from benepar.parse_chart import ChartParser
from benepar.ptb_unescape import guess_space_after, ptb_unescape

SETTINGS = {
    "use_encoder": True,
    "num_layers": 2,
    "d_model": 384,
    "num_heads": 4,
    "d_kv": 64,
    "d_ff": 768,
    "d_label_hidden": 192,
    "d_tag_hidden": 128,
    "encoder_max_len": 512,
    "morpho_emb_dropout": 0.1,
    "attention_dropout": 0.0,
    "relu_dropout": 0.0,
    "residual_dropout": 0.1,
    "predict_tags": True,
    "tag_loss_scale": 20.0,
    "force_root_constituent": True,
    "d_char_emb": 32,
    "char_lstm_input_dropout": 0.1,
}
MARKS = "\0\1\2\3\4"  # benepar's own, for an unknown letter and the ends of words and sentences
BATCH_WORDS = 400
RATE, PRETRAINED_RATE = 1e-3, 2e-4
WARM_UP = 0.05  # of all steps


class Lesson(InputSentence):
    tree = None

    def __init__(self, tree: nltk.Tree) -> None:
        leaves, tags = map(list, zip(*tree.pos(), strict=True))
        words = ptb_unescape(leaves)
        super().__init__(words, guess_space_after(words), tags, leaves)
        self.tree = tree


def new_parser(lessons: list[Lesson], encoder: str | None) -> ChartParser:
    def numbered(names: list[str]) -> dict[str, int]:
        return {name: number for number, name in enumerate(names)}

    tags = numbered(["UNK", *sorted({tag for each in lessons for tag in each.tags})])
    letters = numbered([*MARKS, *sorted({c for each in lessons for c in "".join(each.words)})])
    labels = ChartDecoder.build_vocab([each.tree for each in lessons])
    reader = {"use_pretrained": bool(encoder), "use_chars_lstm": not encoder}
    return ChartParser(
        tags, labels, letters, HParams(pretrained_model=encoder, **reader, **SETTINGS)
    )


def batches(lengths: list[int], seed: int) -> list[list[int]]:
    """Sentences of like length go together, since a chart's cost grows with the longest."""

    def by_length() -> Iterator[list[int]]:
        batch: list[int] = []
        for number in sorted(range(len(lengths)), key=lambda n: (lengths[n], dice.random())):
            batch.append(number)
            if len(batch) * lengths[number] >= BATCH_WORDS:
                yield batch
                batch = []
        yield batch

    dice = random.Random(seed)
    found = list(filter(None, by_length()))
    dice.shuffle(found)
    return found


def train(treebank: Path, output: Path, encoder: str | None, epochs: int) -> None:
    with open(treebank, encoding="utf-8") as lines:
        lessons = [Lesson(nltk.Tree.fromstring(line)) for line in lines]
    parser = new_parser(lessons, encoder).train()
    if encoder:
        parser.pretrained_model.get_input_embeddings().requires_grad_(False)
    encoded, lengths = [*map(parser.encode, lessons)], [len(each.words) for each in lessons]
    groups: dict[float, list[torch.Tensor]] = {RATE: [], PRETRAINED_RATE: []}
    for name, weights in parser.named_parameters():
        groups[PRETRAINED_RATE if name.startswith("pretrained_model") else RATE].append(weights)
    optimiser = torch.optim.AdamW(
        [{"params": some, "lr": rate} for rate, some in groups.items()],
        betas=(0.9, 0.98),
        fused=True,
    )
    steps = epochs * len(batches(lengths, 0))
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min((step + 1) / (WARM_UP * steps), 1 - step / steps)
    )
    for epoch in range(1, epochs + 1):
        total = 0.0
        for numbers in batches(lengths, epoch):
            batch = parser.pad_encoded([encoded[number] for number in numbers])
            batch["batch_size"] = BATCH_WORDS / 25  # so that every word counts alike
            batch["batch_num_tokens"] = BATCH_WORDS
            loss = parser.compute_loss(batch)
            optimiser.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(parser.parameters(), 5.0, foreach=True)
            optimiser.step()
            schedule.step()
            total += loss.item()
        torch.save({"config": parser.config, "state_dict": parser.state_dict()}, output)
        print(f"epoch {epoch}: loss {total:,.0f} after {time.process_time():,.0f} s", flush=True)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank", type=Path)
    options.add_argument("output", type=Path)
    options.add_argument("--encoder", help="a Hugging Face encoder (default: read the letters)")
    options.add_argument("--epochs", type=int, default=5)
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    train(**vars(options.parse_args()))
