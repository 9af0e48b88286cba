"""Time SuPar's CRF constituency parser at its default size, on one thread, and print JSON.

Its work does not depend on its weights, so the network is built from a treebank and not trained.
Building it is left out of the time. It needs `pip install supar`.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import torch
from supar import CRFConstituencyParser


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", help="one tree a line, for the words and labels")
    parser.add_argument("text", type=Path, help="one tokenised sentence a line")
    args = parser.parse_args()
    torch.set_num_threads(1)
    sentences = [line.split() for line in args.text.read_text("utf-8").split("\n") if line]
    with tempfile.TemporaryDirectory() as folder:
        settings = {"encoder": "lstm", "feat": ["char"], "embed": None, "build": True}
        peer = CRFConstituencyParser.build(f"{folder}/model", train=args.treebank, **settings)
    start = time.perf_counter()
    trees = peer.predict(sentences, mbr=False, verbose=False).trees
    print(json.dumps({"sentences": len(trees), "seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
