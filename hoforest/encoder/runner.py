"""The stored network, run by ONNX Runtime.

Each sentence is run alone, on the calling thread. Activations are quantised by their range, and
padding changes what an LSTM reads, so in a batch a sentence's tree would depend on its neighbours.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hoforest._kernels.core import CompiledModel
from hoforest.encoder.archive import Archive, Vectors
from hoforest.encoder.pieces import Splitter
from hoforest.encoder.spelling import Vocabulary
from hoforest.encoder.typography import familiar
from hoforest.errors import InputError, UsageError
from hoforest.runtime.extras import import_extra
from hoforest.runtime.forks import delaying_forks

_SLOWER_FUSIONS = ["SkipLayerNormFusion"]  # than the two operators that it replaces


class Runner:
    """Gives the vectors of a sentence's fences and positions. Threads may share one."""

    def __init__(self, archive: Archive) -> None:
        self._vocabulary = Vocabulary(archive.features)
        self._network = open_session(archive.network)
        self._splitter = None
        if archive.body:
            self._splitter = Splitter(archive.tokenizer.decode(), archive.window)
            self._body = open_session(archive.body)

    def __call__(self, words: list[str]) -> Vectors:
        try:
            with delaying_forks():
                return self._vectors([familiar(word, self._vocabulary) for word in words])
        except MemoryError:
            raise
        except Exception as error:  # those of the libraries have no common class
            raise InputError(f"the model's encoder failed on this sentence: {error}") from error

    def _vectors(self, words: list[str]) -> Vectors:
        inputs: dict[str, NDArray[Any]] = {"features": self._vocabulary.numbers(words)}
        if self._splitter is not None:
            windows = self._splitter.windows(words)
            states = np.concatenate(
                [
                    self._body.run(None, {"ids": np.array([window], np.int64)})[0][0]
                    for window in windows.pieces
                ]
            )
            inputs["states"] = (states[windows.first] + states[windows.last]) / 2
        fences, positions = self._network.run(["fences", "positions"], inputs)
        return fences, positions


def open_encoder(model: CompiledModel) -> None:
    """Give a model the tables and the runner of the archive in its file."""
    archive = Archive.unpacked(model.encoder)
    try:
        archive.attach(model, Runner(archive))
    except (InputError, UsageError):
        raise
    except Exception as error:  # those of the libraries have no common class
        raise InputError(f"the model's encoder cannot be used: {error}") from None


def open_session(graph: bytes | Path) -> Any:
    runtime = import_extra("onnxruntime", "encoder")
    options = runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep a plan for every length of sentence
    options.log_severity_level = 4
    with delaying_forks():
        return runtime.InferenceSession(
            graph, options, ["CPUExecutionProvider"], disabled_optimizers=_SLOWER_FUSIONS
        )
