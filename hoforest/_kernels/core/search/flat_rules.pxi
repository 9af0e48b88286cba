# A forest without hidden nodes, in which a head table sees all the children of a phrase at once.
#
# Each way through the hidden nodes under a phrase is one flat rule. Only the best few are built,
# and only those that cost the best tree at most a margin: dependencies cannot make up for more.

cdef struct NodeList:
    int node
    const NodeList *rest


cdef struct PartialRule:
    hf_rank rank  # minus its cost, if it is finished in the best way
    const NodeList *pending   # the nodes that are still to come, which may be hidden
    const NodeList *children  # those that are settled, from right to left


cdef struct Flattener:
    const Search *chart
    Forest *forest   # its nodes are those of the chart
    double *losses   # by hyperedge: against the best one of its head
    double *costs    # by node: to the best tree, of having it; infinite until some rule does
    int *tails
    PartialRule *heap
    int heap_size, heap_capacity, arrivals


cdef Arranged flat_rules(const Search *chart, int most_rules, double margin) noexcept nogil:
    cdef hf_arena *arena = chart.arena
    cdef const Forest *old = chart.forest
    cdef double *inside = zero_doubles(arena, old.n_nodes)
    cdef Flattener f = Flattener(
        chart, forest_like(arena, old), zero_doubles(arena, old.n_edges),
        zero_doubles(arena, old.n_nodes), new_ints(arena, old.n_words), NULL, 0, 0, 0
    )
    cdef int i, root = root_of(old)
    viterbi(arena, old, chart.edge_scores, inside)
    for i in range(old.n_edges):
        f.losses[i] = inside[old.edges[i].head] - inside_of_edge(old, i, chart.edge_scores, inside)
    reserve_forest(arena, f.forest, old.n_nodes, old.n_edges, old.n_tails)
    for i in range(old.n_nodes):
        add_node(arena, f.forest, old.nodes[i].label, old.nodes[i].begin, old.nodes[i].end)
        f.costs[i] = 0 if i == root else INFINITY
    for i in range(root, -1, -1):
        if f.costs[i] < INFINITY:
            add_flat_rules(&f, i, most_rules, max(margin - f.costs[i], 0.0))
    return arrange(arena, f.forest, root, NULL)


cdef inline const NodeList *prepend(hf_arena *arena, int node, const NodeList *rest) noexcept nogil:
    cdef NodeList *first = <NodeList *>hf_allocate(arena, 1, sizeof(NodeList))
    first[0] = NodeList(node, rest)
    return first


cdef inline PartialRule with_edge(Flattener *f, PartialRule rule, int edge) noexcept nogil:
    cdef int i
    rule.rank.score -= f.losses[edge]
    for i in range(f.chart.forest.edges[edge].arity - 1, -1, -1):
        rule.pending = prepend(f.chart.arena, tails_of(f.chart.forest, edge)[i], rule.pending)
    return rule


cdef void take_best_edge(Flattener *f, PartialRule *rule, int node, double budget) noexcept nogil:
    """Every other hyperedge of the node starts a rule for later (Eppstein, 1998). Ties are common
    between the labels of a chain. Under a hidden node, the last hyperedge wins one."""
    cdef const Node *n = &f.chart.forest.nodes[node]
    cdef bint is_hidden = label_of(f.forest, node).size == 0
    cdef PartialRule other
    cdef int i, edge, best = -1
    for i in range(n.first_edge, n.end_edge):
        edge = n.first_edge + n.end_edge - 1 - i if is_hidden else i
        if best < 0 and not f.losses[edge] > 0:
            best = edge
        elif f.losses[edge] - rule.rank.score <= budget:
            other, f.arrivals = with_edge(f, rule[0], edge), f.arrivals + 1
            other.rank.order = f.arrivals
            hf_heap_push(f.chart.arena, f.heap, f.heap_size, f.heap_capacity, &other)
    rule[0] = with_edge(f, rule[0], best)


cdef void add_flat_rules(Flattener *f, int head, int most_rules, double budget) noexcept nogil:
    cdef PartialRule rule = PartialRule(hf_rank(0, 0), NULL, NULL)
    cdef int node, at
    f.heap_size = 0
    take_best_edge(f, &rule, head, budget)
    for _ in range(most_rules):
        while rule.pending != NULL:
            node, rule.pending = rule.pending.node, rule.pending.rest
            if label_of(f.forest, node).size > 0:
                rule.children = prepend(f.chart.arena, node, rule.children)
            else:
                take_best_edge(f, &rule, node, budget)
        at = f.forest.n_words
        while rule.children != NULL:
            node, rule.children = rule.children.node, rule.children.rest
            f.costs[node] = min(f.costs[node], f.costs[head] - rule.rank.score)
            at -= 1
            f.tails[at] = node
        add_edge(f.chart.arena, f.forest, head, f.tails + at, f.forest.n_words - at)
        if f.heap_size == 0:
            break
        hf_heap_pop(f.heap, f.heap_size, &rule)
