"""From the network's vectors to the scores of spans and dependencies, and their loss.

The kernels compute the same scores (_kernels/core/dense/encoder.pxi). All but the labels have one
form: a query, times the sum of a position's key and a vector for the distance to that position.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from hoforest.encoder import layout
from hoforest.encoder.learning.batches import Batch
from hoforest.encoder.learning.targets import IGNORED

_FORBIDDEN = -1e4
_DEPENDENCY_SHARE = 0.5  # of the arcs' loss, and of the mean of the three higher ones
_TAG_SHARE = 0.5


class Scorer(nn.Module):
    """Its parameters are the tables that the kernels take."""

    def __init__(self, tags: int, chains: int) -> None:
        super().__init__()
        self.tags = tags
        widths = {"span": layout.WIDTH, "label": layout.WIDTH, "arc": layout.WIDTH}
        widths |= {"step": layout.RANK, "child": layout.RANK}
        self.distances = nn.ParameterDict(
            {name: torch.zeros(layout.DISTANCE_ROWS, width) for name, width in widths.items()}
        )
        self.chains = nn.Linear(layout.WIDTH, chains)

    def loss(self, fences: Tensor, words: Tensor, batch: Batch) -> Tensor:
        """The summed negative log probability of all that the batch's trees say."""
        sentence, begin, end, chain = batch.spans.T
        spans = self.spans(fences)
        wanted = torch.zeros_like(spans)
        wanted[sentence, begin, end] = 1
        fence = torch.arange(spans.shape[1], device=spans.device)
        exists = (fence[:, None] < fence) & (fence <= batch.lengths[:, None, None])
        loss = functional.binary_cross_entropy_with_logits(
            spans, wanted, exists.float(), reduction="sum"
        )
        loss += _choice_loss(self.labels(fences, sentence, begin, end), chain)
        loss += _TAG_SHARE * _choice_loss(words[:, 1:-1, -self.tags :], batch.tags)
        return loss + _DEPENDENCY_SHARE * self._dependency_loss(words, batch)

    def _dependency_loss(self, words: Tensor, batch: Batch) -> Tensor:
        arcs = self.arcs(words, batch.lengths)
        loss = _choice_loss(arcs[:, 1:-1], batch.heads)
        heads = functional.pad(batch.heads, (1, 1), value=IGNORED)  # by position
        head = batch.heads.clamp(min=0)
        modifier = torch.arange(1, head.shape[1] + 1, device=head.device).expand_as(head)
        higher = _choice_loss(self.grandparents(words, arcs, head, modifier), heads.gather(1, head))
        head, sibling, following = batch.steps.clamp(min=0).unbind(-1)
        step = words, arcs, batch.lengths, head, sibling, following > head
        for grandparent in None, heads.gather(1, head).clamp(min=0):
            higher += _choice_loss(self.steps(*step, grandparent), batch.steps[..., 2])
        return loss + higher / 3

    def spans(self, fences: Tensor) -> Tensor:
        """By two fences: the log odds of a phrase between them."""
        vectors = fences.split(layout.WIDTH, -1)
        fence = torch.arange(fences.shape[1], device=fences.device)
        rows = _distance_rows(fence - fence[:, None])
        return _attend(
            vectors[layout.SPAN_QUERY], vectors[layout.SPAN_KEY], self.distances["span"], rows
        )

    def labels(self, fences: Tensor, sentence: Tensor, begin: Tensor, end: Tensor) -> Tensor:
        """The scores of the chains of some spans, given that they are phrases."""
        vectors = fences.split(layout.WIDTH, -1)
        first = sentence * fences.shape[1]
        hidden = (
            selected(vectors[layout.LABEL_START], first + begin)
            + selected(vectors[layout.LABEL_END], first + end)
            + selected(self.distances["label"], _distance_rows(end - begin))
        )
        scores: Tensor = self.chains(hidden.relu())
        return scores

    def arcs(self, words: Tensor, lengths: Tensor) -> Tensor:
        """By modifier and head: log P(head | modifier)."""
        query, key = words[..., : 2 * layout.WIDTH].split(layout.WIDTH, -1)
        at = torch.arange(words.shape[1], device=words.device)
        rows = _distance_rows(at - at[:, None]).masked_fill(at == 0, layout.DISTANCE_ROWS - 2)
        forbidden = (at == at[:, None]) | (at > lengths[:, None, None])
        scores = _attend(query, key, self.distances["arc"], rows)
        return scores.masked_fill(forbidden, _FORBIDDEN).log_softmax(-1)

    def grandparents(self, words: Tensor, arcs: Tensor, head: Tensor, modifier: Tensor) -> Tensor:
        """The scores of a head's own heads, given one of its modifiers. They correct the arcs'."""
        vectors = self._rank_vectors(words)
        query = _rows(vectors[layout.CHILD_HEAD], head)
        query = (query + _rows(vectors[layout.CHILD_MODIFIER], modifier)).relu()
        at = torch.arange(words.shape[1], device=words.device)
        rows = _distance_rows(at - head[..., None]).masked_fill(at == 0, layout.DISTANCE_ROWS - 2)
        scores = _attend(query, vectors[layout.CHILD_KEY], self.distances["child"], rows)
        return scores + _rows(arcs, head)

    def steps(
        self,
        words: Tensor,
        arcs: Tensor,
        lengths: Tensor,
        head: Tensor,
        sibling: Tensor,
        rightward: Tensor,
        grandparent: Tensor | None,
    ) -> Tensor:
        """The scores of a head's next modifier beyond `sibling`, or of stopping at that end."""
        vectors = self._rank_vectors(words)
        query = _rows(vectors[layout.STEP_HEAD], head) + _rows(
            vectors[layout.STEP_SIBLING], sibling
        )
        if grandparent is not None:
            query = query + _rows(vectors[layout.STEP_GRANDPARENT], grandparent)
        at = torch.arange(words.shape[1], device=words.device)
        end, distance = lengths[:, None, None] + 1, at - sibling[..., None]
        rows = _distance_rows(distance).masked_fill(at == 0, layout.DISTANCE_ROWS - 2)
        rows = rows.masked_fill(at == end, layout.DISTANCE_ROWS - 1)
        scores = _attend(query.relu(), vectors[layout.STEP_KEY], self.distances["step"], rows)
        scores = scores + _rows(arcs.mT, head).masked_fill((at == 0) | (at == end), 0)
        allowed = torch.where(rightward[..., None], (distance > 0) & (at <= end), distance < 0)
        return scores.masked_fill(~allowed, _FORBIDDEN)

    def _rank_vectors(self, words: Tensor) -> tuple[Tensor, ...]:
        vectors: tuple[Tensor, ...] = words[..., 2 * layout.WIDTH : -self.tags].split(
            layout.RANK, -1
        )
        return vectors


def _attend(queries: Tensor, keys: Tensor, distances: Tensor, rows: Tensor) -> Tensor:
    scores = queries @ keys.mT
    return scores + (queries @ distances.T).gather(-1, rows.expand_as(scores))


def _distance_rows(distance: Tensor) -> Tensor:
    bins = torch.tensor(layout.BINS[1:], device=distance.device)
    longest = layout.BINS[-1]
    size = torch.bucketize(torch.arange(longest + 1, device=bins.device), bins, right=True)
    table = torch.cat([size[1:].flip(0) + len(layout.BINS), size])
    return table[distance.clamp(-longest, longest) + longest]


def _rows(vectors: Tensor, positions: Tensor) -> Tensor:
    """vectors[s, positions[s, i]] for each sentence s and each i."""
    starts = torch.arange(len(vectors), device=vectors.device)[:, None] * vectors.shape[1]
    return selected(vectors, positions + starts)


def selected(vectors: Tensor, places: Tensor) -> Tensor:
    """The vectors at some places, which are counted through all axes but the last.

    Plain indexing would do, but several threads sum its gradient in an order that varies.
    """
    chosen = vectors.flatten(0, -2).index_select(0, places.flatten())
    return chosen.view(*places.shape, vectors.shape[-1])


def _choice_loss(scores: Tensor, wanted: Tensor) -> Tensor:
    return functional.cross_entropy(scores.flatten(0, -2), wanted.flatten(), reduction="sum")
