"""Train the network, then the hashed features, and then weigh the two on held-out sentences."""

import os
from dataclasses import replace

from hoforest.encoder.archive import Weighing
from hoforest.encoder.runner import Runner
from hoforest.errors import InputError
from hoforest.files.provenance import Fields, digest, fields
from hoforest.model import Model, with_encoder, with_notes
from hoforest.runtime.extras import import_extra
from hoforest.runtime.progress import Report, counted
from hoforest.training.checkpoint import Checkpoint
from hoforest.training.data import Data
from hoforest.training.encoded.trees import lessons, noting_gold
from hoforest.training.encoded.weighing import ORDERS, weighed
from hoforest.training.online.configuration import configure, fit_to_data
from hoforest.training.online.train import learn_model
from hoforest.training.options import SMALL, Options
from hoforest.trees.heads import HeadTable
from hoforest.trees.tree import Tree

_LIBRARIES = ("torch", "onnx", "onnxruntime", "safetensors")
# The network brings back the unlikely brackets that matter, so a smaller forest does as well.
_PRUNE, _ENLARGE = 0.01, 0.02
_HELD_OUT_SHARE = 10  # without dev data, one sentence in so many, up to the number below
_MOST_HELD_OUT = 1000


def train_with_encoder(options: Options, data: Data, threads: int, report: Report) -> Model:
    for library in _LIBRARIES:
        import_extra(library, "train-encoder")
    from hoforest.encoder.learning.export import body_graph
    from hoforest.encoder.learning.fitting import Fitting
    from hoforest.encoder.learning.pretrained import open_pretrained

    assert options.encoder is not None
    name, order = options.encoder, len(ORDERS) - 1 if options.order is None else options.order
    system = configure(replace(options, beam=None, prune=options.prune or _PRUNE), data.sources)
    system = system._replace(blueprint=replace(system.blueprint, enlarge=_ENLARGE))
    searcher = system.blueprint.model()
    pretrained = None if name == SMALL else open_pretrained(name)
    if pretrained is not None:
        body_graph(pretrained, name)  # fail now, not after hours of training

    gold: list[Tree] = []
    held_out: list[Tree] = []
    treebank = list(data.treebank)
    examples, dev = data._replace(
        train=noting_gold(data.train, gold),
        dev=None if data.dev is None else noting_gold(data.dev, held_out),
    ).examples(searcher, threads)
    if dev is None and (count := min(len(examples) // _HELD_OUT_SHARE, _MOST_HELD_OUT)):
        # The last ones, so that whole documents are as new to the network as a user's will be.
        examples, dev = examples.split(len(examples) - count)
        gold, held_out = gold[:-count], gold[-count:]
        report(f"with no dev data, the last {counted(count, 'sentence')} will weigh the encoder")
    if not (trees := lessons(gold, treebank, held_out, report)):
        raise InputError("the encoder has no tree left to learn from; hold out other sentences")
    system = fit_to_data(system, options, examples.labels, len(examples))

    table = HeadTable(system.blueprint.heads)
    fitting = Fitting(trees, table, pretrained, options.seed, options.encoder_epochs)
    report(f"training the encoder {name} on {fitting}")
    # The network is the same for any order or beam, and the hashed features are quickly learnt.
    settings = Fields(
        options=fields(options, but=["order", "beam", "epochs", "templates", "heads"]),
        trees=digest(table.text, map(str, trees)),
    )

    def keep(state: bytes, step: int) -> None:
        data.checkpoint.keep([memoryview(state)], f"step {step:,}")

    fitting.run(threads, data.checkpoint.begin(settings, (examples, dev)), keep, report)
    weighing = Weighing(dependencies=ORDERS[order], beam=options.beam or Weighing.beam)
    archive = replace(fitting.archive(_portable(name)), weighing=weighing)
    del fitting, pretrained

    unsaved = data._replace(checkpoint=Checkpoint())
    model = learn_model(system, options, unsaved, examples, dev, threads, report)
    notes = {"encoder": archive.name, "encoder_trees": len(trees), "order": order}
    if dev is not None:
        weighing, found = weighed(model, archive, Runner(archive), dev, threads)
        archive = replace(archive, weighing=weighing)
        notes["dev_f1_with_encoder"] = round(found.f1, 2)
        report(f"with the encoder: dev F1 {found.f1:.2f}, exact match {found.exact:.1f}")
    return with_encoder(with_notes(model, **notes), archive.packed())


def _portable(name: str) -> str:
    """A model keeps no path of the machine that made it."""
    return os.path.basename(os.path.abspath(name)) if os.path.isdir(name) else name
