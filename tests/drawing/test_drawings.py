import json
import shutil
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import pytest
from support.samples import forest_of, random_lists

from hoforest import Decoder, Forest, Tree
from hoforest.drawing.arcs import Arrow, arcs_figure
from hoforest.drawing.svg import text_width
from hoforest.drawing.trees import nodes_of, tree_rows

SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = ["<script>", '"', "\\", "a\\N", "&amp;", "]]>", "</svg>", "'", "得獎人"]
AWKWARD_TREE = "(<b> " + " ".join(f'(X"\\ {word})' for word in AWKWARD) + ")"


def texts(svg, style):
    return [e for e in ElementTree.fromstring(svg).iter(f"{SVG}text") if e.get("class") == style]


@pytest.mark.parametrize(
    "draw",
    [
        lambda: Tree.from_string(AWKWARD_TREE)._repr_svg_(),
        lambda: Forest.from_nbest(AWKWARD_TREE)._repr_svg_(),
        lambda: Decoder().decode(Forest.from_nbest(AWKWARD_TREE))._repr_svg_(),
        lambda: arcs_figure(AWKWARD, [Arrow(0, 1, "<i>"), Arrow(-1, 0, "")], []).svg('"<'),
    ],
)
def test_awkward_words_stay_text_in_svg(draw):
    assert [word.text for word in texts(draw(), "word")] == AWKWARD


def test_characters_that_xml_forbids_are_replaced():
    (word,) = texts(Tree("X", word="a\x1b\x00\ud800\uffffb").to_svg(), "word")
    assert word.text == "a" + "\ufffd" * 4 + "b"


def test_dot_escapes_what_graphviz_would_read():
    dot = Forest.from_nbest(AWKWARD_TREE).to_dot()
    for label in r'"\""', r'"\\"', r'"a\\N"', '"&amp;amp;"', '"<script>"':
        assert f"[label={label}," in dot


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_draws_the_words_as_they_are():
    dot = Forest.from_nbest(AWKWARD_TREE).to_dot().encode()
    done = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, check=True)
    drawn = [e.text for e in ElementTree.fromstring(done.stdout).iter(f"{SVG}text")]
    assert [word for word in drawn if word in AWKWARD] == AWKWARD


def test_a_likelier_hyperedge_is_darker():
    forest = Forest.from_nbest("-1 (S (A a) (B b)) -4 (S (C a) (B b))")
    groups = ElementTree.fromstring(forest.to_svg()).iter(f"{SVG}g")
    shades = {g[0].text[0]: float(g.get("opacity")) for g in groups if "edge" in g.get("class", "")}
    assert shades["S"] > shades["A"] > shades["C"] > 0


@pytest.mark.parametrize("seed", range(20))
def test_labels_of_a_forest_do_not_overlap_or_leave_the_image(seed):
    image = ElementTree.fromstring(forest_of(random_lists(seed, 3, 9, 8)).to_svg())
    rects = [r for r in image.iter(f"{SVG}rect") if r.get("class") is None]
    boxes = [[int(r.get(name)) for name in ("x", "y", "width")] for r in rects]
    assert all(-1 <= x <= int(image.get("width")) - width for x, _, width in boxes)
    for (x, y, width), (other_x, other_y, other_width) in combinations(boxes, 2):
        assert y != other_y or x + width <= other_x or other_x + other_width <= x


def test_wide_characters_get_more_room():
    assert text_width("得獎人", 10) == 30 > text_width("abc", 10)


def test_empty_forests_and_trees_are_drawn():
    forest = Forest.from_nbest("")
    assert json.loads(forest.to_json()) == {"words": [], "nodes": [], "hyperedges": []}
    assert "->" not in forest.to_dot()
    assert texts(forest.to_svg(), "word") == []
    assert texts(Decoder().decode(forest)._repr_svg_(), "word") == []


def test_a_tree_as_text():
    tree = Tree.from_string("(S (NP (D the) (N dog)) (動詞 (V ran) (R off)))")
    assert ["".join(text for text, _ in row) for row in tree_rows(nodes_of(tree))] == [
        "S ┬ NP ┬ D the",
        "  │    └ N dog",
        "  └ 動詞 ┬ V ran",
        "         └ R off",
    ]


def test_deep_trees_are_drawn():
    text = "(A " * 3000 + "(N x)" + ")" * 3000
    assert len(texts(Tree.from_string(text).to_svg(), "phrase")) == 3000
    assert len(list(tree_rows(nodes_of(Tree.from_string(text))))) == 1
