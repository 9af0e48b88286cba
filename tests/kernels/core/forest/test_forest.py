"""Recombination, inside-outside and pruning, against listings of every derivation."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from support.brute_force import Listing, constituents, small_cases, softmax
from support.samples import blueprint_of, forest_of, is_leaf, leaves, random_hyperedges

from hoforest import Forest

PLAIN = blueprint_of([], temperature=2.0).model()


def productions(tree, begin=0):
    """Each rule of a tree, with spans on its symbols."""
    rule, found = [constituents(tree, begin)[0]], []
    for child in () if is_leaf(tree) else tree[1:]:
        rule.append(constituents(child, begin)[0])
        found += productions(child, begin)
        begin += len(leaves(child))
    return [*found, tuple(rule)]


def symbols(listing, nodes):
    return tuple(
        (listing.labels[node], *listing.spans[node], not listing.tails[listing.incoming[node][0]])
        for node in nodes
    )


def production(listing, edge):
    return symbols(listing, [listing.heads[edge], *listing.tails[edge]])


def check_invariants(listing):
    used = {tail for tails in listing.tails for tail in tails}
    assert used == set(range(listing.root))
    assert [edge for edges in listing.incoming for edge in edges] == [*range(len(listing.tails))]
    for node, edges in enumerate(listing.incoming):
        assert edges
        for edge in edges:
            assert listing.heads[edge] == node
            assert all(tail < node for tail in listing.tails[edge])


@pytest.mark.parametrize("chains", [0.1, 0.5])
def test_every_input_tree_is_exactly_one_derivation_of_an_acyclic_forest(chains):
    for _, lists, forest in small_cases(100, most=400, chains=chains, most_words=4):
        listing = Listing(forest)
        check_invariants(listing)
        derived = Counter(map(listing.tree, listing.derivations))
        given = {tree for trees in lists for tree, _ in trees}
        assert set(derived.values()) == {1}
        assert given <= derived.keys()
        assert forest.tree_count == len(derived)
        rules = {rule for tree in given for rule in productions(tree)}
        assert {production(listing, edge) for edge in range(len(listing.tails))} == rules


def test_without_unary_rules_equal_productions_are_one_hyperedge():
    for _, lists, forest in small_cases(60, chains=0, most_words=7):
        listing = Listing(forest)
        rules = {rule for trees in lists for tree, _ in trees for rule in productions(tree)}
        assert len(listing.tails) == len(rules)
        assert len(listing.labels) == len({rule[0] for rule in rules})


def test_unary_cycles_and_repeated_labels():
    chains = ["NP S", "S NP", "NP NP", "NP S NP", "S S S", "NN"]
    trees = [f"(TOP ({' ('.join(c.split())} (NN a){')' * len(c.split())})" for c in chains]
    listing = Listing(Forest.from_nbest(trees))
    check_invariants(listing)
    assert set(trees) <= set(map(listing.text, listing.derivations))


def test_long_unary_chains_stay_derivations():
    def derivations_of(tree):
        """The nodes that derive it, each as often as it does."""
        if is_leaf(tree):
            return [0]
        below = Counter(derivations_of(tree[1]))
        edges = zip(listing.heads, listing.tails, strict=True)
        fitting = [(head, t[0]) for head, t in edges if t and listing.labels[head] == tree[0]]
        return [head for head, tail in fitting for _ in range(below[tail])]

    for seed in range(20):
        rng, trees = random.Random(seed), []
        for _ in range(6):
            tree = ("NN", "a")
            for label in [*rng.choices("AB", k=rng.randint(25, 45)), "TOP"]:
                tree = (label, tree)
            trees.append((tree, 0))
        listing = Listing(forest_of([trees]))
        check_invariants(listing)
        assert [derivations_of(tree) for tree, _ in trees] == [[listing.root]] * 6


def test_a_posterior_is_the_probability_of_the_trees_that_have_the_hyperedge():
    for _, lists, forest in small_cases(80, chains=0.25):
        listing = Listing(forest, PLAIN)
        derivation_of = {listing.tree(d): d for d in listing.derivations}
        parsed = [dict(reversed(trees)) for trees in lists if trees]
        expected = np.zeros(len(listing.tails))
        for scores in parsed:
            for tree, p in zip(scores, softmax([s / 2 for s in scores.values()]), strict=True):
                expected[derivation_of[tree].edges()] += p / len(parsed)
        np.testing.assert_allclose(listing.graph.posteriors, expected, atol=1e-5)


def derivations_of_arrays(given, node):
    """(tree or trees shown, scores) for each derivation, straight from the user's arrays."""
    label, own = given["labels"][node], given["node_scores"][node]
    if node not in given["heads"]:
        return [([(label, given["words"][given["spans"][node][0]])], own)]
    found = []
    for edge in (edge for edge, head in enumerate(given["heads"]) if head == node):
        partial = [([], own + given["edge_scores"][edge])]
        for tail in given["tails"][edge]:
            below = derivations_of_arrays(given, tail)
            partial = [(left + right, a + b) for left, a in partial for right, b in below]
        found += [([(label, *trees)] if label else trees, scores) for trees, scores in partial]
    return found


def test_hyperedges_keep_their_derivations_and_inside_outside_sums_over_them():
    for seed in range(80):
        given = random_hyperedges(seed, columns=2)
        forest = Forest.from_hyperedges(**given)
        listing = Listing(forest)
        check_invariants(listing)
        scores = np.array([listing.graph.scores[d.edges()].sum(0) for d in listing.derivations])
        expected = derivations_of_arrays(given, given["labels"].index("TOP"))
        assert list(map(listing.shown, listing.derivations)) == [trees for trees, _ in expected]
        np.testing.assert_allclose(scores[:, :2], [row for _, row in expected], atol=1e-4)
        assert forest.tree_count == len(expected)
        for source in range(2):
            evidence, own = listing.graph.evidence[:, source], scores[:, source]
            np.testing.assert_allclose(evidence["posterior"], listing.marginals(own), atol=1e-5)
            np.testing.assert_allclose(evidence["sharp"], listing.marginals(3 * own), atol=1e-5)
            best = listing.derivations[own.argmax()]
            assert np.flatnonzero(evidence["first"]).tolist() == sorted(best.edges())


def test_counts_and_posteriors_survive_more_trees_than_a_float_can_count():
    def tree(tag):
        return ("TOP", ("S", *[("NP", (tag, "w"))] * 1100))

    forest = forest_of([[(tree("A"), 0), (tree("B"), 0)]])
    assert forest.tree_count == math.inf
    graph = Listing(forest, blueprint_of([], objective="marginals").model()).graph
    assert graph.log_trees == pytest.approx(1100 * math.log(2))
    assert set(graph.posteriors.round(9)) == {0.5, 1}


@pytest.mark.parametrize("space", ["forest", "lists"])
@pytest.mark.parametrize("floor", [0.1, 0.3, 1.0])
def test_pruning_keeps_the_trees_of_likely_hyperedges_and_each_first_choice(space, floor):
    whole, pruner = (blueprint_of([], space=space, prune=p).model() for p in (0, floor))
    dropped = 0
    for _, lists, forest in small_cases(40):
        full, pruned = Listing(forest, whole), Listing(forest, pruner)
        check_invariants(pruned)
        choices = {trees[0][0] for trees in lists if trees}
        safe = {edge for d in full.derivations if full.tree(d) in choices for edge in d.edges()}
        safe |= set(np.flatnonzero(full.graph.posteriors >= np.float32(floor)).tolist())
        expected = {full.tree(d) for d in full.derivations if safe.issuperset(d.edges())}
        assert set(map(pruned.tree, pruned.derivations)) == expected >= choices
        dropped += len(full.derivations) - len(expected)
    assert dropped > 0


def edits(listing, edge):
    """The children of each variant of a rule: one child dissolved into a likely rule of its own,
    or some of the children, but not all, replaced by another phrase."""
    tails, posteriors = listing.tails[edge], listing.graph.posteriors
    for i, child in enumerate(tails):
        for rule in listing.incoming[child]:
            if (
                listing.tails[rule]
                and posteriors[rule] >= 0.3 * listing.graph.node_posteriors[child]
            ):
                yield [*tails[:i], *listing.tails[rule], *tails[i + 1 :]]
        for j in range(i, len(tails) - (i == 0)):
            for node in listing.graph.brackets:
                if listing.spans[node] == (listing.spans[child][0], listing.spans[tails[j]][1]):
                    yield [*tails[:i], node, *tails[j + 1 :]]


@pytest.mark.parametrize("chains", [0.1, 0.4])
def test_enlarging_adds_each_edit_of_a_likely_rule_and_no_evidence(chains):
    enlarger, added = blueprint_of([], temperature=2.0, enlarge=0.2).model(), 0

    def evidence(listing):
        totals = Counter()
        for edge, posterior in enumerate(listing.graph.posteriors.tolist()):
            totals[production(listing, edge)] += posterior
        return dict(totals)

    for _, _, forest in small_cases(50, chains=chains, most_words=7):
        plain, large = Listing(forest, PLAIN), Listing(forest, enlarger)
        check_invariants(large)
        expected = evidence(plain)
        for edge, head in enumerate(plain.heads):
            if head != plain.root and plain.graph.posteriors[edge] >= 0.2:
                for tails in edits(plain, edge):
                    expected.setdefault(symbols(plain, [head, *tails]), 0)
        assert evidence(large) == pytest.approx(expected)
        added += len(large.tails) - len(plain.tails)
    assert added > 50
