# The best flat rules of each surviving span, found lazily, and the hypergraph that they make.


cdef void offer(Chart *c, Cell *cell, double best, int split, int left, int right) noexcept nogil:
    """Put a candidate rule on the span's heap, unless no threshold could let it through."""
    cdef Siblings candidate = Siblings(best, 0, 0, split, left, right)
    cdef Py_ssize_t hole = cell.heap.size
    if best == -INFINITY or not best - cell.body >= c.log_threshold:
        return
    if append(c, &cell.heap, &candidate, sizeof(Siblings)):
        while hole and entry(&cell.heap, (hole - 1) // 2).best < best:
            entry(&cell.heap, hole)[0] = entry(&cell.heap, (hole - 1) // 2)[0]
            hole = (hole - 1) // 2
        entry(&cell.heap, hole)[0] = candidate


cdef Siblings pop(Vector *heap) noexcept nogil:
    cdef Siblings top = entry(heap, 0)[0], last = entry(heap, heap.size - 1)[0]
    cdef Py_ssize_t hole = 0, child = 1
    heap.size -= 1
    while child < heap.size:
        child += child + 1 < heap.size and entry(heap, child + 1).best > entry(heap, child).best
        if entry(heap, child).best <= last.best:
            break
        entry(heap, hole)[0] = entry(heap, child)[0]
        hole, child = child, 2 * child + 1
    entry(heap, hole)[0] = last
    return top


cdef void offer_pair(Chart *c, int start, int split, int end, int left, int right) noexcept nogil:
    cdef Siblings *first = piece(c, start, split, left)
    cdef Siblings *second = piece(c, split, end, right)
    if first and second:
        offer(c, cell_at(c, start, end), first.best + second.best, split, left, right)


cdef Siblings *rule(Chart *c, int start, int end, int rank) noexcept nogil:
    """Return the span's rule of this rank, or NULL. The span's next rule may move it.

    Candidates leave the heap best first, so the first binarisation of a rule is its best.
    """
    cdef Cell *cell = cell_at(c, start, end)
    cdef Siblings found
    cdef Siblings *first
    cdef Siblings *second
    cdef int split, earlier
    if not cell.started:
        cell.started = True
        if end - start == 1:
            found = Siblings(0, 0, 0, 0, 0, 0)
            append(c, &cell.rules, &found, sizeof(Siblings))
        for split in range(start + 1, end):
            offer(c, cell, c.viterbi[at(c, start, split)] + c.viterbi[at(c, end, split)],
                  split, 0, 0)
    while cell.rules.size <= rank:
        if cell.pending:
            found, cell.pending = cell.popped, False
            offer_pair(c, start, found.split, end, found.left, found.right + 1)
            if found.right == 0:
                offer_pair(c, start, found.split, end, found.left + 1, 0)
        if cell.heap.size == 0 or c.exhausted:
            return NULL
        found = pop(&cell.heap)
        first = piece(c, start, found.split, found.left)
        second = piece(c, found.split, end, found.right)
        if not (first and second):
            return NULL
        found.empties, found.key = first.empties + second.empties, first.key + second.key
        cell.popped, cell.pending = found, True
        for earlier in range(cell.rules.size):
            if entry(&cell.rules, earlier).key == found.key:
                break
        else:
            append(c, &cell.rules, &found, sizeof(Siblings))
    return entry(&cell.rules, rank)


cdef Siblings *piece(Chart *c, int start, int end, int rank) noexcept nogil:
    """Merge the span's items with its rules under the empty label; return this rank, or NULL."""
    cdef Cell *cell = cell_at(c, start, end)
    cdef Siblings found
    cdef Siblings *bare
    cdef double labelled
    while cell.pieces.size <= rank:
        labelled, bare = -INFINITY, NULL
        if cell.next_item < cell.last_item:
            labelled = item_at(c, cell.next_item).score + cell.body
        if cell.empty + cell.body > labelled:
            bare = rule(c, start, end, cell.next_rule)
        if bare and cell.empty + bare.best > labelled:
            found = Siblings(
                cell.empty + bare.best, cell.empty + bare.empties, bare.key, 0, -1, cell.next_rule
            )
            cell.next_rule += 1
        elif labelled > -INFINITY:
            found = Siblings(labelled, 0, hf_mix(hf_mix(0, cell.next_item + 1), 0), 0,
                             cell.next_item, 0)
            cell.next_item += 1
        else:
            return NULL
        if not append(c, &cell.pieces, &found, sizeof(Siblings)):
            return NULL
    return entry(&cell.pieces, rank)


cdef void add_node(Chart *c, int symbol, int start, int end) noexcept nogil:
    cdef Node node = Node(symbol, start, end)
    append(c, &c.nodes, &node, sizeof(Node))


cdef void add_edge(Chart *c, int head, Py_ssize_t arity, double score) noexcept nogil:
    cdef Edge edge = Edge(score, head, <int32_t>arity)
    append(c, &c.edges, &edge, sizeof(Edge))


cdef int add_tail(Chart *c, int32_t node) noexcept nogil:
    return append(c, &c.tails, &node, sizeof(int32_t))


cdef int add_rule_tails(Chart *c, int start, int end, Siblings *found) noexcept nogil:
    if end - start == 1:
        return add_tail(c, start)
    cdef int arity = add_piece_tails(c, start, found.split, found.left)
    return arity + add_piece_tails(c, found.split, end, found.right)


cdef int add_piece_tails(Chart *c, int start, int end, int rank) noexcept nogil:
    """Write a piece's nodes as tails and count them. An item joins the agenda at its first use."""
    cdef Cell *cell = cell_at(c, start, end)
    cdef Siblings *found = entry(&cell.pieces, rank)
    if found.left < 0:
        return add_rule_tails(c, start, end, entry(&cell.rules, found.right))
    cdef Item *item = item_at(c, found.left)
    cdef int symbol
    if item.node == 0:
        item.node = <int>c.nodes.size
        for symbol in range(c.chains[item.label], c.chains[item.label + 1]):
            add_node(c, symbol, start, end)
        append(c, &c.agenda, &item, sizeof(Item *))
    return add_tail(c, item.node)


cdef void add_item_edges(Chart *c, Item *item) noexcept nogil:
    """Link the item's chain. The rules at its foot carry the score of its label."""
    cdef int node, rank, foot = item.node + c.chains[item.label + 1] - c.chains[item.label] - 1
    cdef double body = cell_at(c, item.start, item.end).body
    cdef Siblings *found
    for node in range(item.node, foot):
        add_edge(c, node, add_tail(c, node + 1), 0)
    for rank in range(c.max_rules):
        found = rule(c, item.start, item.end, rank)
        if not found or rank and found.best - body + item.log_posterior < c.log_threshold:
            break
        add_edge(
            c, foot, add_rule_tails(c, item.start, item.end, found), item.score + found.empties
        )


cdef void build_hypergraph(Chart *c) noexcept nogil:
    """Work down from the root, whose rules are the pieces of the whole sentence."""
    cdef int word, rank
    cdef Siblings *found
    if c.exhausted:
        return
    for word in range(c.words):
        add_node(c, -1, word, word + 1)
    add_node(c, -1, 0, c.words)
    for rank in range(c.max_rules):
        found = piece(c, 0, c.words, rank)
        if not found or found.best - c.viterbi[c.words] < c.log_threshold:
            break
        add_edge(c, c.words, add_piece_tails(c, 0, c.words, rank), found.empties)
    while c.agenda.size and not c.exhausted:
        c.agenda.size -= 1
        add_item_edges(c, (<Item **>c.agenda.data)[c.agenda.size])
