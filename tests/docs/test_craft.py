"""The script that makes the manual's English data."""

import subprocess
import sys

from support.manual import ROOT

KEPT = "( (S (NP-SBJ (NP (NN {}))) (VP (VBZ is) (NP (-NONE- *)))) )\n"
DROPPED = f"( (NP (NN a)) (NP (NN b)) )\n( (NP (NN a\u200ab)) )\n( (NP {'(NN a) ' * 81}) )\n"


def test_it_takes_every_other_article_and_only_usable_trees(tmp_path):
    (ids := tmp_path / "articles/ids").mkdir(parents=True)
    (penn := tmp_path / "structural-annotation/treebank/penn").mkdir(parents=True)
    command = [sys.executable, ROOT / "benchmarks/craft.py", tmp_path, tmp_path / "en"]
    refused = subprocess.run(command, capture_output=True, text=True)
    assert "craft-ids-train.txt" in refused.stderr and "Traceback" not in refused.stderr
    for split, articles in {"train": "abc", "dev": "de", "test": "fgh"}.items():
        (ids / f"craft-ids-{split}.txt").write_text("\n".join(articles))
        for name in articles:
            (penn / f"{name}.tree").write_text(KEPT.format(name) + DROPPED, "utf-8")
    assert subprocess.check_output(command, text=True).count("NOT the same") == 4
    for split, articles in {"first": "ac", "train": "b", "dev": "de", "test": "fh"}.items():
        expected = "".join(f"(TOP (S (NP (NN {name})) (VP (VBZ is))))\n" for name in articles)
        assert (tmp_path / f"en/{split}.gold").read_text() == expected
