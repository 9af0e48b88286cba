from hoforest.trees.dependencies import Arc, dependencies
from hoforest.trees.heads import HeadTable, built_in_head_table
from hoforest.trees.tree import Tree


def test_figure_2_of_wang_and_zong():
    tree = Tree.from_string("(A (B w0) (C w1) (D (F w2) (G w3) (H w4)) (E w5))")
    assert dependencies(tree, HeadTable("A left B\nD left F")) == [
        Arc(-1, 0, "ROOT"),
        Arc(0, 1, "B:A:C"),
        Arc(0, 2, "B:A:D"),
        Arc(2, 3, "F:D:G"),
        Arc(2, 4, "F:D:H"),
        Arc(0, 5, "B:A:E"),
    ]


def test_a_failed_parse_has_no_arcs():
    assert dependencies(Tree.from_string("(())"), built_in_head_table("penn")) == []


def test_a_deep_tree():
    tree = Tree.from_string("(VP (VB go) " * 3000 + "(NN home)" + ")" * 3000)
    arcs = dependencies(tree, built_in_head_table("penn"))
    assert [arc.head for arc in arcs] == list(range(-1, 3000))
