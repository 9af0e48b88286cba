"""A small span parser: a frozen pretrained encoder, a BiLSTM, and a label score for each span."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import torch
from torch import Tensor, nn

ENCODER = "sentence-transformers/all-MiniLM-L12-v2"
LAYERS = (0, 2, 4, 6)  # the encoder's upper half is never run
ENCODER_WIDTH, SPELLING_WIDTH, LSTM_WIDTH, SPAN_WIDTH = 384, 64, 200, 192
BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}


def batches(lengths: Sequence[int], words: int) -> Iterator[list[int]]:
    """Group sentence numbers by exact length, so that nothing is padded."""
    groups = defaultdict(list)
    for number, length in enumerate(lengths):
        groups[length].append(number)
    for length, group in groups.items():
        count = min(len(group), -(-len(group) * length // words))
        order = [group[i] for i in torch.randperm(len(group))]
        yield from (order[start::count] for start in range(count))


@torch.no_grad()
def encode(sentences: Sequence[list[str]]) -> list[Tensor]:
    """Return each sentence's (words, layers, width) vectors: the mean of a word's end pieces."""
    from transformers import AutoModel, AutoTokenizer

    tokenizer = AutoTokenizer.from_pretrained(ENCODER)
    encoder = AutoModel.from_pretrained(ENCODER, num_hidden_layers=LAYERS[-1]).eval()
    pieces, ends = [], []
    for words in sentences:
        split = tokenizer([BRACKETS.get(w, w) for w in words], add_special_tokens=False).input_ids
        row, bounds = [tokenizer.cls_token_id], []
        for word in split:
            # A long word, such as a DNA sequence, keeps its first and last pieces.
            kept = word[:3] + word[3:][-2:] or [tokenizer.unk_token_id]
            bounds.append((len(row), len(row) + len(kept) - 1))
            row += kept
        pieces.append([*row, tokenizer.sep_token_id])
        ends.append(torch.tensor(bounds))
    vectors = {}
    for batch in batches([len(row) for row in pieces], 800):
        states = encoder(torch.tensor([pieces[i] for i in batch]), output_hidden_states=True)
        layers = torch.stack([states.hidden_states[layer] for layer in LAYERS], 2)
        for number, row in zip(batch, layers, strict=True):
            vectors[number] = nn.functional.layer_norm(
                row[ends[number]].mean(1), [ENCODER_WIDTH]
            ).half()
    return [vectors[number] for number in range(len(sentences))]


def spelling(word: str) -> list[str]:
    """What an uncased encoder of general English misses: the word, its endings and its shape."""
    shape = re.sub(r"[A-Z]+", "A", re.sub(r"[a-z]+", "a", re.sub(r"\d+", "0", word)))
    return [f"w {word.lower()}", f"2 {word[-2:]}", f"3 {word[-3:]}", f"s {shape[:5]}"]


class SpanParser(nn.Module):
    """Label 0 is the empty one, which marks a span as no constituent."""

    def __init__(self, labels: list[str], tags: list[str], spellings: list[str]) -> None:
        super().__init__()
        self.labels, self.tags = labels, tags
        self.spellings = {name: number for number, name in enumerate(spellings, 1)}
        width = ENCODER_WIDTH + SPELLING_WIDTH
        self.mix = nn.Parameter(torch.zeros(len(LAYERS), ENCODER_WIDTH))
        self.embedding = nn.Embedding(len(spellings) + 1, SPELLING_WIDTH)
        nn.init.normal_(self.embedding.weight, std=0.2)
        self.borders = nn.Parameter(torch.randn(2, 1, 1, width))
        self.lower = nn.LSTM(width, LSTM_WIDTH, batch_first=True, bidirectional=True)
        self.upper = nn.LSTM(2 * LSTM_WIDTH, LSTM_WIDTH, batch_first=True, bidirectional=True)
        self.tagger = nn.Linear(2 * LSTM_WIDTH, len(tags))
        self.fence = nn.Linear(4 * LSTM_WIDTH, 2 * SPAN_WIDTH)
        self.labeller = nn.Linear(SPAN_WIDTH, len(labels))
        self.labeller.bias.data[0] = 7  # few spans are constituents

    def spell(self, words: list[str]) -> Tensor:
        return torch.tensor([[self.spellings.get(s, 0) for s in spelling(w)] for w in words])

    def drop(self, states: Tensor, rate: float) -> Tensor:
        """Dropout with one mask for all the words of a sentence."""
        return states * nn.functional.dropout(torch.ones_like(states[:, :1]), rate, self.training)

    def forward(self, vectors: Tensor, spellings: Tensor) -> tuple[Tensor, Tensor]:
        """Return a vector for each of the n + 1 fenceposts, and tag scores for each word."""
        if self.training:
            spellings = spellings * (torch.rand(spellings.shape) > 0.15)
        mixed = (vectors.float() * self.mix.softmax(0)).sum(2)
        words = self.drop(torch.cat([mixed, self.embedding(spellings).sum(2)], 2), 0.25)
        first, last = self.borders.expand(-1, len(words), -1, -1)
        lower = self.drop(self.lower(torch.cat([first, words, last], 1))[0], 0.2)
        upper = self.drop(self.upper(lower)[0], 0.2)
        fences = self.fence(torch.cat([upper[:, :-1], upper[:, 1:]], 2))
        return fences, self.tagger((lower + upper)[:, 1:-1])

    def score_spans(self, fences: Tensor) -> Tensor:
        """Return label scores for the spans, in the order of `torch.triu_indices`."""
        starts, ends = torch.triu_indices(fences.shape[1], fences.shape[1], 1)
        left, right = (side.contiguous() for side in fences.transpose(0, 1).chunk(2, 2))
        hidden = left.index_select(0, starts).add_(right.index_select(0, ends)).relu_()
        return self.labeller(hidden).transpose(0, 1)
