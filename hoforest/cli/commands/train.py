"""Learn a model from lists and their gold trees.

The lists should come from parsers that did not see these sentences in their own training;
`hoforest jackknife` makes such lists. The same seed gives the same file; with an encoder, it
does so on the same kind of processor with the same --threads.
"""

import argparse
from contextlib import ExitStack

from hoforest.cli.flags.batch import add_resume, check_resume
from hoforest.cli.flags.decoding import add_gold, add_lists, add_prune, add_rescored, add_threads
from hoforest.cli.flags.paths import GOLD, INPUT, RESUMABLE_OUTPUT, TREEBANK, input_unless
from hoforest.cli.flags.reading import positive, read_options
from hoforest.cli.flags.scoring import add_heads
from hoforest.errors import InputError, UsageError
from hoforest.files.output import is_file_path, open_output
from hoforest.files.unfinished import open_unfinished
from hoforest.formats.blocks import ReadOptions
from hoforest.formats.head_tables import head_table
from hoforest.formats.inputs import Inputs
from hoforest.formats.nbest.origin import Origin
from hoforest.formats.treebank import read_trees
from hoforest.model import compiled
from hoforest.model.templates import read_templates
from hoforest.runtime.progress import notice
from hoforest.runtime.threads import thread_count
from hoforest.training.checkpoint import Checkpoint
from hoforest.training.data import Data
from hoforest.training.options import LEARNERS, SMALL, Options
from hoforest.training.run import train_system
from hoforest.training.systems import SYSTEMS
from hoforest.trees.tree import Tree

EXAMPLE = """hoforest train train.charniak train.berkeley --gold train.gold -o m.hfm \\
    --dev dev.charniak --dev dev.berkeley --dev-gold dev.gold
hoforest train train.charniak --gold train.gold --encoder small --treebank more.gold -o m.hfm"""


def configure(parser: argparse.ArgumentParser) -> None:
    add_lists(parser)
    add_gold(parser)
    parser.add_argument(
        "-o", "--output", required=True, type=RESUMABLE_OUTPUT, metavar="M", help="the model file"
    )
    parser.add_argument(
        "--dev",
        action="extend",
        nargs="+",
        default=[],
        type=INPUT,
        metavar="LIST",
        help="held-out lists, one for each LIST: they pick the epoch and calibrate confidences",
    )
    parser.add_argument("--dev-gold", type=GOLD, metavar="G", help="their gold trees")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
    add_resume(parser)
    add_threads(parser)
    system = parser.add_argument_group("system")
    system.add_argument(
        "--system", choices=SYSTEMS, default="default", metavar="NAME", help=", ".join(SYSTEMS)
    )
    add_heads(system)
    system.add_argument(
        "--templates", type=INPUT, metavar="FILE", help="more feature templates, one a line"
    )
    system.add_argument("--epochs", type=positive, metavar="N", help="default: the system's")
    system.add_argument("--beam", type=positive, metavar="K", help="for cube pruning (default: 5)")
    system.add_argument(
        "--order",
        type=int,
        metavar="N",
        help="use only the parts up to this order: a paper's from 1, or an encoder's from 0",
    )
    system.add_argument(
        "--pure", action="store_true", help="only the features of Wang and Zong, or of Zhang et al."
    )
    system.add_argument("--learner", choices=LEARNERS, help="for kbest-combination")
    add = parser.add_argument_group("encoder").add_argument
    add(
        "--encoder",
        type=input_unless([SMALL]),
        metavar="small|NAME|FOLDER",
        help="add a network for spans and dependencies: a small one, or a Hugging Face encoder",
    )
    add(
        "--treebank",
        action="append",
        default=[],
        type=TREEBANK,
        metavar="MORE",
        help="more gold trees for the encoder, which need no lists; may be repeated",
    )
    add("--encoder-epochs", type=positive, metavar="N", help="default: by the treebank's size")
    add_rescored(parser)
    add_prune(parser)


def run(args: argparse.Namespace) -> None:
    if bool(args.dev) != bool(args.dev_gold):
        raise UsageError("--dev and --dev-gold go together")
    if args.rescored and len(args.rescored) != len(args.lists):
        raise UsageError("give --rescored once for each LIST")
    if args.treebank and args.encoder is None:
        raise UsageError("only an encoder can learn from trees without lists; add --encoder small")
    check_resume(args)
    if args.heads:
        head_table(args.heads)  # fail now, not after reading the lists
    threads, reading = thread_count(args.threads), read_options(args)
    with ExitStack() as files:
        inputs = files.enter_context(Inputs(args.lists + args.rescored, args.gold, reading))
        dev = files.enter_context(Inputs(args.dev, args.dev_gold, reading)) if args.dev else None
        if dev and dev.sources != inputs.sources:
            cause = f"there are {inputs.sources} training lists, but {dev.sources} for dev"
            if args.rescored:
                cause += "; --dev takes the lists and then their rescored files"
            raise InputError(cause, dev.name)
        options = Options(
            system=args.system,
            heads=args.heads,
            epochs=args.epochs,
            beam=args.beam,
            order=args.order,
            pure=args.pure,
            prune=args.prune,
            templates=read_templates(args.templates) if args.templates else (),
            learner=args.learner,
            rescored=bool(args.rescored),
            seed=args.seed,
            encoder=args.encoder,
            encoder_epochs=args.encoder_epochs,
        )
        work = None
        if is_file_path(args.output):
            work = files.enter_context(open_unfinished(args.output))
        out = work.out if work else files.enter_context(open_output(args.output))
        checkpoint = Checkpoint(work, args.resume)
        treebank = (tree for path in args.treebank for tree in _trees_of(path, reading))
        origin, dev_origin = Origin(inputs.formats), Origin(dev.formats if dev else ())
        data = Data(inputs.sources, inputs, dev, origin, checkpoint, dev_origin, treebank)
        model = train_system(options, data, threads, notice)
        out.write(compiled(model).data)


def _trees_of(path: str, reading: ReadOptions) -> list[Tree]:
    if not (trees := [tree for tree in read_trees(path, reading) if tree.children]):
        raise InputError("there are no trees", path)
    return trees
