"""Prune a span parser's chart to a hypergraph of flat rules.

A chart scores binary trees with one label on every span. Inside-outside picks the labelled spans
to keep. Their rules then come from lazy k-best search (Huang and Chiang 2005, algorithm 3), which
passes through empty-labelled spans and stops at labelled ones.
"""

from cython cimport floating
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset

from hoforest._kernels.csrc.arena cimport *
from hoforest._kernels.csrc.heap cimport *
from hoforest._kernels.csrc.hoforest cimport HF_BAD_INPUT, HF_OK, hf_status
from hoforest._kernels.csrc.text cimport hf_mix

import numpy as np

from hoforest.errors import InputError


cdef extern from *:
    """
    /* A term this far below the largest, in nats, is lost in rounding. */
    #define NEGLIGIBLE (-37.0)
    """
    const double NEGLIGIBLE

# A labelled span that passed the threshold.
ctypedef struct Item:
    double score, log_posterior
    int label, start, end
    int node  # the top of its chain, or 0 while no rule has used it

# Siblings that cover a span. A *rule* joins the pieces of ranks `left` and `right` at `split`, or
# is the word itself. A *piece* is item `left`, or, if that is -1, rule `right` under no label.
ctypedef struct Siblings:
    hf_rank rank  # the score of the best subtrees with these siblings
    double empties  # the part of that score that comes from the empty labels above them
    uint64_t key  # a sum over the siblings, so that all binarisations agree
    int split, left, right

ctypedef struct Entries:
    Siblings *items
    int size, capacity

ctypedef struct Cell:
    double label_max, label_sum  # over labels: the best score, and sum(exp(score - label_max))
    double split_max, split_sum  # likewise over split points
    double empty, posterior
    double body  # the best score below this span's label
    int best_label, best_split
    bint in_best_tree, started, pending
    int next_item, last_item, next_rule
    Siblings popped  # if `pending`, its successors have yet to join the heap
    Entries heap, rules, pieces

ctypedef struct Node:
    int32_t symbol, start, end

ctypedef struct Edge:
    double score
    int32_t head, arity

ctypedef struct Scores:  # by first word, last word and label
    const char *data
    Py_ssize_t strides[3]

ctypedef struct Chart:
    hf_arena arena
    Scores scores
    bint is_double
    int words, labels, empty, max_rules
    double log_threshold
    Cell *cells
    double *inside  # both tables are symmetric, so that a span's splits are two runs of memory
    double *viterbi
    const int32_t *chains  # label l is the symbols from chains[l] up to chains[l + 1]
    Item *items
    Item **agenda
    Node *nodes
    Edge *edges
    int32_t *tails
    int n_items, n_agenda, n_nodes, n_edges, n_tails
    int item_capacity, agenda_capacity, node_capacity, edge_capacity, tail_capacity


cdef inline Py_ssize_t at(Chart *c, int start, int end) noexcept nogil:
    return <Py_ssize_t>start * (c.words + 1) + end


cdef inline Cell *cell_at(Chart *c, int start, int end) noexcept nogil:
    return c.cells + <Py_ssize_t>end * (end - 1) // 2 + start


cdef inline void store(Chart *c, double *table, int start, int end, double value) noexcept nogil:
    table[at(c, start, end)] = table[at(c, end, start)] = value


cdef inline floating score_at(
    Chart *c, int start, int end, int label, floating _type
) noexcept nogil:
    cdef const Py_ssize_t *strides = c.scores.strides
    return (<const floating *>(
        c.scores.data + start * strides[0] + (end - 1) * strides[1] + label * strides[2]
    ))[0]


include "posteriors.pxi"
include "rules.pxi"


cdef void prune_step(void *pointer) noexcept nogil:
    cdef Chart *c = <Chart *>pointer
    cdef size_t fences = c.words + 1
    c.cells = <Cell *>hf_zeroed(&c.arena, fences * c.words // 2, sizeof(Cell))
    c.inside = <double *>hf_zeroed(&c.arena, fences * fences, sizeof(double))
    c.viterbi = <double *>hf_zeroed(&c.arena, fences * fences, sizeof(double))
    if c.is_double:
        find_items(c, <double>0)
    else:
        find_items(c, <float>0)
    build_hypergraph(c)


cdef tuple export(Chart *c):
    cdef const int32_t *tail = c.tails
    cdef int e, widest = 1
    for e in range(c.n_edges):
        widest = max(widest, c.edges[e].arity)
    cdef int32_t[:, ::1] nodes = np.empty((c.n_nodes, 3), np.int32)
    cdef int32_t[::1] heads = np.empty(c.n_edges, np.int32)
    cdef int32_t[:, ::1] tails = np.full((c.n_edges, widest), -1, np.int32)
    cdef double[::1] scores = np.empty(c.n_edges)
    memcpy(&nodes[0, 0], c.nodes, c.n_nodes * sizeof(Node))
    for e in range(c.n_edges):
        heads[e], scores[e] = c.edges[e].head, c.edges[e].score
        memcpy(&tails[e, 0], tail, c.edges[e].arity * sizeof(int32_t))
        tail += c.edges[e].arity
    return nodes.base, heads.base, tails.base, scores.base


def prune(
    const floating[:, :, :] scores, const int32_t[::1] chains, int empty, double threshold,
    int max_rules,
):
    """Return the nodes, heads, tails and edge scores of a chart indexed by first and last word.

    A node is (symbol, start, end). The preterminals come first and then the root, with symbol -1.
    `empty` is the number of the empty label, or -1.
    """
    cdef Chart c
    cdef hf_status status
    memset(&c, 0, sizeof(c))
    c.scores.data, c.is_double = <const char *>&scores[0, 0, 0], floating is double
    for axis in range(3):
        c.scores.strides[axis] = scores.strides[axis]
    c.words, c.labels, c.chains, c.empty = scores.shape[0], scores.shape[2], &chains[0], empty
    c.max_rules, c.log_threshold = max_rules, log(threshold)
    try:
        with nogil:
            status = hf_protect(&c.arena, prune_step, &c)
        if status == HF_OK:
            return export(&c)
        raise InputError(c.arena.fault.cause.decode()) if status == HF_BAD_INPUT else MemoryError()
    finally:
        hf_arena_free(&c.arena)
