"""The network's part of a training, which is the same with lists and without."""

import os

from hoforest.encoder.sizes import SMALL, own_sizes
from hoforest.encoder.stored import StoredEncoder
from hoforest.errors import InputError
from hoforest.files.provenance import Fields, digest, fields
from hoforest.runtime.extras import import_extra
from hoforest.runtime.progress import Report
from hoforest.training.checkpoint import Checkpoint
from hoforest.training.encoded.tuning import ORDERS, with_order
from hoforest.training.options import Options
from hoforest.trees.heads import HeadTable
from hoforest.trees.tree import Tree

# The network is the same for any order, beam or lists, and the rest is quickly learnt. Its saved
# state suits any device.
_FREE_ON_RESUMING = ("order", "beam", "epochs", "templates", "heads", "prune", "device")


class NetworkTraining:
    """Make one before reading the data, so that whatever is missing fails at once."""

    def __init__(self, options: Options) -> None:
        assert options.encoder is not None
        sizes = own_sizes(options.encoder)
        for library in "torch", "safetensors", *(() if sizes else ("onnx", "onnxruntime")):
            import_extra(library, "train-encoder")
        from hoforest.encoder.learning.devices import chosen_device

        self._options, self._name, self._sizes = options, options.encoder, sizes or SMALL
        self._device = chosen_device(options.device)
        self._pretrained, self._doubt = None, None
        if sizes is None:
            from hoforest.encoder.learning.body import exported_body
            from hoforest.encoder.learning.pretrained import open_pretrained

            self._pretrained = open_pretrained(self._name)
            # An export is tried now, or it could fail after hours of training.
            self._doubt = exported_body(self._pretrained, self._name).warning()

    def run(
        self, trees: list[Tree], heads: str, checkpoint: Checkpoint, threads: int, report: Report
    ) -> tuple[StoredEncoder, dict[str, object]]:
        """The network with the usual interpolations, and the model's notes on it."""
        from hoforest.encoder.learning.fitting import Fitting

        if not trees:
            raise InputError("the encoder has no tree left to learn from; hold out other sentences")
        options, table = self._options, HeadTable(heads)
        settings = Fields(
            options=fields(options, but=_FREE_ON_RESUMING),
            trees=digest(table.text, map(str, trees)),
        )
        fitting = Fitting(
            trees,
            table,
            self._sizes,
            self._pretrained,
            options.seed,
            options.encoder_epochs,
            self._device,
            checkpoint.begin(settings, (None, None)),
        )
        kind = "encoder" if self._pretrained is None else "pretrained encoder"
        self._pretrained = None  # so that its memory goes with the fitting's
        for message in filter(None, (self._doubt, fitting.inventory.omission())):
            report(message)
        report(f"training the {kind} {self._name} on {fitting}")

        def keep(state: bytes, step: int) -> None:
            checkpoint.keep([memoryview(state)], f"step {step:,}")

        fitting.run(threads, keep, report)
        order = len(ORDERS) - 1 if options.order is None else options.order
        encoder = with_order(fitting.encoder(_portable(self._name)), order, options.beam)
        return encoder, {"encoder": encoder.name, "encoder_trees": len(trees), "order": order}


def _portable(name: str) -> str:
    """A model keeps no path of the machine that made it."""
    return os.path.basename(os.path.abspath(name)) if os.path.isdir(name) else name
