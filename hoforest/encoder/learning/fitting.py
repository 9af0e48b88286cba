"""The training loop of the network."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import torch
from safetensors.torch import load, save

from hoforest.encoder.layers import layer_tensors
from hoforest.encoder.learning.batches import make_batch, plan_batches
from hoforest.encoder.learning.devices import CPU, set_seed, working_on
from hoforest.encoder.learning.network import Network
from hoforest.encoder.learning.pretrained import Pretrained
from hoforest.encoder.learning.targets import Inventory
from hoforest.encoder.pieces import Splitter
from hoforest.encoder.sizes import SMALL, TINY, Sizes
from hoforest.encoder.stored import StoredEncoder
from hoforest.encoder.vocabulary import Vocabulary
from hoforest.errors import InputError
from hoforest.runtime.progress import Report, counted, progress
from hoforest.trees.heads import HeadTable
from hoforest.trees.tree import Tree

_WARM_UP = 0.04  # of all steps
_SAVING_INTERVAL = 120  # seconds
_LEAST_BATCH = 50
_SELF_NORMALISED = "self-normalised"  # a mark that the states of earlier releases lack
_CHAIN_BIASES = "scorer.chains.bias"
_RELEASED_CHAINS = 400  # earlier releases knew no more, and a training of theirs keeps to that


class _Recipe(NamedTuple):
    """A small treebank gets more epochs and smaller batches. Sizes count words, or their pieces."""

    rate: float
    effort: int  # the size of all epochs together
    least_epochs: int
    most_epochs: int
    batch: int
    least_batches: int  # in an epoch
    dropout: dict[int, float]  # by the number of epochs, and linear in between


_FROM_SCRATCH = {
    TINY: _Recipe(6e-3, 12_500_000, 10, 50, 500, 40, {24: 0.15, 50: 0.3}),
    SMALL: _Recipe(6e-3, 7_000_000, 10, 40, 500, 40, {10: 0.2, 30: 0.4}),
}
_FINE_TUNING = _Recipe(2e-3, 4_500_000, 3, 10, 600, 300, {10: 0.2, 30: 0.4})


class Fitting:
    """A network in training. Each step draws from its own seed, so resuming changes nothing.

    It goes on from `state`, if that is one that `run` has given to be kept.
    """

    def __init__(
        self,
        trees: Sequence[Tree],
        table: HeadTable,
        sizes: Sizes,
        pretrained: Pretrained | None,
        seed: int,
        epochs: int | None = None,
        device: torch.device = CPU,
        state: bytes | None = None,
    ) -> None:
        self._pretrained, self._seed, self._device = pretrained, seed, device
        saved = {} if state is None else load(state)
        inventory = Inventory(trees)
        if saved and len(saved[_CHAIN_BIASES]) != len(inventory.chains):
            inventory = Inventory(trees, _RELEASED_CHAINS)
        self.inventory = inventory
        self._sentences = [inventory.targets(tree, table) for tree in trees]
        self.vocabulary = Vocabulary.of_words(w for each in self._sentences for w in each.words)
        self._splitter = pretrained and Splitter(pretrained.tokenizer, pretrained.window)
        self._lengths = [self._size(each.words) for each in self._sentences]
        self._recipe = recipe = _FINE_TUNING if pretrained else _FROM_SCRATCH[sizes]
        size = sum(self._lengths)
        self._batch_size = max(min(recipe.batch, size // recipe.least_batches), _LEAST_BATCH)
        usual = min(max(round(recipe.effort / size), recipe.least_epochs), recipe.most_epochs)
        self.epochs = epochs or usual
        features = self.vocabulary.numbers(w for each in self._sentences for w in each.words)
        with working_on(device):
            set_seed(device, seed)
            self.network = Network(
                sizes,
                torch.from_numpy(np.bincount(features.ravel(), minlength=len(self.vocabulary))),
                len(inventory.tags),
                len(inventory.chains),
                float(np.interp(self.epochs, [*recipe.dropout], [*recipe.dropout.values()])),
                pretrained and pretrained.body,
            ).to(device)
            self._learnt = {n: p for n, p in self.network.named_parameters() if p.requires_grad}
            self._optimiser = self._new_optimiser()
            self._first_step = self._restore(saved) if saved else 0

    def run(self, threads: int, keep: Callable[[bytes, int], None], report: Report) -> None:
        """`keep` is given a state now and then, and its step."""
        per_epoch = len(self._batches(0))
        done, saved_at = self._first_step, time.monotonic()
        if done:
            report(f"going on after step {done:,} of the encoder's {self.epochs * per_epoch:,}")
        self.network.train()
        with working_on(self._device), _own_settings(threads):
            for epoch in range(done // per_epoch, self.epochs):
                title = f"Encoder, epoch {epoch + 1} of {self.epochs}"
                loss, words = 0.0, 0
                with progress(title, per_epoch, "batches") as advance:
                    advance(done % per_epoch)
                    for batch in islice(self._batches(epoch), done % per_epoch, None):
                        loss += self._step(batch, done, self.epochs * per_epoch)
                        words += sum(len(self._sentences[number].words) for number in batch)
                        done += 1
                        advance(1)
                        if done % per_epoch == 0 or time.monotonic() - saved_at > _SAVING_INTERVAL:
                            keep(self._state(done), done)
                            saved_at = time.monotonic()
                report(f"{title.lower()}: loss {loss / words:.3f} a word")

    def encoder(self, name: str) -> StoredEncoder:
        """The network as it stands, rounded to 8 bits."""
        network = self.network.cpu().eval()
        parameters = {key: each.detach().numpy() for key, each in network.named_parameters()}
        chains = [list(chain) for chain in self.inventory.chains]
        layers = layer_tensors(parameters, network.sizes, self.vocabulary)
        encoder = StoredEncoder(name, self.inventory.tags, chains, layers)
        if (pretrained := self._pretrained) is None:
            return encoder
        from hoforest.encoder.learning.body import exported_body  # it needs ONNX

        body, tokenizer = exported_body(pretrained, name).graph, pretrained.tokenizer.encode()
        return replace(encoder, body=body, tokenizer=tokenizer, window=pretrained.window)

    def __str__(self) -> str:
        place = f"the GPU {self._device}" if self._device.type == "cuda" else "the CPU"
        return f"{counted(len(self._sentences), 'tree')}, on {place}"

    def _size(self, words: list[str]) -> int:
        """What the costliest layers read, which is therefore what a batch should not pad."""
        if self._splitter is None:
            return len(words) + 2
        return sum(map(len, self._splitter.windows(words).pieces))

    def _batches(self, epoch: int) -> list[list[int]]:
        return plan_batches(self._lengths, self._batch_size, [self._seed, epoch])

    def _new_optimiser(self) -> torch.optim.AdamW:
        by_rate: dict[float, list[torch.Tensor]] = {}
        for name, parameter in self._learnt.items():
            rate = self._recipe.rate
            if self._pretrained is not None and name.startswith("pretrained."):
                rate = self._pretrained.rate
            by_rate.setdefault(rate, []).append(parameter)
        groups = [{"params": some, "peak": rate} for rate, some in by_rate.items()]
        return torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.05, fused=True)

    def _step(self, sentences: list[int], step: int, steps: int) -> float:
        set_seed(self._device, hash((self._seed, step)))
        rising, falling = (step + 1) / (_WARM_UP * steps), (1 - step / steps) / (1 - _WARM_UP)
        for group in self._optimiser.param_groups:
            group["lr"] = group["peak"] * min(rising, falling, 1)
        chosen = [self._sentences[number] for number in sentences]
        batch = make_batch(chosen, self.vocabulary, self._splitter, self._device)
        fences, positions = self.network(batch)
        loss = self.network.scorer.loss(fences, positions, batch)
        if not loss.isfinite():
            raise InputError(
                f"the encoder's training broke down at step {step + 1:,}: its loss is {loss.item()}"
            )
        self._optimiser.zero_grad()
        torch.autograd.backward(loss / self._batch_size)
        # An embedding's gradient is nearly all zeros, and not worth two passes.
        clipped = [p for name, p in self._learnt.items() if not name.startswith("embedding.")]
        torch.nn.utils.clip_grad_norm_(clipped, 1.0, foreach=True)
        self._optimiser.step()
        return loss.item()

    def _state(self, done: int) -> bytes:
        tensors = {"done": torch.tensor(done), _SELF_NORMALISED: torch.tensor(1)}
        for name, parameter in self._learnt.items():
            history = self._optimiser.state.get(parameter, {})
            tensors |= {name: parameter, **{f"{name}/{key}": history[key] for key in history}}
        return save({name: tensor.detach().cpu().contiguous() for name, tensor in tensors.items()})

    def _restore(self, tensors: dict[str, torch.Tensor]) -> int:
        done = int(tensors.pop("done"))
        if tensors.pop(_SELF_NORMALISED, None) is None:  # it takes an epoch to learn that
            done = min(done, (self.epochs - 1) * len(self._batches(0)))
        for key, tensor in tensors.items():
            name, _, history = key.partition("/")
            if history:
                self._optimiser.state[self._learnt[name]][history] = tensor.to(self._device).clone()
            else:
                self._learnt[name].data.copy_(tensor)
        return done


@contextmanager
def _own_settings(threads: int) -> Iterator[None]:
    """The caller may be a parser that uses PyTorch itself, so all is put back afterwards."""
    before = torch.get_num_threads()
    torch.set_num_threads(threads)
    torch.set_flush_denormal(True)  # small gradients would be many times as slow
    try:
        with torch.enable_grad():
            yield
    finally:
        torch.set_flush_denormal(False)
        torch.set_num_threads(before)
