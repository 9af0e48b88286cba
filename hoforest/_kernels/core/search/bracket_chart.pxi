# All trees that can be made of a forest's brackets, as a forest (Sagae and Lavie, 2006).
#
# Any brackets that do not cross may be combined, so the tree need not be in the forest they came
# from. Two share a span only where the forest has one somewhere above the other. Hidden nodes
# stand for "some children from here to there". Only what the k best trees need is built. A span
# is certain if it gains and crosses no other: a tree that lacks m of those has 2^m - 1 better ones.
# Where one tree is wanted, that leaves about one hyperedge per node.

cdef struct Span:
    int begin, end
    int top        # its last node; the others follow by `lower`
    int item       # the chart's node for "one child over this span", or -1 until needed
    int shorter    # the next span with the same beginning
    bint certain


cdef struct Chart:
    hf_arena *arena
    const Forest *source
    Forest *forest  # its first nodes are those of the source
    const double *gains
    int k
    bint single  # k is 1
    uint8_t *kept
    Span *spans
    int *longest  # by position: a span
    int *lower    # by node
    int *chain    # by node: the chart's node for "this bracket or one down its unary rules", or -1
    hf_index sequences
    int *agenda
    int n_agenda, agenda_capacity, hidden


cdef Arranged bracket_chart(
    hf_arena *arena, const Forest *source, const double *gains, const double *posteriors, int k
) noexcept nogil:
    """`gains` is by node, `posteriors` by hyperedge. Only the k best trees are sure to be in."""
    cdef Chart chart
    cdef int node, root = root_of(source)
    cdef const Node *n
    memset(&chart, 0, sizeof(chart))
    chart.arena, chart.source, chart.gains, chart.single = arena, source, gains, k == 1
    chart.forest, chart.k = forest_like(arena, source), k
    chart.hidden = add_label(arena, chart.forest, text_of(""))
    chart.sequences = hf_index_new(arena, source.n_words)
    node = source.n_nodes + 2 * source.n_words
    reserve_forest(arena, chart.forest, node, node, 2 * node)
    for node in range(source.n_nodes):
        n = &source.nodes[node]
        add_node(arena, chart.forest, n.label, n.begin, n.end)

    cdef int cover = covering_bracket(source, gains, posteriors)
    choose_spans(&chart, cover)
    link_chains(&chart)
    if cover >= 0:
        node = item_of(&chart, chart.longest[0], False)
    else:
        node = sequence_of(&chart, 0, source.n_words)
    add_edge(arena, chart.forest, root, &node, 1)
    while chart.n_agenda > 0:
        chart.n_agenda -= 1
        expand(&chart, chart.agenda[chart.n_agenda])
    return arrange(arena, chart.forest, root, NULL)


cdef int covering_bracket(
    const Forest *forest, const double *gains, const double *posteriors
) noexcept nogil:
    cdef int node, best = -1
    for node in range(forest.n_nodes if is_covered(forest, posteriors) else 0):
        if forest.nodes[node].end - forest.nodes[node].begin == forest.n_words:
            if is_bracket(forest, node) and (best < 0 or gains[node] > gains[best]):
                best = node
    return best


cdef void choose_spans(Chart *chart, int cover) noexcept nogil:
    """Group the usable tags and brackets by span, and list the spans from each word."""
    cdef const Forest *source = chart.source
    cdef int n_words = source.n_words, n_spans = n_words, node, number, begin, end, i
    cdef hf_index spans = hf_index_new(chart.arena, source.n_nodes // 2)
    cdef int *ending = filled_ints(chart.arena, n_words + 1, -1)
    cdef int *best_tag = filled_ints(chart.arena, n_words, -1)
    chart.kept = <uint8_t *>hf_zeroed(chart.arena, source.n_nodes, 1)
    chart.spans = <Span *>hf_allocate(chart.arena, n_words + source.n_nodes, sizeof(Span))
    chart.lower = new_ints(chart.arena, source.n_nodes)
    chart.longest = new_ints(chart.arena, n_words)
    for i in range(n_words):
        chart.spans[i], chart.longest[i] = Span(i, i + 1, -1, -1, -1, False), i
    for node in range(source.n_nodes):
        begin = source.nodes[node].begin
        if is_preterminal(source, node) and (
            best_tag[begin] < 0 or chart.gains[node] > chart.gains[best_tag[begin]]
        ):
            best_tag[begin] = node
    for node in range(source.n_nodes):
        begin, end = source.nodes[node].begin, source.nodes[node].end
        if is_preterminal(source, node):
            if chart.single and node != best_tag[begin]:
                continue
            add_edge(chart.arena, chart.forest, node, NULL, 0)
        elif not is_bracket(source, node) or (
            chart.single and not chart.gains[node] > 0 and node != cover
        ):
            continue
        number = begin
        if end - begin > 1:
            number = hf_intern(chart.arena, &spans, hf_key(begin, end), n_spans)
        if number == n_spans:
            chart.spans[number], ending[end] = Span(begin, end, -1, -1, ending[end], False), number
            n_spans += 1
        chart.kept[node] = True
        chart.lower[node], chart.spans[number].top = chart.spans[number].top, node
    for end in range(n_words + 1):  # move each span from the list of its end to that of its start
        while ending[end] >= 0:
            number, begin = ending[end], chart.spans[ending[end]].begin
            ending[end] = chart.spans[number].shorter
            chart.spans[number].shorter, chart.longest[begin] = chart.longest[begin], number
    mark_certain(chart, n_spans)
    for number in range(n_words, n_words if chart.single else n_spans):
        node = chart.spans[number].top
        while node >= 0 and not chart.gains[node] > 0:
            node = chart.lower[node]
        chart.spans[number].certain &= node >= 0


cdef void mark_certain(Chart *chart, int n_spans) noexcept nogil:
    """Sweep left to right with a stack of open spans. One that ends while a later one is still
    open crosses that one."""
    cdef int *stack = new_ints(chart.arena, n_spans)
    cdef int *n_ending = filled_ints(chart.arena, chart.source.n_words + 1, 0)
    cdef int size = 0, position, number, at, kept
    cdef bint crossed
    for position in range(chart.source.n_words):
        number = chart.longest[position]
        while number >= 0:
            chart.spans[number].certain, stack[size] = True, number
            n_ending[chart.spans[number].end] += 1
            size, number = size + 1, chart.spans[number].shorter
        at, crossed = size, False
        while n_ending[position + 1] > 0:
            at -= 1
            if chart.spans[stack[at]].end == position + 1:
                n_ending[position + 1] -= 1
            else:
                crossed = True
            if crossed:
                chart.spans[stack[at]].certain = False
        kept = at
        for number in range(at, size):
            if chart.spans[stack[number]].end > position + 1:
                stack[kept] = stack[number]
                kept += 1
        size = kept


cdef inline void schedule(Chart *chart, int node) noexcept nogil:
    hf_reserve(chart.arena, chart.agenda, chart.agenda_capacity, chart.n_agenda + 1)
    chart.agenda[chart.n_agenda] = node
    chart.n_agenda += 1


cdef int item_of(Chart *chart, int number, bint tags_too) noexcept nogil:
    cdef Span *span = &chart.spans[number]
    cdef int node = span.top
    if span.item >= 0:
        return span.item
    if chart.lower[node] < 0:
        span.item = node
    else:
        span.item = add_node(chart.arena, chart.forest, chart.hidden, span.begin, span.end)
    while node >= 0:
        if not is_preterminal(chart.source, node):
            schedule(chart, node)
        if node != span.item and (tags_too or not is_preterminal(chart.source, node)):
            add_edge(chart.arena, chart.forest, span.item, &node, 1)
        node = chart.lower[node]
    return span.item


cdef int sequence_of(Chart *chart, int begin, int end) noexcept nogil:
    cdef int number = chart.longest[begin], node
    while chart.spans[number].end > end:
        number = chart.spans[number].shorter
    if chart.spans[number].end == end and (
        chart.single and chart.spans[number].certain or end == begin + 1
    ):
        return item_of(chart, number, True)
    node = hf_intern(chart.arena, &chart.sequences, hf_key(begin, end), chart.forest.n_nodes)
    if node == chart.forest.n_nodes:
        schedule(chart, add_node(chart.arena, chart.forest, chart.hidden, begin, end))
    return node


cdef void expand(Chart *chart, int node) noexcept nogil:
    """Add the hyperedges of a bracket or a sequence: a first child, then the rest."""
    cdef int begin = chart.forest.nodes[node].begin, end = chart.forest.nodes[node].end
    cdef bint is_sequence = node >= chart.source.n_nodes
    cdef int number = chart.longest[begin], passed = 0
    cdef int tails[2]
    cdef const Span *span
    if not is_sequence:
        add_unary_edges(chart, node)
    while number >= 0:
        span = &chart.spans[number]
        if span.end < end or (span.end == end and is_sequence):
            tails[0] = item_of(chart, number, True)
            if span.end < end:
                tails[1] = sequence_of(chart, span.end, end)
            add_edge(chart.arena, chart.forest, node, tails, 1 + (span.end < end))
            passed += span.certain
            if 1 << passed > chart.k:
                break
        number = span.shorter


cdef inline int chain_below(const Chart *chart, int edge) noexcept nogil:
    if chart.source.edges[edge].arity != 1:
        return -1
    return chart.chain[tails_of(chart.source, edge)[0]]


cdef void link_chains(Chart *chart) noexcept nogil:
    """Any bracket of a unary chain may be left out, though the best tree keeps those that gain."""
    cdef int node, edge, below, choice
    cdef const Node *n
    chart.chain = new_ints(chart.arena, chart.source.n_nodes)
    for node in range(root_of(chart.source)):
        n, choice = &chart.source.nodes[node], -1
        chart.chain[node] = node if chart.kept[node] else -1
        if is_preterminal(chart.source, node):
            chart.chain[node] = -1
        elif not (chart.single and chart.kept[node] and chart.gains[node] > 0):
            for edge in range(n.first_edge, n.end_edge):
                below = chain_below(chart, edge)
                if below < 0:
                    continue
                if choice < 0:
                    choice = add_node(chart.arena, chart.forest, chart.hidden, n.begin, n.end)
                    chart.chain[node] = choice
                    if chart.kept[node]:
                        add_edge(chart.arena, chart.forest, choice, &node, 1)
                add_edge(chart.arena, chart.forest, choice, &below, 1)


cdef void add_unary_edges(Chart *chart, int node) noexcept nogil:
    cdef const Forest *source = chart.source
    cdef int edge, below
    for edge in range(source.nodes[node].first_edge, source.nodes[node].end_edge):
        below = chain_below(chart, edge)
        if below >= 0:
            add_edge(chart.arena, chart.forest, node, &below, 1)
    if source.nodes[node].end - source.nodes[node].begin == 1:
        below = chart.spans[source.nodes[node].begin].top
        while below >= 0:
            if is_preterminal(source, below):
                add_edge(chart.arena, chart.forest, node, &below, 1)
            below = chart.lower[below]
