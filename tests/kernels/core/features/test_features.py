"""The kernels' features against an extraction from scratch, and the language of templates."""

import math

import pytest
from support.brute_force import small_cases
from support.extraction import LOCAL, RULE_PAIRS, WANG_ZONG, WINDOW, Extractor
from support.samples import blueprint_of, random_hyperedges

from hoforest import Forest, InputError

BOTH_SIDES = [line.removeprefix("side-") for line in WANG_ZONG]


@pytest.mark.parametrize(
    "templates", [WANG_ZONG, BOTH_SIDES, RULE_PAIRS, LOCAL], ids=["wz", "both", "pairs", "local"]
)
def test_features_equal_those_extracted_from_the_finished_tree(templates):
    forests = [forest for _, _, forest in small_cases(25, most_words=8)]
    forests += [Forest.from_hyperedges(**random_hyperedges(seed)) for seed in range(10)]
    seen = set()
    for forest in forests:
        extractor = Extractor(forest, blueprint_of(templates))
        for derivation in extractor.derivations[::5][:6]:
            found = extractor.kernel_features(derivation)
            assert found == extractor.features(derivation)
            seen |= {number for number, _ in found}
    assert seen == set(range(len(templates)))


@pytest.mark.parametrize("modifiers", [WINDOW + 1, 25])
def test_a_flat_rule_groups_only_modifiers_within_the_window(modifiers):
    words = " ".join(f"(DT w{chr(97 + i)})" for i in range(modifiers))
    forest = Forest.from_nbest(f"(TOP (VP (VB go) (NP {words} (NN head))))")
    templates = ["sibling: s.word m.word", "tri-sibling: m.word", "grand-sibling: s.word m.word"]
    extractor = Extractor(forest, blueprint_of(templates))
    found = extractor.kernel_features(extractor.derivations[0])
    assert found == extractor.features(extractor.derivations[0])
    pairs = sum(number == 0 for number, _ in found)
    assert pairs == math.comb(WINDOW, 2) + (modifiers - WINDOW) * WINDOW


def test_one_sided_parts_pass_over_the_other_side():
    left = " ".join(f"(DT l{i})" for i in range(WINDOW + 3))
    forest = Forest.from_nbest(f"(TOP (NP {left} (NP (NP (DT a) (NN head) (DT b)) (DT c)) (DT d)))")
    templates = ["side-sibling: s.word m.word", "side-tri-sibling: t.word s.word m.word"]
    extractor = Extractor(forest, blueprint_of(templates))
    found = extractor.kernel_features(extractor.derivations[0])
    assert found == extractor.features(extractor.derivations[0])
    right = {atoms for _, atoms in found if {"b", "c", "d"} & {*atoms}}
    assert right == {("b", "c"), ("b", "d"), ("c", "d"), ("b", "c", "d")}


def values(template, *lists):
    """The features of the first derivation under one template."""
    extractor = Extractor(Forest.from_nbest(*lists), blueprint_of([template], sources=len(lists)))
    found = extractor.kernel_features(extractor.derivations[0])
    return {" ".join(atoms): value for (_, atoms), value in found.items()}


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("Walking", "walking wal ing lking Xx"),
        ("IL-12b", "il-0b il- -0b il-0b X-0x"),
        ("科技项目", "科技项目 科 目 项目 uuuu"),
        ("-LSB-", "[ [ [ [ ["),
    ],
)
def test_spellings(word, expected):
    template = "tag: p.form p.prefix p.suffix p.ending p.shape"
    assert values(template, f"(NN {word})") == {expected: 1}


def test_real_values_come_from_the_source_that_they_name():
    lists = ["(TOP (NP (NN a)))"], ["0 (TOP (NP (NN a)))", "0 (TOP (VP (NN a)))"]
    assert values("span: p.label * posterior[0]", *lists) == {"NP": 1}
    assert values("span: p.label * posterior[1]", *lists) == {"NP": 0.5}
    assert values("span: p.label * posterior", *lists) == {"NP": 0.75}
    assert values("rule: * choice[1]", *lists)[""] == pytest.approx(math.log(0.5), abs=0.01)


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ("spam: p.label", "a kind of part"),
        ("span p.label", "a kind of part"),
        ("span: h.label", "no such role"),
        ("span: .label", "no such role"),
        ("span: p.colour", "unknown name"),
        ("span: p.label=", "unknown name"),
        ("span: *", "unknown name"),
        ("span: label", "need a role"),
        ("span: p.middle.word", "first, last, head or complement"),
        ("span: p.first+7.word", "an offset is at most 6"),
        ("span: p.first-.word", "an offset is at most 6"),
        ("span: p.first.label", "no such attribute"),
        ("span: direction", "not a pair"),
        ("arc: h.direction", "take no role"),
        ("span: * p.label", "must be a real value"),
        ("span: log", r"needs a \*"),
        ("span: * posterior p.label", "must come last"),
        ("span: * posterior[2]", "no such source"),
        ("span: * posterior[0", "written like"),
        ("span: p.label[0]", "only evidence has a source"),
        ("span: * score", "only rules"),
        ("sibling: posterior", "needs a role here"),
        ("span:" + " p.label" * 13, "more than 12 atoms"),
    ],
)
def test_a_bad_template_is_quoted_with_its_fault(template, cause):
    with pytest.raises(InputError, match=cause) as error:
        blueprint_of(["span: p.label", template], sources=2).model()
    assert f'"{template}"' in str(error.value)


def test_a_random_field_refuses_parts_that_it_cannot_sum_over():
    with pytest.raises(InputError, match="local parts only"):
        blueprint_of(["sibling: m.label"], objective="marginals").model()
