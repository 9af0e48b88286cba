"""An encoder as it is stored inside a model file: a ZIP archive, laid out in docs/encoder.md."""

import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict, dataclass, field

import numpy as np
from numpy.typing import NDArray

from hoforest._kernels.core import Encoder
from hoforest.errors import InputError

Vectors = tuple[NDArray[np.float32], NDArray[np.float32]]

# What a `Weighing` has a weight for, in the log odds of a bracket or a tag.
CLUES = ("network", "forest", "network span", "forest span", "outside forest", "bias", "lists")

_ABOUT = "encoder.json"
_WEIGHINGS = ("weighing", "alone")
_FILES = {"network": "network.onnx", "body": "pretrained.onnx", "tokenizer": "tokenizer.json"}


@dataclass(frozen=True)
class Weighing:
    """How the network's scores count beside the forest's; see _kernels/core/dense/scores.pxi."""

    brackets: tuple[float, ...] = (0.4, 0.4, 0.0, 0.0, -1.5, 0.0, 0.0)
    tags: tuple[float, ...] = (0.5, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0)
    threshold: float = 0.45
    dependencies: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    margin: float = 0.5
    beam: int = 3
    calibration: tuple[float, ...] = tuple(knot / 10 for knot in range(11))


# Where there are no lists. A tree then scores log odds, and so the margin is wider.
ALONE = Weighing(
    (0.65, 0, 0, 0, 0, -0.25, 0), (0.8, 0, 0, 0, 0, -0.15, 0), threshold=0.42, margin=2.5
)


@dataclass(frozen=True)
class Archive:
    """`network` and `body` are ONNX graphs. A body and a tokenizer are pretrained, or empty."""

    name: str
    features: list[str]
    tags: list[str]
    chains: list[list[str]]
    tables: dict[str, NDArray[np.float32]]
    network: bytes
    body: bytes = b""
    tokenizer: bytes = b""
    window: int = 0
    weighing: Weighing = field(default_factory=Weighing)
    alone: Weighing = ALONE

    def encoder(
        self, run: Callable[[list[str]], Vectors], sure: float | None = None, alone: bool = False
    ) -> Encoder:
        """What the kernels take, given a `Runner` of this archive. If `alone`, it is a parser."""
        weighing = asdict(self.alone if alone else self.weighing)
        labels = [" ".join(chain) for chain in self.chains]
        return Encoder(labels, self.tags, self.tables, weighing, run, sure, alone)

    def packed(self) -> bytes:
        """The same archive always gives the same bytes."""
        about = {key: value for key, value in vars(self).items() if key not in _FILES}
        about |= {name: asdict(about[name]) for name in _WEIGHINGS}
        about["tables"] = {name: table.shape for name, table in self.tables.items()}
        files = {
            _ABOUT: json.dumps(about, sort_keys=True).encode(),
            **{f"{name}.f32": table.astype("<f4").tobytes() for name, table in self.tables.items()},
            **{name: data for key, name in _FILES.items() if (data := getattr(self, key))},
        }
        with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
            for name, data in sorted(files.items()):
                archive.writestr(zipfile.ZipInfo(name), data)
        return out.getvalue()

    @classmethod
    def unpacked(cls, data: bytes | memoryview) -> "Archive":
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                about, names = json.loads(archive.read(_ABOUT)), archive.namelist()
                about["tables"] = {
                    name: np.frombuffer(archive.read(f"{name}.f32"), "<f4").reshape(shape)
                    for name, shape in about["tables"].items()
                }
                about |= {key: archive.read(name) for key, name in _FILES.items() if name in names}
            return cls(**about | {name: Weighing(**about[name]) for name in _WEIGHINGS})
        except (zipfile.BadZipFile, AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"the model is damaged: its encoder is unreadable ({error})") from None
