from hoforest import Tree
from hoforest.explanation.differences import focused, marked, rooted


def trees(*texts):
    return [rooted(Tree.from_string(text)) for text in texts]


def marks(nodes):
    return [(node.label, node.begin, node.end, node.mark) for node in nodes if node.mark]


def test_brackets_are_a_multiset_and_roots_do_not_count():
    old, new, gold = marked(*trees("(S1 (NP (NP (N a))))", "( (NP (V a)))", "(TOP (S (NP (V a))))"))
    assert marks(old) == [("N", 0, 1, "old"), ("NP", 0, 1, "old")]
    assert marks(new) == [("V", 0, 1, "new")]
    assert marks(gold) == [("S", 0, 1, "gold")]


def test_a_long_sentence_is_cut_down_to_its_differences():
    subject = "(NP " + " ".join(f"(N s{i})" for i in range(12)) + ")"
    phrase = "(PP (P with) (D a) (J big) (N fork))"
    old, new = focused(
        marked(
            *trees(
                f"(S {subject} (VP (V ate) (NP (N pie) {phrase})))",
                f"(S {subject} (VP (V ate) (NP (N pie)) {phrase}))",
            )
        )
    )
    assert [node.label for node in old] == ["V", "N", "PP", "NP", "VP"]
    assert [node.text for node in new if node.text] == ["ate", "pie", "with … fork"]
    assert marks(new) == [("NP", 13, 14, "new")]
