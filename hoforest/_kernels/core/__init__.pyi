from array import array
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from typing_extensions import Buffer

from hoforest.errors import InputError

MODEL_VERSION: int
MAX_BEAM: int
MAX_SOURCES: int
SPACES: tuple[str, ...]
OBJECTIVES: tuple[str, ...]

class _Blocks(Protocol):
    name: str
    data: Any
    bounds: array[int]
    scores: str

class CompiledModel:
    data: Buffer
    settings: dict[str, Any]
    templates: str
    heads: str
    notes: str
    weights: memoryview[float]
    def __init__(self, data: Buffer, name: str | None = None) -> None: ...

class Worker:
    def run(
        self,
        step_name: str,
        inputs: Sequence[_Blocks],
        gold: _Blocks | None = None,
        model: CompiledModel | None = None,
        beam: int = 0,
        k: int = 1,
        layout: str = "trees",
        keep_going: bool = False,
    ) -> tuple[bytes, array[int], int, list[InputError]]: ...
    def read(self, lists: tuple[bytes, ...], scores: str) -> bytes: ...
    def build(
        self,
        words: list[str],
        labels: list[str],
        spans: Any,
        heads: Any,
        tail_starts: Any,
        tails: Any,
        node_scores: Any,
        edge_scores: Any,
    ) -> bytes: ...
    def parse(
        self, record: bytes, model: CompiledModel | None, beam: int, k: int
    ) -> list[tuple[str, float, float, bytes]]: ...

class Learner:
    model: CompiledModel
    state: Buffer
    steps: int
    def __init__(
        self,
        model: CompiledModel,
        method: str,
        rate: float,
        damping: float,
        loss: Mapping[str, Any],
    ) -> None: ...
    def study(self, worker: Worker, examples: Buffer, places: Any) -> None: ...
    def apply(self, worker: Worker, count: int, share: int, shares: int) -> None: ...
    def end_batch(self) -> None: ...
    def averaged(self) -> bytes: ...

def vector_path() -> str: ...
def pack_model(
    settings: dict[str, Any], templates: str, heads: str, notes: str, weights: Any = None
) -> bytes: ...
def describe(worker: Worker, record: bytes, model: CompiledModel | None) -> dict[str, Any]: ...
def derivations(
    worker: Worker, record: bytes, model: CompiledModel | None, beam: int, k: int
) -> list[tuple[float, list[int]]]: ...
def candidates(worker: Worker, record: bytes) -> list[tuple[int, str]]: ...
def decision(
    worker: Worker, record: bytes, model: CompiledModel | None, beam: int
) -> dict[str, Any]: ...
def features(
    worker: Worker, record: bytes, model: CompiledModel | None, edges: Sequence[int]
) -> tuple[str, list[tuple[int, tuple[str, ...], float, float]]]: ...
