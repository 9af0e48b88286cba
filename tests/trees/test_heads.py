import pickle
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hoforest.errors import InputError
from hoforest.trees.heads import HeadTable, built_in_head_table, guess_head_table


@pytest.mark.parametrize(
    ("table", "rule", "head"),
    [
        ("penn", "S NP-SBJ-1 VP .", 1),
        ("penn", "NP=2 DT NN NNS", 2),
        ("penn", "NP NP , NP", 0),
        ("penn", "NP DT NML", 1),
        ("penn", "NML NN HYPH", 0),
        ("penn", "VP MD RB VP", 0),
        ("penn", "PRN -LRB- NP -RRB-", 1),
        ("penn", "FRAG NP PP .", 1),
        ("penn", "SBAR -NONE- S", 1),
        ("penn", "X , .", 1),
        ("penn", "QP RB # CD", 1),
        ("ctb", "IP NP VP PU", 1),
        ("ctb", "CP IP DEC", 1),
        ("ctb", "VP VV AS NP", 0),
        ("ctb", "UCP NP CC IP PU", 2),
        ("sinica", "S NP D VC Di NP VP", 2),
        ("sinica", "S NP VH11 VC2 NP", 2),
        ("sinica", "S VP VH11", 1),
        ("sinica", "NP DM V‧的 Nab Nac", 3),
        ("sinica", "V‧的 VH11 DE", 1),
        ("sinica", "PP P21 NP", 0),
        ("marked", "VP+l D VC", 0),
        ("marked", "VP+r VC D NP+l", 2),
        ("marked", "S+m NP+l D VC Di VP+r", 2),
        ("marked", "VP+m VA D VC NP+l", 2),
        ("marked", "NX+c Caa Na Caa Na", 1),
        ("marked", "XP+c Caa D Caa D", 1),
        ("marked", "NP+ DM Na", 1),
        ("marked", "np+m n , n", 2),
        ("generic", "NP DET NC NC PP", 2),
        ("generic", "SENT NP VN NP PONCT", 1),
        ("generic", "PP PUNCT APPR NP", 1),
        ("generic", "dj ， np vp", 1),
        ("generic", "动词短语 名词 动词", 1),
    ],
)
def test_built_in_tables(table, rule, head):
    parent, *children = rule.split()
    assert built_in_head_table(table).head_child(parent, children) == head


def slow_head(lines, parent, children):
    def closest(names, label):
        fits = [n for n in names if n == label or (n[-1] == "*" and label.startswith(n[:-1]))]
        return max(fits, key=lambda n: (n == label, len(n)), default=None)

    rule = closest([line[0] for line in lines], parent)
    if rule is None:
        return built_in_head_table("generic").head_child(parent, children)
    lines = [line for line in lines if line[0] == rule]
    searches = [(side, group) for _, side, groups in lines for group in groups]
    names = [name for _, group in searches for name in group]
    seen = [c if c in names else None if c == "," else closest(names, c) for c in children]
    tests = [(side, [name in group for name in seen]) for side, group in searches]
    tests += [(lines[-1][1], [c != "," for c in children]), (lines[-1][1], [True] * len(children))]
    for side, passed in tests:
        if found := [i for i, ok in enumerate(passed) if ok]:
            return found[0 if side == "left" else -1]


LABELS = st.sampled_from(["A", "AB", "ABC", "B", "BA", ","])
NAMES = LABELS | st.sampled_from(["A*", "AB*", "B*", "*"])
GROUPS = st.lists(st.lists(NAMES, min_size=1, max_size=3), max_size=3)


@given(
    st.lists(st.tuples(NAMES, st.sampled_from(["left", "right"]), GROUPS), max_size=8),
    st.lists(st.tuples(LABELS, st.lists(LABELS, min_size=1, max_size=5)), min_size=20),
)
def test_the_matrix_equals_a_search_line_by_line(lines, rules):
    text = "\n".join(" ".join([p, side, *map("|".join, groups)]) for p, side, groups in lines)
    table = HeadTable(text)
    for parent, children in rules:
        assert table.head_child(parent, children) == slow_head(lines, parent, children)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("NP", "left or right"),
        ("NP NN NNS", "left or right"),
        ("NP right NN, NNS", "separated by spaces"),
        ("NP right NN\u3000NR", "plain spaces"),
        ("NP right NN|", "missing"),
        ("NP right *N", "only at the end"),
        ("S left NP-SBJ", "function tags"),
        ("S left " + "N" * 64 + "*", "63 bytes"),
        pytest.param("S left " + " ".join(f"L{i}" for i in range(1100)), "1,024", id="too many"),
    ],
)
def test_a_malformed_line_is_named(line, cause):
    with pytest.raises(InputError, match=f"my.heads:3: .*{cause}"):
        HeadTable(f"# mine\r\n\r\n{line}\r\n", "my.heads")


def test_a_table_survives_pickling():
    table = pickle.loads(pickle.dumps(HeadTable("A RIGHT B", "mine")))
    assert (table.name, table.head_child("A", ["B", "B", "C"])) == ("mine", 1)


@pytest.mark.parametrize(
    ("labels", "name"),
    [
        ("TOP S NP-SBJ DT NN VP VBZ .", "penn"),
        ("ROOT IP NP NR VP VV NP NN PU", "ctb"),
        ("TOP S NP Nhaa VP VC2 Di N‧的 DE Nab", "sinica"),
        ("S+m NP+l Nh VC Di NP+ Na", "marked"),
        ("S NP DET NOUN VP VERB PUNCT", "generic"),
        ("", "generic"),
    ],
)
def test_guess(labels, name):
    assert guess_head_table(labels.split()).name == name


@pytest.mark.parametrize(
    ("path", "name"),
    [("en/dev.gold", "penn"), ("zh/dev.gold", "sinica"), ("zh/dev.heads.berkeley", "marked")],
)
def test_guess_on_real_trees(shared, path, name):
    text = (shared / "data" / path).read_text(encoding="utf-8")
    assert guess_head_table(re.findall(r"\(([^ ()]*)", text)).name == name


@pytest.mark.parametrize(("name", "agreement"), [("sinica", 99.4), ("generic", 93.6)])
def test_agreement_with_the_heads_of_the_sinica_treebank(shared, name, agreement):
    table, stack, agreed = built_in_head_table(name), [("", "", [])], []
    for token in re.findall(r"[^ \n]+", (shared / "data/zh/dev.tct").read_text(encoding="utf-8")):
        if "/" in token:
            stack[-1][2].append(token.rpartition("/")[2])
        elif token != "]":
            label, _, heads = token[1:].partition("-")
            stack.append((label.upper(), heads, []))
        else:
            label, heads, children = stack.pop()
            stack[-1][2].append(label)
            if heads and len(children) > 1:
                agreed.append(str(table.head_child(label, children)) in heads)
    assert (len(agreed), round(100 * sum(agreed) / len(agreed), 1)) == (4500, agreement)


@pytest.mark.parametrize("clause", ["SINV", "SQ"])
def test_an_auxiliary_heads_an_inverted_clause(clause):
    assert built_in_head_table("penn").head_child(clause, ["ADVP", "AUX", "NP", "VP"]) == 1
