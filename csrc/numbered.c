/* disco-dop's discbracket format, in which a word's number and not its place gives its position. */
#include <stdlib.h>

#include "editor.h"

typedef struct {
    hf_text label, word; /* a phrase has no word.data */
    long parent, depth;
    long first, last, words; /* a leaf's `first` is its number, until all have been ranked */
} node;

static int in_preorder(const void *one, const void *other) {
    const node *a = *(node *const *)one, *b = *(node *const *)other;
    if (a->first != b->first) return a->first < b->first ? -1 : 1;
    return (a->depth > b->depth) - (a->depth < b->depth);
}

/* Returns how many nodes there are, or 0 if a word has no number. `nodes` may be NULL. */
static long read_nodes(hf_lexer *lexer, node *nodes) {
    long count = 0, depth = 0, parent = -1;
    do {
        hf_event event = hf_lex(lexer);
        if (event == HF_CLOSE) {
            depth--;
            if (nodes) parent = nodes[parent].parent;
            continue;
        }
        node found = {.label = lexer->label, .parent = parent, .depth = depth};
        if (event == HF_LEAF) {
            found.first = hf_position_in(lexer->word, &found.word);
            if (found.first < 0 || !begins(found.word, "=")) return 0;
            found.word.data++, found.word.size--;
        } else {
            depth++, parent = count;
        }
        if (nodes) nodes[count] = found;
        count++;
    } while (depth > 0);
    return count;
}

/* Give each node its span. `order` is room for a pointer to each. */
static hf_refusal find_spans(node *nodes, node **order, long count) {
    long words = 0;
    for (long i = 0; i < count; i++) {
        if (nodes[i].word.data) order[words++] = &nodes[i];
    }
    qsort(order, (size_t)words, sizeof *order, in_preorder);
    for (long i = 1; i < words; i++) {
        if (order[i]->first == order[i - 1]->first) return HF_SAME_NUMBER;
    }
    for (long i = 0; i < words; i++) order[i]->first = order[i]->last = i, order[i]->words = 1;
    for (node *child = nodes + count - 1; child > nodes; child--) {
        node *parent = &nodes[child->parent];
        if (!child->words) continue;
        if (child->last - child->first + 1 != child->words) return HF_DISCONTINUOUS;
        if (!parent->words || child->first < parent->first) parent->first = child->first;
        if (child->last > parent->last) parent->last = child->last;
        parent->words += child->words;
    }
    return HF_ACCEPTED;
}

static void write_nodes(editor *edit, node *nodes, node **order, long count) {
    long kept = 0, depth = 0;
    for (long i = 0; i < count; i++) {
        if (nodes[i].words) order[kept++] = &nodes[i];
    }
    qsort(order, (size_t)kept, sizeof *order, in_preorder);
    for (long i = 0; i < kept; i++) {
        for (; depth > order[i]->depth; depth--) put(edit, HF_TEXT(")"));
        put(edit, i ? HF_TEXT(" (") : HF_TEXT("("));
        put(edit, cut_label(edit, order[i]->label));
        if (!order[i]->word.data) {
            depth++;
            continue;
        }
        put(edit, HF_TEXT(" "));
        put(edit, order[i]->word);
        put(edit, edit->out[-1] == '\\' ? HF_TEXT(" )") : HF_TEXT(")"));
        edit->counts[HF_NUMBERS_DROPPED]++;
    }
    for (; depth > 0; depth--) put(edit, HF_TEXT(")"));
}

hf_refusal hf_order_words(editor *edit, hf_lexer *lexer) {
    hf_lexer trial = *lexer;
    long count = read_nodes(&trial, NULL);
    if (count == 0) return HF_ACCEPTED;
    node *nodes = calloc((size_t)count, sizeof *nodes),
         **order = calloc((size_t)count, sizeof *order);
    hf_refusal refusal = HF_OUT_OF_MEMORY;
    if (nodes && order) refusal = find_spans(nodes, order, read_nodes(lexer, nodes));
    if (!refusal && nodes[0].words) {
        replace(edit, lexer->tree, lexer->tree, "");
        write_nodes(edit, nodes, order, count);
        edit->out--; /* the last bracket stays on its line, with whatever follows it */
        replace(edit, lexer->tree, lexer->at - 1, "");
        edit->counts[HF_IDS_DROPPED] += lexer->ids;
    }
    free(nodes);
    free(order);
    return refusal;
}
