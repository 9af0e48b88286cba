"""The one training loop: the online algorithm of Wang and Zong's Algorithm 2, in batches."""

import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hoforest._kernels.core import CompiledModel, Learner
from hoforest.progress import Advance
from hoforest.training.blueprint import Blueprint
from hoforest.training.examples import Examples
from hoforest.workers import worker


class Method(NamedTuple):
    """How weights are learnt. The numbers are the random field's; see _kernels/learning."""

    name: str
    batch: int = 8  # sentences; a perceptron updates after each one all the same
    rate: float = 0.0
    damping: float = 1.0
    hope: float = 0.0
    fear: float = 0.0
    wrong: float = 0.0
    tag: float = 0.0
    least: float = 0.0


def new_learner(blueprint: Blueprint, method: Method, initial: Mapping[str, float]) -> Learner:
    """A learner whose weights are zero, but for those of some templates without atoms."""
    model = CompiledModel(blueprint.packed())
    for template, weight in initial.items():
        model.weights[blueprint.slot(template)] = weight
    return Learner(model, method.name, method.rate, method.damping, method._asdict())


def run_epoch(
    learners: Sequence[Learner],
    method: Method,
    examples: Examples,
    order: NDArray[np.int64],
    threads: int,
    advance: Advance,
) -> None:
    """Each learner sees each example once. The number of threads does not change the result."""
    ends = np.frombuffer(examples.ends, np.int64)
    places = np.stack([ends[order], ends[order + 1]], axis=1)
    batches = [places[at : at + method.batch] for at in range(0, len(places), method.batch)]
    threads = min(threads, method.batch // 4) if method.name == "random-field" else 1
    slices = max(threads // len(learners), 1)
    tables = [(learner, number) for learner in learners for number in range(slices)]

    def end_batch() -> None:
        for learner in learners:
            learner.end_batch()

    studied = threading.Barrier(threads)
    applied = threading.Barrier(threads, end_batch)

    def work(share: int) -> None:
        first = share // slices % len(learners)  # its own table, which its cache holds
        try:
            for batch in batches:
                for learner in (*learners[first:], *learners[:first]):
                    learner.study(worker(), examples.data, batch.ravel())
                studied.wait()
                for learner, number in tables[share::threads]:
                    learner.apply(worker(), len(batch), number, slices)
                applied.wait()
                if share == 0:
                    advance(len(batch))
        except threading.BrokenBarrierError:
            pass  # another thread failed, and its error is the one to report
        except BaseException:
            studied.abort()
            applied.abort()
            raise

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(work, share) for share in range(1, threads)]
        work(0)
        for other in others:
            other.result()
