"""Cube pruning and the exact decoder, against scoring every derivation from scratch."""

from functools import cache

import numpy as np
import pytest
from support.brute_force import Listing, best_distinct, check_k_best, small_cases
from support.extraction import LOCAL, RULE_PAIRS, WANG_ZONG, Extractor
from support.samples import blueprint_of, forest_of, random_hyperedges, random_weights

from hoforest import Decoder, Forest

TEMPLATES = {
    "local": LOCAL,
    "dependencies": ["rule: p.rule", *WANG_ZONG[::3], *WANG_ZONG[-4:]],
    "rule pairs": ["rule: p.rule", *RULE_PAIRS],
    "everything": [*LOCAL[::3], *WANG_ZONG[::7], *RULE_PAIRS[::2]],
}


def scored(forest, blueprint, seed):
    """A random model, and the score of each tree under it."""
    weights, extractor = random_weights(blueprint, seed), Extractor(forest, blueprint)
    scores = [extractor.vector(derivation) @ weights for derivation in extractor.derivations]
    texts = map(extractor.text, extractor.derivations)
    return blueprint.model(weights), best_distinct(texts, scores)


@cache
def cases(name, space="forest"):
    blueprint = blueprint_of(TEMPLATES[name], space=space)
    small = small_cases(30, most=60, most_words=7)
    return [(forest, *scored(forest, blueprint, seed)) for seed, _, forest in small]


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_wide_beam_equals_brute_force(name):
    for forest, model, expected in cases(name):
        for k in (1, 4, 100):
            check_k_best(Decoder(model, beam=100).kbest(forest, k), expected, k)


def test_the_search_of_whole_trees_equals_brute_force():
    for forest, model, expected in cases("dependencies", "lists"):
        check_k_best(Decoder(model, beam=10).kbest(forest, 10), expected, 10)
        check_k_best(Decoder(model, beam=1).kbest(forest, 1), expected, 1)


@pytest.mark.parametrize("name", TEMPLATES)
def test_under_a_narrow_beam_trees_are_distinct_sorted_and_scored_as_from_scratch(name):
    for forest, model, expected in cases(name):
        for k in (1, 3):
            parses = Decoder(model, beam=1).kbest(forest, k)
            assert len(parses) == min(k, len(expected))
            check_k_best(parses, {str(parse): expected[str(parse)] for parse in parses}, k)


def test_a_narrow_beam_does_make_search_errors_on_these_forests():
    assert any(
        Decoder(model, beam=1).decode(forest).score < max(expected.values()) - 0.01
        for forest, model, expected in cases("dependencies")
    )


@pytest.mark.parametrize(("name", "k"), [("local", 1), ("local", 5), ("rule pairs", 1)])
def test_local_parts_and_best_per_rule_are_exact_at_any_beam(name, k):
    for forest, model, expected in cases(name):
        check_k_best(Decoder(model, beam=1).kbest(forest, k), expected, k)


@pytest.mark.parametrize("name", ["dependencies", "rule pairs"])
def test_a_very_wide_rule_is_searched_exactly(name):
    def tree(tag):
        return ("TOP", ("S", *[("NP", ("NN" if i % 8 else tag, "dog")) for i in range(26)]))

    forest = forest_of([[(tree("VB"), 0), (tree("DT"), -1)]])
    model, expected = scored(forest, blueprint_of(TEMPLATES[name][:5]), 0)
    assert len(expected) == 16
    check_k_best(Decoder(model, beam=16).kbest(forest, 16), expected, 16)


def test_own_scores_give_the_k_best_distinct_trees_through_hidden_nodes():
    repeats = 0
    for seed in range(120):
        forest = Forest.from_hyperedges(**random_hyperedges(seed, columns=2))
        listing = Listing(forest)
        scores = [listing.graph.scores[d.edges(), :2].sum() for d in listing.derivations]
        expected = best_distinct(map(listing.text, listing.derivations), scores)
        repeats += len(scores) - len(expected)
        for k in (1, 3, 1000):
            check_k_best(Decoder().kbest(forest, k), expected, k)
    assert repeats > 100


def test_a_random_field_has_the_marginals_of_its_derivations():
    blueprint = blueprint_of(LOCAL, objective="marginals")
    for seed, _, forest in small_cases(20, most=60):
        weights, extractor = random_weights(blueprint, seed) / 4, Extractor(forest, blueprint)
        scores = [extractor.vector(derivation) @ weights for derivation in extractor.derivations]
        found = Listing(forest, blueprint.model(weights)).graph.posteriors
        np.testing.assert_allclose(found, extractor.marginals(scores), atol=1e-5)
