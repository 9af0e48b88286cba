"""Make the English data of docs/results.md from a copy of the CRAFT corpus.

git clone https://github.com/UCDenver-ccp/CRAFT && git -C CRAFT checkout 2abe82b
python benchmarks/craft.py CRAFT en

CRAFT was annotated at the University of Colorado, and is under CC BY 3.0.
"""

import argparse
import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path

from hoforest import InputError, Tree
from hoforest.files.output import open_output
from hoforest.formats.treebank import read_trees

LONGEST = 80  # words
# Each split's list of articles, those that it takes, and how the SHA-256 of its trees starts.
SPLITS = {
    "first": ("train", slice(0, None, 2), "ca8c490b99d98a63"),
    "train": ("train", slice(1, None, 2), "386e4d3816e77036"),
    "dev": ("dev", slice(None), "21b690917cc08709"),
    "test": ("test", slice(0, None, 2), "3da8cc3b7e863348"),
}


def usable_trees(path: Path, function_tags: bool) -> Iterator[Tree]:
    """A parser gives one phrase over a sentence, and takes white space to part two words."""
    for tree in read_trees(path, function_tags=function_tags):
        for node, _, _ in tree.spans():  # a phrase and an only child of its label are one
            if len(node.children) == 1 and (only := node.children[0]).children:
                node.children = only.children if only.label == node.label else node.children
        words = tree.words()
        if len(tree.children) == 1 and len(words) <= LONGEST and " ".join(words).split() == words:
            yield tree


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("corpus", type=Path, help="the checkout of CRAFT")
    parser.add_argument("folder", type=Path, help="where SPLIT.gold goes")
    parser.add_argument("--function-tags", action="store_true", help="keep them on the labels")
    args = parser.parse_args()
    treebank, texts = args.corpus / "structural-annotation/treebank/penn", {}
    try:
        for split, (listed, taken, _) in SPLITS.items():
            articles = (args.corpus / f"articles/ids/craft-ids-{listed}.txt").read_text().split()
            paths = (treebank / f"{name}.tree" for name in articles[taken])
            trees = (tree for path in paths for tree in usable_trees(path, args.function_tags))
            texts[split] = "".join(f"{tree}\n" for tree in trees).encode()
        args.folder.mkdir(parents=True, exist_ok=True)
        for split, text in texts.items():
            with open_output(args.folder / f"{split}.gold") as out:
                out.write(text)
    except (OSError, InputError) as error:
        sys.exit(f"error: {error}")
    for split, text in texts.items():
        is_same = hashlib.sha256(text).hexdigest().startswith(SPLITS[split][2])
        verdict = "the same as" if is_same else "NOT the same as"
        checked = "" if args.function_tags else f", {verdict} those of the manual"
        print(f"{split}.gold: {len(text.splitlines()):,} trees{checked}")


if __name__ == "__main__":
    main()
