"""Every tree of a forest's bracket chart, by listing them."""

from functools import cache


def chart_trees(listing, threshold):
    """The gain of every tree of the forest's tags and brackets in which none cross, and two
    brackets share a span only if the forest has a chain of unary rules from one to the other."""
    probability, spans = listing.graph.node_posteriors, listing.spans
    brackets = listing.graph.brackets
    tags = [head for head, tails in zip(listing.heads, listing.tails, strict=True) if not tails]

    def lower(node):
        unary = [listing.tails[e][0] for e in listing.incoming[node] if len(listing.tails[e]) == 1]
        return {*unary, *(below for tail in unary for below in lower(tail))} - {*tags}

    def best(pairs):
        return dict(sorted(pairs, key=lambda pair: pair[1]))

    @cache
    def phrases(node):
        below = [option for other in lower(node) for option in phrases(other).items()]
        below += parts(*spans[node]).items()
        gain = probability[node] - threshold
        return best((((listing.labels[node], *trees),), gain + more) for trees, more in below)

    @cache
    def covers(begin, end):
        return best(o for n in brackets if spans[n] == (begin, end) for o in phrases(n).items())

    @cache
    def parts(begin, end):
        """A tag, or several children."""
        if end == begin + 1:
            own = [node for node in tags if spans[node][0] == begin]
            return {((listing.labels[n], listing.words[begin]),): probability[n] for n in own}
        return {
            first + rest: gain + more
            for middle in range(begin + 1, end)
            for first, gain in children(begin, middle).items()
            for rest, more in (covers(middle, end) | parts(middle, end)).items()
        }

    def children(begin, end):
        return covers(begin, end) | (parts(begin, end) if end == begin + 1 else {})

    whole = 0, len(listing.words)
    covered = sum(
        listing.graph.posteriors[edge]
        for edge in listing.incoming[listing.root]
        if len(listing.tails[edge]) == 1 and listing.tails[edge][0] in brackets
    )
    found = covers(*whole) | ({} if covered > 0.5 else parts(*whole))
    return {("TOP", *trees): gain for trees, gain in found.items()}
