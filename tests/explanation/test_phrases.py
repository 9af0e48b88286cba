import pytest
from support.extraction import LOCAL, RULE_PAIRS, Extractor
from support.samples import blueprint_of

from hoforest import Forest
from hoforest.explanation.phrases import in_words
from hoforest.model.templates import families, for_sources


@pytest.mark.parametrize(
    ("template", "values", "expected"),
    [
        (
            "arc: m.parent h.label m.label direction distance",
            "NP NN NN left 1",
            "modifier in NP, head NN, modifier NN, to the left, 1 word away",
        ),
        (
            "span: p.length p.word p.last-1.suffix p.last+2.tag",
            "8 of ing <end>",
            "phrase of 8 to 10 words, head word “of”, word before last word ends in “ing”, "
            "word 2 after the phrase past the sentence",
        ),
        ("rule: p.rule", "NP->NN,,,NN", "phrase's rule NP → NN , NN"),
        ("rule: agreement", "3", "the lists' support: none and most"),
        ("link: between", "1201", "across verbs and a comma and an open bracket"),
        (
            "link: h.head+1.tag m.posterior",
            "DT 6",
            "word after the head tagged DT, modifier's posterior from 0.33 to 0.47",
        ),
        (
            "triple: l.shape=r.shape position",
            "same first",
            "left child's shape same as right child's shape, first in the rule",
        ),
        ("rule: * choice[0]", "", "list 1's log probability of the rule, for each rule"),
    ],
)
def test_a_feature_reads_as_words(template, values, expected):
    assert in_words(template, values.split(), 2) == expected


@pytest.mark.parametrize("name", ["default", "wang-zong", "chen-kit", None])
def test_no_feature_keeps_the_notation_of_its_template(sample, name):
    lines = [x for some in families(name).values() for x in some] if name else LOCAL + RULE_PAIRS
    blueprint = blueprint_of(templates := for_sources(lines, 2), sources=2)
    forests = (Forest.from_nbest(*texts) for texts in sample.texts)
    smallest = Extractor(min(forests, key=lambda forest: forest.tree_count), blueprint)
    found = smallest.kernel_features(smallest.derivations[0])
    assert len(found) > 100
    for number, values in found:
        said = in_words(templates[number], values, 2)
        assert not any(mark in said for mark in ("<", "->", "[", "*", "|", "  ")), said
