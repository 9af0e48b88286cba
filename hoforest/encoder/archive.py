"""An encoder as it is stored inside a model file: a ZIP archive, laid out in docs/encoder.md."""

import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict, dataclass, field

import numpy as np
from numpy.typing import NDArray

from hoforest._kernels.core import CompiledModel, attach_encoder
from hoforest.encoder.interpolation import FOR_PARSING, Interpolation
from hoforest.errors import InputError

Vectors = tuple[NDArray[np.float32], NDArray[np.float32]]

_ABOUT = "encoder.json"
_INTERPOLATIONS = {"with_lists": "weighing", "without_lists": "alone"}  # their keys in that file
_FILES = {"network": "network.onnx", "body": "pretrained.onnx", "tokenizer": "tokenizer.json"}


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
    with_lists: Interpolation = field(default_factory=Interpolation)
    without_lists: Interpolation = FOR_PARSING

    def attach(self, model: CompiledModel, run: Callable[[list[str]], Vectors]) -> None:
        """Give the model these tables, and `run`, which is a `Runner` of this archive."""
        labels = [" ".join(chain) for chain in self.chains]
        structs = self.with_lists.as_struct(), self.without_lists.as_struct()
        attach_encoder(model, labels, self.tags, self.tables, *structs, run)

    def packed(self) -> bytes:
        """The same archive always gives the same bytes."""
        about = {key: value for key, value in vars(self).items() if key not in _FILES}
        about |= {key: asdict(about.pop(name)) for name, key in _INTERPOLATIONS.items()}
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
            for name, key in _INTERPOLATIONS.items():
                about[name] = Interpolation(**about.pop(key))
            return cls(**about)
        except (zipfile.BadZipFile, AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"the model is damaged: its encoder is unreadable ({error})") from None
