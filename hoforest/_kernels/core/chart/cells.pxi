# A span parser's chart, on its way to a hypergraph of flat rules.
#
# A chart scores binary trees with one label on every span. Inside-outside picks the labelled spans
# to keep. Their rules then come from lazy k-best search (Huang and Chiang 2005, algorithm 3), which
# passes through empty-labelled spans and stops at labelled ones.

from cython cimport floating


cdef extern from *:
    """
    /* A term this far below the largest, in nats, is lost in rounding. */
    #define LOST_IN_ROUNDING (-37.0)
    """
    const double LOST_IN_ROUNDING


# A labelled span that passed the threshold.
cdef struct SpanItem:
    double score, log_posterior
    int label, start, end
    int node  # the top of its chain, or 0 while no rule has used it


# Siblings that cover a span. A *rule* joins the pieces of ranks `left` and `right` at `split`, or
# is the word itself. A *piece* is item `left`, or, if that is -1, rule `right` under no label.
cdef struct Siblings:
    hf_rank rank  # the score of the best subtrees with these siblings
    double empties  # the part of that score that comes from the empty labels above them
    uint64_t key  # a sum over the siblings, so that all binarisations agree
    int split, left, right


cdef struct SiblingList:
    Siblings *items
    int size, capacity
    bint is_whole  # no more will be found


cdef struct Wanted:  # a span's rule or piece of some rank
    int start, end, rank
    bint is_rule


cdef struct SpanCell:
    double label_max, label_sum  # over labels: the best score, and sum(exp(score - label_max))
    double split_max, split_sum  # likewise over split points
    double empty, posterior
    double body  # the best score below this span's label
    int best_label, best_split
    bint in_best_tree, started, pending
    int next_item, last_item, next_rule
    Siblings popped  # if `pending`, its successors have yet to join the heap
    SiblingList heap, rules, pieces


cdef struct ChartNode:
    int symbol, start, end


cdef struct ChartEdge:
    double score
    int head, arity


cdef struct ChartScores:  # by first word, last word and label
    const char *data
    Py_ssize_t strides[3]
    bint is_double


cdef struct SpanChart:
    hf_arena *arena
    ChartScores scores
    int words, labels, empty, max_rules
    double log_threshold
    SpanCell *cells
    double *inside  # both tables are symmetric, so that a span's splits are two runs of memory
    double *viterbi
    const int *chains  # label l is the symbols from chains[l] up to chains[l + 1]
    const char **symbols
    SpanItem *items
    SpanItem **agenda
    Wanted *wanted
    ChartNode *nodes
    ChartEdge *edges
    int *tails
    int n_items, n_agenda, n_wanted, n_nodes, n_edges, n_tails
    int item_capacity, agenda_capacity, wanted_capacity, node_capacity, edge_capacity, tail_capacity


cdef inline Py_ssize_t span_at(SpanChart *c, int start, int end) noexcept nogil:
    return <Py_ssize_t>start * (c.words + 1) + end


cdef inline SpanCell *cell_of_span(SpanChart *c, int start, int end) noexcept nogil:
    return c.cells + <Py_ssize_t>end * (end - 1) // 2 + start


cdef inline void store_span(
    SpanChart *c, double *table, int start, int end, double value
) noexcept nogil:
    table[span_at(c, start, end)] = table[span_at(c, end, start)] = value


cdef inline floating score_at(
    SpanChart *c, int start, int end, int label, floating _type
) noexcept nogil:
    cdef const Py_ssize_t *strides = c.scores.strides
    return (<const floating *>(
        c.scores.data + start * strides[0] + (end - 1) * strides[1] + label * strides[2]
    ))[0]
