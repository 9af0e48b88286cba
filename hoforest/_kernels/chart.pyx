"""Prune a span parser's chart to a hypergraph of flat rules.

A chart scores binary trees with one label on every span. Inside-outside picks the labelled spans
to keep. Their rules then come from lazy k-best search (Huang and Chiang 2005, algorithm 3), which
passes through empty-labelled spans and stops at labelled ones.
"""

from cython cimport floating
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

import numpy as np

from hoforest.errors import InputError


cdef extern from "text.h":
    uint64_t hf_mix(uint64_t, uint64_t) noexcept nogil

cdef extern from *:
    """
    /* A term this far below the largest, in nats, is lost in rounding. */
    #define NEGLIGIBLE (-37.0)
    """
    const double NEGLIGIBLE

ctypedef struct Vector:
    void *data
    Py_ssize_t size, capacity

# A labelled span that passed the threshold.
ctypedef struct Item:
    double score, log_posterior
    int label, start, end
    int node  # the top of its chain, or 0 while no rule has used it

# Siblings that cover a span. A *rule* joins the pieces of ranks `left` and `right` at `split`, or
# is the word itself. A *piece* is item `left`, or, if that is -1, rule `right` under no label.
ctypedef struct Siblings:
    double best  # the score of the best subtrees with these siblings
    double empties  # the part of `best` that comes from the empty labels above them
    uint64_t key  # a sum over the siblings, so that all binarisations agree
    int split, left, right

ctypedef struct Cell:
    double label_max, label_sum  # over labels: the best score, and sum(exp(score - label_max))
    double split_max, split_sum  # likewise over split points
    double empty, posterior
    double body  # the best score below this span's label
    int best_label, best_split
    bint in_best_tree, started, pending
    int next_item, last_item, next_rule
    Siblings popped  # if `pending`, its successors have yet to join the heap
    Vector heap, rules, pieces

ctypedef struct Node:
    int32_t symbol, start, end

ctypedef struct Edge:
    double score
    int32_t head, arity

ctypedef struct Chart:
    int words, empty, max_rules
    double log_threshold
    bint exhausted  # of memory
    Cell *cells
    double *inside  # both tables are symmetric, so that a span's splits are two runs of memory
    double *viterbi
    const int32_t *chains  # label l is the symbols from chains[l] up to chains[l + 1]
    Vector items, agenda, nodes, edges, tails


cdef inline Py_ssize_t at(Chart *c, int start, int end) noexcept nogil:
    return <Py_ssize_t>start * (c.words + 1) + end


cdef inline Cell *cell_at(Chart *c, int start, int end) noexcept nogil:
    return c.cells + <Py_ssize_t>end * (end - 1) // 2 + start


cdef inline void store(Chart *c, double *table, int start, int end, double value) noexcept nogil:
    table[at(c, start, end)] = table[at(c, end, start)] = value


cdef inline bint append(Chart *c, Vector *vector, const void *value, size_t size) noexcept nogil:
    cdef void *grown
    if vector.size == vector.capacity:
        grown = realloc(vector.data, (2 * vector.size + 4) * size)
        if grown == NULL:
            c.exhausted = True
            return False
        vector.data, vector.capacity = grown, 2 * vector.size + 4
    memcpy(<char *>vector.data + vector.size * size, value, size)
    vector.size += 1
    return True


cdef inline Siblings *entry(Vector *vector, Py_ssize_t rank) noexcept nogil:
    return <Siblings *>vector.data + rank


cdef inline Item *item_at(Chart *c, Py_ssize_t number) noexcept nogil:
    return <Item *>c.items.data + number


include "chart_posteriors.pxi"
include "chart_rules.pxi"


cdef void release(Chart *c) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(cell_at(c, 0, c.words + 1) - c.cells if c.cells else 0):
        free(c.cells[i].heap.data)
        free(c.cells[i].rules.data)
        free(c.cells[i].pieces.data)
    free(c.cells)
    free(c.inside)
    free(c.viterbi)
    free(c.items.data)
    free(c.agenda.data)
    free(c.nodes.data)
    free(c.edges.data)
    free(c.tails.data)


cdef tuple export(Chart *c):
    cdef Edge *edges = <Edge *>c.edges.data
    cdef int32_t *tail = <int32_t *>c.tails.data
    cdef Py_ssize_t e, widest = 1
    for e in range(c.edges.size):
        widest = max(widest, edges[e].arity)
    cdef int32_t[:, ::1] nodes = np.empty((c.nodes.size, 3), np.int32)
    cdef int32_t[::1] heads = np.empty(c.edges.size, np.int32)
    cdef int32_t[:, ::1] tails = np.full((c.edges.size, widest), -1, np.int32)
    cdef double[::1] scores = np.empty(c.edges.size)
    memcpy(&nodes[0, 0], c.nodes.data, c.nodes.size * sizeof(Node))
    for e in range(c.edges.size):
        heads[e], scores[e] = edges[e].head, edges[e].score
        memcpy(&tails[e, 0], tail, edges[e].arity * sizeof(int32_t))
        tail += edges[e].arity
    return nodes.base, heads.base, tails.base, scores.base


def prune(
    const floating[:, :, :] scores, const int32_t[::1] chains, int empty, double threshold,
    int max_rules,
):
    """Return the nodes, heads, tails and edge scores of a chart indexed by first and last word.

    A node is (symbol, start, end). The preterminals come first and then the root, with symbol -1.
    `empty` is the number of the empty label, or -1.
    """
    cdef Chart chart = Chart(
        words=scores.shape[0], empty=empty, max_rules=max_rules, log_threshold=log(threshold),
        exhausted=False, cells=NULL, inside=NULL, viterbi=NULL, chains=&chains[0],
        items=Vector(NULL, 0, 0), agenda=Vector(NULL, 0, 0), nodes=Vector(NULL, 0, 0),
        edges=Vector(NULL, 0, 0), tails=Vector(NULL, 0, 0),
    )
    cdef Chart *c = &chart
    cdef size_t fences = c.words + 1
    cdef Node fault
    cdef bint sound
    try:
        c.cells = <Cell *>calloc(fences * c.words // 2, sizeof(Cell))
        c.inside = <double *>calloc(fences * fences, sizeof(double))
        c.viterbi = <double *>calloc(fences * fences, sizeof(double))
        if not (c.cells and c.inside and c.viterbi):
            raise MemoryError()
        with nogil:
            sound = sum_labels(c, scores, &fault)
            if sound:
                inside(c)
        if not sound:
            raise InputError(
                f"the chart holds NaN or +inf for the span from {fault.start} to {fault.end}"
            )
        if c.viterbi[c.words] == -INFINITY:
            raise InputError("every tree of the chart has the score -inf")
        if not c.inside[c.words] < INFINITY:
            raise InputError("the scores of the chart are so large that their sum overflows")
        with nogil:
            outside(c)
            select_items(c, scores)
            build_hypergraph(c)
        if c.exhausted:
            raise MemoryError()
        return export(c)
    finally:
        release(c)
