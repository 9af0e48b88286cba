"""`hoforest eval` prints what EVALB prints.

Each evalb/NAME.out is the standard output of `evalb -p NAME.prm trees.gold trees.test`, by the
EVALB in the repository nikitakit/self-attentive-parser (commit 24435a1). The trees are made up.
"""

from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "evalb"


@pytest.mark.parametrize(
    "settings", ["english", "chinese", "bare.prm", "unlabelled.prm", "equivalences.prm"]
)
def test_the_output_is_that_of_evalb(cli, monkeypatch, settings):
    monkeypatch.chdir(FOLDER)
    done = cli("eval", "trees.gold", "trees.test", "-p", settings)
    assert (done.status, done.out) == (0, Path(settings).with_suffix(".out").read_text())
