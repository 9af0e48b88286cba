"""The encoder of a model of version 2: a ZIP archive, all of whose network is ONNX."""

import io
import json
import zipfile
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hoforest._kernels.core import CompiledModel, attach_runner
from hoforest.encoder.interpolation import FOR_PARSING, Interpolation
from hoforest.encoder.runner import Runner, failing_as, open_session
from hoforest.encoder.tensors import Tensors, label_tensors, packed_tensors, search_tensors
from hoforest.encoder.vocabulary import Vocabulary
from hoforest.errors import InputError
from hoforest.runtime.forks import delaying_forks

_INTERPOLATIONS = {"with_lists": "weighing", "without_lists": "alone"}  # their keys in encoder.json
_FILES = {"network": "network.onnx", "body": "pretrained.onnx", "tokenizer": "tokenizer.json"}


@dataclass(frozen=True)
class Archive:
    """Its fields are those of a `StoredEncoder`, but for the three that hold the network."""

    name: str
    tags: list[str]
    chains: list[list[str]]
    features: list[str]
    tables: Tensors
    network: bytes
    with_lists: Interpolation
    without_lists: Interpolation = FOR_PARSING
    body: bytes = b""
    tokenizer: bytes = b""
    window: int = 0

    @classmethod
    def of_model(cls, model: CompiledModel) -> "Archive":
        try:
            with zipfile.ZipFile(io.BytesIO(model.archive)) as archive:
                about, names = json.loads(archive.read("encoder.json")), archive.namelist()
                about["tables"] = {
                    name: np.frombuffer(archive.read(f"{name}.f32"), "<f4").reshape(shape)
                    for name, shape in about["tables"].items()
                }
                about |= {key: archive.read(name) for key, name in _FILES.items() if name in names}
            for name, key in _INTERPOLATIONS.items():
                about[name] = Interpolation(**about.pop(key))
            return cls(**about)
        except (zipfile.BadZipFile, AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"the model is damaged: its encoder is unreadable ({error})") from None


class NetworkRunner:
    """Gives the vectors of a sentence's fences, and then of its positions.

    Only in parsing does it read curly marks as ASCII, so that reranking keeps its trees.
    """

    def __init__(self, archive: Archive) -> None:
        self._vocabulary = Vocabulary(archive.features)
        self._network = open_session(archive.network)
        self._pretrained = archive.body and Runner(archive.body, archive.tokenizer, archive.window)

    def __call__(self, words: list[str], is_parsing: bool) -> NDArray[np.float32]:
        with failing_as("failed on this sentence"), delaying_forks():
            if is_parsing:
                words = self._vocabulary.table.familiar(words)
            inputs: dict[str, NDArray[Any]] = {"features": self._vocabulary.numbers(words)}
            if isinstance(self._pretrained, Runner):
                inputs["states"] = self._pretrained.states(words)
            return np.concatenate(self._network.run(["fences", "positions"], inputs), axis=None)


def open_archive(model: CompiledModel) -> None:
    """Give a model the tables and the runner of the archive in its file."""
    archive = Archive.of_model(model)
    with failing_as("cannot be used"):
        tensors = archive.tables | label_tensors(archive.tags, archive.chains)
        tensors |= search_tensors(archive.with_lists, archive.without_lists)
        attach_runner(model, NetworkRunner(archive), packed_tensors(tensors))
