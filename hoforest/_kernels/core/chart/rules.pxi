# The best flat rules of each surviving span, found lazily, and the hypergraph that they make.


cdef inline void add_siblings(SpanChart *c, SiblingList *entries, Siblings found) noexcept nogil:
    hf_reserve(c.arena, entries.items, entries.capacity, entries.size + 1)
    entries.items[entries.size] = found
    entries.size += 1


cdef void offer_rule(
    SpanChart *c, SpanCell *cell, double best, int split, int left, int right
) noexcept nogil:
    """Put a candidate rule on the span's heap, unless no threshold could let it through."""
    cdef Siblings candidate = Siblings(hf_rank(best, 0), 0, 0, split, left, right)
    if best > -INFINITY and best - cell.body >= c.log_threshold:
        hf_heap_push(c.arena, cell.heap.items, cell.heap.size, cell.heap.capacity, &candidate)


cdef void offer_pieces(
    SpanChart *c, int start, int split, int end, int left, int right
) noexcept nogil:
    cdef Siblings *first = nth_piece(c, start, split, left)
    cdef Siblings *second = nth_piece(c, split, end, right)
    if first and second:
        offer_rule(
            c, cell_of_span(c, start, end), first.rank.score + second.rank.score, split, left, right
        )


cdef Siblings *nth_rule(SpanChart *c, int start, int end, int rank) noexcept nogil:
    """Return the span's rule of this rank, or NULL. The span's next rule may move it.

    Candidates leave the heap best first, so the first binarisation of a rule is its best.
    """
    cdef SpanCell *cell = cell_of_span(c, start, end)
    cdef Siblings found
    cdef Siblings *first
    cdef Siblings *second
    cdef int split, earlier
    if not cell.started:
        cell.started = True
        if end - start == 1:
            add_siblings(c, &cell.rules, Siblings(hf_rank(0, 0), 0, 0, 0, 0, 0))
        for split in range(start + 1, end):
            offer_rule(
                c, cell, c.viterbi[span_at(c, start, split)] + c.viterbi[span_at(c, end, split)],
                split, 0, 0
            )
    while cell.rules.size <= rank:
        if cell.pending:
            found, cell.pending = cell.popped, False
            offer_pieces(c, start, found.split, end, found.left, found.right + 1)
            if found.right == 0:
                offer_pieces(c, start, found.split, end, found.left + 1, 0)
        if cell.heap.size == 0:
            return NULL
        hf_heap_pop(cell.heap.items, cell.heap.size, &found)
        first = nth_piece(c, start, found.split, found.left)
        second = nth_piece(c, found.split, end, found.right)
        if not (first and second):
            return NULL
        found.empties, found.key = first.empties + second.empties, first.key + second.key
        cell.popped, cell.pending = found, True
        for earlier in range(cell.rules.size):
            if cell.rules.items[earlier].key == found.key:
                break
        else:
            add_siblings(c, &cell.rules, found)
    return &cell.rules.items[rank]


cdef Siblings *nth_piece(SpanChart *c, int start, int end, int rank) noexcept nogil:
    """Merge the span's items with its rules under the empty label; return this rank, or NULL."""
    cdef SpanCell *cell = cell_of_span(c, start, end)
    cdef Siblings found
    cdef Siblings *bare
    cdef double labelled
    while cell.pieces.size <= rank:
        labelled, bare = -INFINITY, NULL
        if cell.next_item < cell.last_item:
            labelled = c.items[cell.next_item].score + cell.body
        if cell.empty + cell.body > labelled:
            bare = nth_rule(c, start, end, cell.next_rule)
        if bare and cell.empty + bare.rank.score > labelled:
            found = Siblings(
                hf_rank(cell.empty + bare.rank.score, 0), cell.empty + bare.empties, bare.key, 0,
                -1, cell.next_rule
            )
            cell.next_rule += 1
        elif labelled > -INFINITY:
            found = Siblings(
                hf_rank(labelled, 0), 0, hf_mix(hf_mix(0, cell.next_item + 1), 0), 0,
                cell.next_item, 0
            )
            cell.next_item += 1
        else:
            return NULL
        add_siblings(c, &cell.pieces, found)
    return &cell.pieces.items[rank]


cdef void add_chart_node(SpanChart *c, int symbol, int start, int end) noexcept nogil:
    hf_reserve(c.arena, c.nodes, c.node_capacity, c.n_nodes + 1)
    c.nodes[c.n_nodes] = ChartNode(symbol, start, end)
    c.n_nodes += 1


cdef void add_chart_edge(SpanChart *c, int head, int arity, double score) noexcept nogil:
    hf_reserve(c.arena, c.edges, c.edge_capacity, c.n_edges + 1)
    c.edges[c.n_edges] = ChartEdge(score, head, arity)
    c.n_edges += 1


cdef int add_chart_tail(SpanChart *c, int node) noexcept nogil:
    """Returns 1, the number of tails that it adds."""
    hf_reserve(c.arena, c.tails, c.tail_capacity, c.n_tails + 1)
    c.tails[c.n_tails] = node
    c.n_tails += 1
    return 1


cdef int add_rule_tails(SpanChart *c, int start, int end, Siblings *found) noexcept nogil:
    if end - start == 1:
        return add_chart_tail(c, start)
    cdef int arity = add_piece_tails(c, start, found.split, found.left)
    return arity + add_piece_tails(c, found.split, end, found.right)


cdef int add_piece_tails(SpanChart *c, int start, int end, int rank) noexcept nogil:
    """Write a piece's nodes as tails and count them. An item joins the agenda at its first use."""
    cdef SpanCell *cell = cell_of_span(c, start, end)
    cdef Siblings *found = &cell.pieces.items[rank]
    if found.left < 0:
        return add_rule_tails(c, start, end, &cell.rules.items[found.right])
    cdef SpanItem *item = &c.items[found.left]
    cdef int symbol
    if item.node == 0:
        item.node = c.n_nodes
        for symbol in range(c.chains[item.label], c.chains[item.label + 1]):
            add_chart_node(c, symbol, start, end)
        hf_reserve(c.arena, c.agenda, c.agenda_capacity, c.n_agenda + 1)
        c.agenda[c.n_agenda] = item
        c.n_agenda += 1
    return add_chart_tail(c, item.node)


cdef void add_item_edges(SpanChart *c, SpanItem *item) noexcept nogil:
    """Link the item's chain. The rules at its foot carry the score of its label."""
    cdef int node, rank, foot = item.node + c.chains[item.label + 1] - c.chains[item.label] - 1
    cdef double body = cell_of_span(c, item.start, item.end).body
    cdef Siblings *found
    for node in range(item.node, foot):
        add_chart_edge(c, node, add_chart_tail(c, node + 1), 0)
    for rank in range(c.max_rules):
        found = nth_rule(c, item.start, item.end, rank)
        if not found or rank and found.rank.score - body + item.log_posterior < c.log_threshold:
            break
        add_chart_edge(
            c, foot, add_rule_tails(c, item.start, item.end, found), item.score + found.empties
        )


cdef void build_hypergraph(SpanChart *c) noexcept nogil:
    """Work down from the root, whose rules are the pieces of the whole sentence."""
    cdef int word, rank
    cdef Siblings *found
    for word in range(c.words):
        add_chart_node(c, -1, word, word + 1)
    add_chart_node(c, -1, 0, c.words)
    for rank in range(c.max_rules):
        found = nth_piece(c, 0, c.words, rank)
        if not found or found.rank.score - c.viterbi[c.words] < c.log_threshold:
            break
        add_chart_edge(c, c.words, add_piece_tails(c, 0, c.words, rank), found.empties)
    while c.n_agenda > 0:
        c.n_agenda -= 1
        add_item_edges(c, c.agenda[c.n_agenda])
