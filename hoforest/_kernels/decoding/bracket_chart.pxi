# All trees that can be made of a forest's brackets, as a forest (Sagae and Lavie, 2006).
#
# Any brackets that do not cross may be combined, so the tree need not be in the forest they came
# from. Two share a span only where the forest has one above the other. Hidden nodes stand for
# "some children from here to there", and each tree has one derivation. Only what the root needs
# is built; where one tree is wanted, a bracket that gains and crosses no other is simply taken,
# which leaves about one hyperedge per node.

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
    const int *likeliest  # by node: a hyperedge
    bint single
    uint8_t *kept
    Span *spans
    int *longest  # by position: a span
    int *lower    # by node
    hf_index sequences
    int *agenda
    int n_agenda, agenda_capacity, hidden


cdef Arranged bracket_chart(
    hf_arena *arena, const Forest *source, const double *gains, const double *posteriors,
    bint single
) noexcept nogil:
    """`gains` is by node, `posteriors` by hyperedge. If `single`, only the best tree must be in."""
    cdef Chart chart
    cdef int node, root = root_of(source)
    cdef int *likeliest = new_ints(arena, source.n_nodes)
    cdef const Node *n
    memset(&chart, 0, sizeof(chart))
    chart.arena, chart.source, chart.gains, chart.single = arena, source, gains, single
    chart.forest, chart.likeliest = forest_like(arena, source), likeliest
    chart.hidden = add_label(arena, chart.forest, text_of(""))
    chart.sequences = hf_index_new(arena, source.n_words)
    node = source.n_nodes + 2 * source.n_words
    reserve_forest(arena, chart.forest, node, node, 2 * node)
    for node in range(source.n_nodes):
        n = &source.nodes[node]
        add_node(arena, chart.forest, n.label, n.begin, n.end)
        likeliest[node] = highest(posteriors, n.first_edge, n.end_edge)

    # A sentence keeps a phrase over all of it, however unsure its label, if most trees have one.
    cdef int cover = covering_bracket(source, gains, posteriors)
    choose_spans(&chart, cover)
    if cover >= 0:
        node = item_of(&chart, chart.longest[0], False)
    else:
        node = sequence_of(&chart, 0, source.n_words)
    add_edge(arena, chart.forest, root, &node, 1)
    while chart.n_agenda > 0:
        chart.n_agenda -= 1
        expand(&chart, chart.agenda[chart.n_agenda])
    return arrange(arena, chart.forest, root, NULL)


cdef inline int highest(const double *values, int start, int stop) noexcept nogil:
    cdef int i, best = start
    for i in range(start + 1, stop):
        if values[i] > values[best]:
            best = i
    return best


cdef int covering_bracket(
    const Forest *forest, const double *gains, const double *posteriors
) noexcept nogil:
    cdef int edge, node, best = -1
    cdef double total = 0
    for edge in range(forest.nodes[root_of(forest)].first_edge, forest.n_edges):
        node = tails_of(forest, edge)[0]
        if forest.edges[edge].arity == 1 and is_bracket(forest, node):
            total += posteriors[edge]
            if best < 0 or gains[node] > gains[best]:
                best = node
    return best if total > 0.5 else -1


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
    if chart.single:
        mark_certain(chart, n_spans)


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
    if chart.spans[number].end == end and (chart.spans[number].certain or end == begin + 1):
        return item_of(chart, number, True)
    node = hf_intern(chart.arena, &chart.sequences, hf_key(begin, end), chart.forest.n_nodes)
    if node == chart.forest.n_nodes:
        schedule(chart, add_node(chart.arena, chart.forest, chart.hidden, begin, end))
    return node


cdef void expand(Chart *chart, int node) noexcept nogil:
    """Add the hyperedges of a bracket or a sequence: a first child, then the rest."""
    cdef int begin = chart.forest.nodes[node].begin, end = chart.forest.nodes[node].end
    cdef bint is_sequence = node >= chart.source.n_nodes
    cdef int number = chart.longest[begin]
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
            if span.certain:
                break
        number = span.shorter


cdef void add_unary_edges(Chart *chart, int node) noexcept nogil:
    cdef const Forest *source = chart.source
    cdef int edge, step, below
    for edge in range(source.nodes[node].first_edge, source.nodes[node].end_edge):
        step = edge
        while source.edges[step].arity == 1:
            below = tails_of(source, step)[0]
            if chart.kept[below] and not is_preterminal(source, below):
                add_edge(chart.arena, chart.forest, node, &below, 1)
                break
            step = chart.likeliest[below]
    if source.nodes[node].end - source.nodes[node].begin == 1:
        below = chart.spans[source.nodes[node].begin].top
        while below >= 0:
            if is_preterminal(source, below):
                add_edge(chart.arena, chart.forest, node, &below, 1)
            below = chart.lower[below]
