#include "rewriting.h"

#include "census.h"
#include "editor.h"

static void drop_trace(editor *edit, const char *start, const char *stop) {
    replace(edit, start, stop, "(-NONE- *)");
    edit->counts[HF_TRACES_DROPPED]++;
}

static void tag_word(editor *edit, hf_text word) {
    replace(edit, word.data, word.data, "(XX ");
    replace(edit, end_of(word), end_of(word), end_of(word)[-1] == '\\' ? " )" : ")");
    edit->counts[HF_WORDS_TAGGED]++;
}

/* The ")" of the bracket at `at`, if it holds text and no other bracket. Otherwise NULL. */
static const char *innermost_close(const char *at, const char *end) {
    const char *close = at + 1;
    while (close < end && *close != '(' && *close != ')') close++;
    return close < end && *close == ')' && skip_space(at + 1, close) < close ? close : NULL;
}

/* The lexer would misread these words, so they are found by their brackets alone. */
static void unbracket_words(editor *edit, const char *at, const char *stop) {
    hf_text parent = between(at, at); /* the label just before `at`, if that is where it stands */
    for (; (at = memchr(at, '(', (size_t)(stop - at))); at++) {
        const char *first = skip_space(at + 1, stop), *close = innermost_close(at, stop);
        if (!close) {
            parent = between(first, skip_token(first, stop));
            continue;
        }
        hf_text word = between(first, close), label = parent;
        parent = between(close, close);
        if (label.size == 0 && starts(at, stop, "(ID ")) continue;
        if (hf_is_empty_element(label, word) || (label.size == 0 && hf_is_named_trace(word))) {
            drop_trace(edit, at, close + 1);
            continue;
        }
        edit->counts[HF_WORDS_UNBRACKETED]++;
        if (label.size > 0 && starts(skip_space(close + 1, stop), stop, ")")) {
            replace(edit, at, first, " ");
            replace(edit, close, close + 1, "");
        } else {
            replace(edit, first, first, "XX ");
            edit->counts[HF_WORDS_TAGGED]++;
        }
    }
}

/* Every token is a word, but for the label of a root. `lexer` has read the tree up to its `at`. */
static void label_all(editor *edit, hf_lexer *lexer, const char *at) {
    const char *start = at, *stop = lexer->at;
    while ((at = skip_space(at, stop)) < stop) {
        if (CLASS[(unsigned char)*at]) {
            hf_text label = between(at + 1, skip_token(at + 1, stop));
            if (at == start && label.size > 0 && hf_is_root_label(label)) {
                at = end_of(label);
            } else if (*at++ == '(' && !starts(skip_space(at, stop), stop, ")")) {
                replace(edit, at, at, "X ");
                edit->counts[HF_PHRASES_LABELLED]++;
            }
            continue;
        }
        hf_text word = between(at, hf_skip_escaped_token(lexer, at));
        if (end_of(word) > stop) word = between(at, stop);
        tag_word(edit, word);
        at = end_of(word);
    }
}

/* A sentence of one word may be "(word)" or "word", which are no trees to the framer. */
static void label_lone_word(editor *edit, const char *at, const char *end) {
    bool bracketed = *at == '(';
    hf_text word = between(at + bracketed, skip_token(at + bracketed, end));
    if (word.size == 0 || (bracketed && !starts(end_of(word), end, ")"))) return;
    if (skip_space(end_of(word) + bracketed, end) < end) return;
    replace(edit, at, word.data, "(X ");
    tag_word(edit, word);
    replace(edit, end_of(word), end_of(word) + bracketed, ")");
    edit->counts[HF_PHRASES_LABELLED]++;
}

/* Some untagged files of the Penn Treebank have *LRB* for -LRB-, and so on. */
static bool is_starred_bracket(hf_text word) {
    return word.size == 5 && (begins(word, "*LRB*") || begins(word, "*RRB*") ||
                              begins(word, "*LCB*") || begins(word, "*RCB*"));
}

/* `label` is that of the node which the words start, or empty if something stands before them. */
static void tag_words(editor *edit, hf_text label, hf_text words) {
    for (; words.size > 0; label.size = 0) {
        hf_text word = take_token(&words);
        if (is_starred_bracket(word)) {
            replace(edit, word.data, word.data + 1, "(XX -");
            replace(edit, end_of(word) - 1, end_of(word), "-)");
            edit->counts[HF_WORDS_TAGGED]++;
        } else if (hf_is_empty_element(label, word) || hf_is_named_trace(word)) {
            drop_trace(edit, word.data, end_of(word));
        } else {
            tag_word(edit, word);
        }
    }
}

/* `label` is the leaf's tag, or that of the phrase which a bare word starts. */
static bool is_trace(int dialect, hf_text label, hf_text word) {
    if (!hf_text_is(word, "0") && !begins(word, "*")) return false;
    bool empty = hf_is_empty_element(label, word), in_phrase = hf_is_phrase_label(label);
    if (dialect & HF_HELSINKI) return empty || in_phrase || hf_text_is(label, "BREAK");
    /* Where words have lemmas, so has a real star. */
    if (dialect & HF_LEMMAS) return hf_text_is(word, "*") || hf_is_named_trace(word);
    if (!(dialect & HF_BARE_TRACES)) return false;
    return hf_is_named_trace(word) ? empty || label.size == 0 : empty && in_phrase;
}

static void drop_lemma(editor *edit, const char *start, hf_text word) {
    replace(edit, start, end_of(word), start[-1] == '\\' ? " " : "");
    edit->counts[HF_LEMMAS_DROPPED]++;
}

typedef enum { WORD, NO_WORD, TOO_MANY_FIELDS } leaf_kind;

static void rewrite_label(editor *edit, hf_text label) {
    const char *cut = end_of(cut_label(edit, label));
    if (cut < end_of(label)) replace(edit, cut, end_of(label), "");
}

/* Rewrite the leaf that was just read. */
static leaf_kind rewrite_leaf(editor *edit, const hf_lexer *lexer, hf_text parent) {
    hf_text label = is_bare(lexer) ? parent : lexer->label, word = lexer->word;
    if (hf_is_trace_tag(lexer->label)) return NO_WORD;
    if (!is_bare(lexer) && !has_own_tag(lexer)) return WORD;
    if (!is_bare(lexer)) rewrite_label(edit, label);
    if (edit->dialect & HF_UNTAGGED) {
        tag_words(edit, label, word);
        return WORD;
    }
    hf_text rest = word, first = take_token(&rest);
    if (!rest.size && is_trace(edit->dialect, label, word)) {
        drop_trace(edit, word.data, end_of(word));
        return NO_WORD;
    }
    const char *joint = edit->dialect & HF_JOINED_LEMMAS ? hf_find_joint(word) : NULL;
    if (edit->dialect & HF_LEMMAS && rest.size) {
        take_token(&rest);
        if (rest.size) return TOO_MANY_FIELDS;
        joint = end_of(first);
    }
    if (joint) drop_lemma(edit, joint, word);
    return WORD;
}

/* What the node that was just read counts as, if it is to be dropped. Otherwise -1. */
static int kind_of_note(int dialect, const hf_lexer *lexer, hf_event event, bool beside) {
    if (dialect & HF_HELSINKI && hf_text_is(lexer->label, "CODE")) return HF_CODE_DROPPED;
    if (!(dialect & HF_METADATA)) return -1;
    if (event == HF_LEAF && hf_is_lemma_tag(lexer->label)) return HF_LEMMAS_DROPPED;
    return hf_is_metadata(lexer, event, beside) ? HF_METADATA_DROPPED : -1;
}

/* The next event of a sound tree, and where it starts. ID nodes on the way are dropped. */
static hf_event next_event(editor *edit, hf_lexer *lexer, const char **start) {
    int ids = lexer->ids;
    *start = skip_space(lexer->at, lexer->end);
    hf_event event = hf_lex(lexer);
    for (const char *stop; ids < lexer->ids; ids++) {
        if (!(stop = skip_past(*start, lexer->at, ")"))) break;
        replace(edit, *start, stop, " ");
        edit->counts[HF_IDS_DROPPED]++;
        *start = skip_space(stop, lexer->end);
    }
    return event;
}

static hf_refusal rewrite_nodes(editor *edit, hf_lexer *lexer) {
    const editor before = *edit;
    long depth = 0, words = 0, notes = 0;
    bool blank_root = false;
    hf_text parent = HF_TEXT(""); /* of a first child */
    do {
        const char *start;
        hf_event event = next_event(edit, lexer, &start);
        hf_text label = lexer->label;
        int note = event == HF_CLOSE
                       ? -1
                       : kind_of_note(edit->dialect, lexer, event, depth == 1 && blank_root);
        if (note >= 0) {
            for (long open = event == HF_OPEN; open > 0;) {
                event = hf_lex(lexer);
                open += (event == HF_OPEN) - (event == HF_CLOSE);
            }
            /* A trace stands in for a child, so that a phrase of nothing else goes too. */
            replace(edit, start, lexer->at, note == HF_CODE_DROPPED ? "(-NONE- *)" : " ");
            edit->counts[note]++, notes++;
        } else if (event == HF_OPEN) {
            if (depth++ == 0) blank_root = label.size == 0;
            rewrite_label(edit, label);
            if (edit->dialect & HF_UNLABELLED_PHRASES && label.size == 0 &&
                !starts(skip_space(lexer->at, lexer->end), lexer->end, ")")) {
                replace(edit, lexer->at, lexer->at, "X ");
                edit->counts[HF_PHRASES_LABELLED]++;
            }
        } else if (event == HF_LEAF) {
            leaf_kind kind = rewrite_leaf(edit, lexer, parent);
            if (kind == TOO_MANY_FIELDS) return HF_MANY_FIELDS;
            words += kind == WORD;
        } else {
            depth--;
        }
        parent = event == HF_OPEN ? label : HF_TEXT("");
    } while (depth > 0);
    if (words > 0) return HF_ACCEPTED;
    *edit = before;
    if (notes == 0) return HF_ACCEPTED;
    replace(edit, lexer->tree, lexer->at, "<>"); /* markup, which is no blank line */
    edit->counts[HF_TREES_DROPPED]++;
    return HF_ACCEPTED;
}

/* `lexer` is at a sound tree, and `past` has read it. */
static hf_refusal rewrite_tree(editor *edit, hf_lexer *lexer, hf_lexer *past) {
    if (edit->dialect & HF_NUMBERED) return hf_order_words(edit, lexer);
    if (edit->dialect & HF_BRACKETED_WORDS) {
        unbracket_words(edit, past->tree, past->at);
    } else if (edit->dialect & HF_UNLABELLED) {
        label_all(edit, past, past->tree);
    } else {
        return rewrite_nodes(edit, lexer);
    }
    return HF_ACCEPTED;
}

/* Whatever else a tree shows is still there once it is rewritten, and hf_watch finds it. */
static hf_refusal check_tree(hf_reading *reading, const hf_census *found) {
    if (reading->named) return HF_ACCEPTED;
    if ((reading->at_odds = found->denies & reading->dialect)) return HF_DENIES_GUESS;
    reading->at_odds = found->proves & ~reading->dialect & HF_JOINED_LEMMAS;
    return reading->at_odds && reading->dialect & HF_HELSINKI ? HF_SHOWS_OTHER : HF_ACCEPTED;
}

hf_refusal hf_write_standard(hf_reading *reading, char **out, const char *at, const char *end,
                             bool sound, const char **tree) {
    const editor fresh = {.out = *out, .from = at, .dialect = reading->dialect};
    editor edit = fresh;
    hf_refusal refusal = HF_ACCEPTED;
    hf_lexer lexer = {.at = at, .end = end};
    hf_event event = hf_lex_preamble(&lexer);
    hf_lexer past = lexer;
    if (event == HF_BAD && reading->dialect & HF_UNLABELLED) {
        label_lone_word(&edit, lexer.at, end);
    } else if (event == HF_OPEN && sound) {
        hf_census found = hf_take_census(reading, &past);
        refusal = check_tree(reading, &found);
        if (!refusal && found.leaves) refusal = rewrite_tree(&edit, &lexer, &past);
    }
    if (refusal) {
        edit = fresh;
        replace(&edit, *tree = past.tree, past.at - 1, "(()");
    }
    put(&edit, between(edit.from, end));
    *out = edit.out;
    for (int i = 0; i < HF_COUNTS; i++) reading->counts[i] += edit.counts[i];
    return refusal;
}
