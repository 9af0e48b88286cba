# The best flat rules of each surviving span, found lazily, and the hypergraph that they make.
#
# A rule waits for its pieces, and a piece for a rule, on a stack in the arena: a sentence may have
# more words than a host's thread has room for calls.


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


cdef inline SiblingList *list_of(SpanChart *c, Wanted wanted) noexcept nogil:
    cdef SpanCell *cell = cell_of_span(c, wanted.start, wanted.end)
    return &cell.rules if wanted.is_rule else &cell.pieces


cdef inline Siblings *wanted_entry(SpanChart *c, Wanted wanted) noexcept nogil:
    """NULL if it has not been found. The next entry of its list may move it."""
    cdef SiblingList *entries = list_of(c, wanted)
    return &entries.items[wanted.rank] if wanted.rank < entries.size else NULL


cdef inline void push_wanted(SpanChart *c, Wanted wanted) noexcept nogil:
    hf_reserve(c.arena, c.wanted, c.wanted_capacity, c.n_wanted + 1)
    c.wanted[c.n_wanted] = wanted
    c.n_wanted += 1


cdef inline bint must_wait(SpanChart *c, Wanted wanted) noexcept nogil:
    """Whether it has yet to be looked for. If so, it goes on the stack."""
    cdef SiblingList *entries = list_of(c, wanted)
    if wanted.rank < entries.size or entries.is_whole:
        return False
    push_wanted(c, wanted)
    return True


cdef inline Wanted nth_piece(int start, int end, int rank) noexcept nogil:
    return Wanted(start, end, rank, False)


cdef inline Wanted nth_rule(int start, int end, int rank) noexcept nogil:
    return Wanted(start, end, rank, True)


cdef void offer_pieces(SpanChart *c, Wanted left, Wanted right) noexcept nogil:
    cdef Siblings *first = wanted_entry(c, left)
    cdef Siblings *second = wanted_entry(c, right)
    if first and second:
        offer_rule(
            c, cell_of_span(c, left.start, right.end), first.rank.score + second.rank.score,
            left.end, left.rank, right.rank
        )


cdef void start_rules(SpanChart *c, SpanCell *cell, int start, int end) noexcept nogil:
    cdef int split
    cell.started = True
    if end - start == 1:
        add_siblings(c, &cell.rules, Siblings(hf_rank(0, 0), 0, 0, 0, 0, 0))
    for split in range(start + 1, end):
        offer_rule(
            c, cell, c.viterbi[span_at(c, start, split)] + c.viterbi[span_at(c, end, split)],
            split, 0, 0
        )


cdef void seek_rule(SpanChart *c, int start, int end) noexcept nogil:
    """Take one step towards the span's next rule, unless that must wait for a piece.

    Candidates leave the heap best first, so the first binarisation of a rule is its best.
    """
    cdef SpanCell *cell = cell_of_span(c, start, end)
    cdef Siblings found = cell.popped
    cdef Wanted left, right
    cdef int earlier
    if not cell.started:
        start_rules(c, cell, start, end)
        return
    if cell.pending:
        left = nth_piece(start, found.split, found.left + 1)
        right = nth_piece(found.split, end, found.right + 1)
        if must_wait(c, right) or (found.right == 0 and must_wait(c, left)):
            return
        cell.pending = False
        offer_pieces(c, nth_piece(start, found.split, found.left), right)
        if found.right == 0:
            offer_pieces(c, left, nth_piece(found.split, end, 0))
    if cell.heap.size == 0:
        cell.rules.is_whole = True
        return
    found = cell.heap.items[0]
    left = nth_piece(start, found.split, found.left)
    right = nth_piece(found.split, end, found.right)
    if must_wait(c, left) or must_wait(c, right):
        return
    hf_heap_pop(cell.heap.items, cell.heap.size, &found)
    cdef Siblings *first = wanted_entry(c, left)
    cdef Siblings *second = wanted_entry(c, right)
    if not (first and second):
        return
    found.empties, found.key = first.empties + second.empties, first.key + second.key
    cell.popped, cell.pending = found, True
    for earlier in range(cell.rules.size):
        if cell.rules.items[earlier].key == found.key:
            return
    add_siblings(c, &cell.rules, found)


cdef void seek_piece(SpanChart *c, int start, int end) noexcept nogil:
    """Likewise. The pieces merge the span's items with its rules under the empty label."""
    cdef SpanCell *cell = cell_of_span(c, start, end)
    cdef Siblings *bare = NULL
    cdef double labelled = -INFINITY
    if cell.next_item < cell.last_item:
        labelled = c.items[cell.next_item].score + cell.body
    if cell.empty + cell.body > labelled:
        if must_wait(c, nth_rule(start, end, cell.next_rule)):
            return
        bare = wanted_entry(c, nth_rule(start, end, cell.next_rule))
    if bare and cell.empty + bare.rank.score > labelled:
        add_siblings(c, &cell.pieces, Siblings(
            hf_rank(cell.empty + bare.rank.score, 0), cell.empty + bare.empties, bare.key, 0, -1,
            cell.next_rule
        ))
        cell.next_rule += 1
    elif labelled > -INFINITY:
        add_siblings(c, &cell.pieces, Siblings(
            hf_rank(labelled, 0), 0, hf_mix(hf_mix(0, cell.next_item + 1), 0), 0, cell.next_item, 0
        ))
        cell.next_item += 1
    else:
        cell.pieces.is_whole = True


cdef Siblings *sought(SpanChart *c, Wanted wanted) noexcept nogil:
    """The rule or piece, or NULL if its span has no more."""
    cdef Wanted top
    push_wanted(c, wanted)
    while c.n_wanted > 0:
        c.n_wanted -= 1
        top = c.wanted[c.n_wanted]
        if must_wait(c, top):
            if top.is_rule:
                seek_rule(c, top.start, top.end)
            else:
                seek_piece(c, top.start, top.end)
    return wanted_entry(c, wanted)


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


cdef int node_of_item(SpanChart *c, SpanItem *item) noexcept nogil:
    """An item gets its nodes, and joins the agenda, at its first use."""
    cdef int symbol
    if item.node == 0:
        item.node = c.n_nodes
        for symbol in range(c.chains[item.label], c.chains[item.label + 1]):
            add_chart_node(c, symbol, item.start, item.end)
        hf_reserve(c.arena, c.agenda, c.agenda_capacity, c.n_agenda + 1)
        c.agenda[c.n_agenda] = item
        c.n_agenda += 1
    return item.node


cdef int add_tails(SpanChart *c, Wanted whole) noexcept nogil:
    """Write the nodes of a rule or a piece as tails, from left to right, and count them."""
    cdef int before = c.n_tails
    cdef Wanted part
    cdef const Siblings *found
    push_wanted(c, whole)
    while c.n_wanted > 0:
        c.n_wanted -= 1
        part = c.wanted[c.n_wanted]
        found = wanted_entry(c, part)
        if part.is_rule and part.end - part.start == 1:
            add_chart_tail(c, part.start)
        elif part.is_rule:
            push_wanted(c, nth_piece(found.split, part.end, found.right))
            push_wanted(c, nth_piece(part.start, found.split, found.left))
        elif found.left < 0:
            push_wanted(c, nth_rule(part.start, part.end, found.right))
        else:
            add_chart_tail(c, node_of_item(c, &c.items[found.left]))
    return c.n_tails - before


cdef void add_item_edges(SpanChart *c, SpanItem *item) noexcept nogil:
    """Link the item's chain. The rules at its foot carry the score of its label."""
    cdef int node, rank, foot = item.node + c.chains[item.label + 1] - c.chains[item.label] - 1
    cdef double body = cell_of_span(c, item.start, item.end).body
    cdef Siblings *found
    for node in range(item.node, foot):
        add_chart_edge(c, node, add_chart_tail(c, node + 1), 0)
    for rank in range(c.max_rules):
        found = sought(c, nth_rule(item.start, item.end, rank))
        if not found or rank and found.rank.score - body + item.log_posterior < c.log_threshold:
            break
        add_chart_edge(
            c, foot, add_tails(c, nth_rule(item.start, item.end, rank)), item.score + found.empties
        )


cdef void build_hypergraph(SpanChart *c) noexcept nogil:
    """Work down from the root, whose rules are the pieces of the whole sentence."""
    cdef int word, rank
    cdef Siblings *found
    for word in range(c.words):
        add_chart_node(c, -1, word, word + 1)
    add_chart_node(c, -1, 0, c.words)
    for rank in range(c.max_rules):
        found = sought(c, nth_piece(0, c.words, rank))
        if not found or found.rank.score - c.viterbi[c.words] < c.log_threshold:
            break
        add_chart_edge(c, c.words, add_tails(c, nth_piece(0, c.words, rank)), found.empties)
    while c.n_agenda > 0:
        c.n_agenda -= 1
        add_item_edges(c, c.agenda[c.n_agenda])
