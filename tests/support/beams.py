"""Cube pruning and early update, on plain lists and dense vectors."""

from collections import Counter
from dataclasses import dataclass

from support.brute_force import Derivation

EARLY_UPDATES = 5


@dataclass
class Subtree:
    """Its score is that of when it was built or last rescored; an update does not change it."""

    derivation: Derivation
    children: tuple
    score: float


class BeamSearch:
    """One sentence, given as an Extractor, under weights that its updates replace."""

    def __init__(self, sentence, weights, width):
        self.sentence, self.weights, self.width = sentence, weights, width
        self.beams, self.events = {}, Counter()

    def built(self, edge, children):
        vector = self.sentence.vector
        below = tuple(child.derivation for child in children)
        derivation = Derivation(self.sentence.heads[edge], edge, below)
        own = (vector(derivation) - sum(map(vector, below))) @ self.weights
        return Subtree(derivation, children, own + sum(child.score for child in children))

    def rescore(self, subtree):
        subtree.score = self.sentence.vector(subtree.derivation) @ self.weights
        for child in subtree.children:
            self.rescore(child)

    def fill(self, node):
        """Take the best cell that is a cube's corner, or next to one taken, `width` times."""
        tails, frontier, seen, taken = self.sentence.tails, {}, set(), []

        def offer(edge, ranks):
            choices = list(zip((self.beams[tail] for tail in tails[edge]), ranks, strict=True))
            if (edge, ranks) not in seen and all(rank < len(beam) for beam, rank in choices):
                seen.add((edge, ranks))
                frontier[edge, ranks] = self.built(edge, [beam[rank] for beam, rank in choices])

        for edge in self.sentence.incoming[node]:
            offer(edge, (0,) * len(tails[edge]))
        while frontier and len(taken) < self.width:
            edge, ranks = max(frontier, key=lambda cell: frontier[cell].score)
            taken.append(frontier.pop((edge, ranks)))
            for i in range(len(ranks)):
                offer(edge, (*ranks[:i], ranks[i] + 1, *ranks[i + 1 :]))
        self.beams[node] = sorted(taken, key=lambda subtree: -subtree.score)
        return self.beams[node]

    def move(self, better, worse):
        self.weights = self.weights + self.sentence.vector(better) - self.sentence.vector(worse)

    def perceptron(self, oracle):
        for node in range(self.sentence.root + 1):
            best = self.fill(node)[0]
        exact = max(self.sentence.vector(d) @ self.weights for d in self.sentence.derivations)
        self.events["search error"] += best.score < exact - 0.01
        self.move(oracle, best.derivation)

    def early_update(self, oracle):
        wanted = {}
        for step in oracle.steps():
            wanted[step.node] = self.built(step.edge, [wanted[c.node] for c in step.children])
        for node in range(self.sentence.root + 1):
            beam = self.fill(node)
            if node in wanted:
                self.correct(beam, wanted[node])

    def correct(self, beam, wanted):
        """Update until the oracle's subtree heads the beam, or else put it there."""
        for updates in range(EARLY_UPDATES + 1):
            for subtree in beam:
                self.rescore(subtree)
            beam.sort(key=lambda subtree: -subtree.score)
            held = [subtree.derivation for subtree in beam]
            if held[0] == wanted.derivation:
                return
            if updates < EARLY_UPDATES:
                self.move(wanted.derivation, held[0])
                if wanted.derivation not in held:
                    beam[-1] = wanted
                    self.events["lost"] += 1
        self.rescore(wanted)
        beam[:] = [wanted, *(each for each in beam[1:] if each.derivation != wanted.derivation)]
        self.events["forced"] += 1
