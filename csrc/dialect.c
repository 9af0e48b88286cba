#include "dialect.h"

#include "framer.h"
#include "lines.h"

#define TRACE "(-NONE- *)"

static bool is_among(hf_text text, const char *const *names) {
    while (*names && !hf_text_is(text, *names)) names++;
    return *names != NULL;
}

/* Categories that the Penn family of treebanks gives to phrases. */
static const char *const PHRASES[] = {
    "NP",  "VP", "PP",    "S",    "SBAR",   "IP",  "CP",    "ADJP", "ADVP",
    "PRT", "QP", "CONJP", "WHNP", "WHADVP", "WNP", "WADVP", NULL,
};

static bool is_phrase_label(hf_text label) { return is_among(hf_category(label), PHRASES); }

/* Tags under which a star is a star. */
static bool is_symbol_tag(hf_text tag) {
    static const char *const SYMBOLS[] = {
        "SYM", "PU", "PUNC", "PUNCT", "Z", "LS", "NFP", "NN", "NNP", "FW", "CD", "NUM", "X", NULL,
    };
    return tag.size == 0 || !is_upper(tag.data[0]) || is_among(hf_category(tag), SYMBOLS);
}

/* Whether the first word of a node is an empty element: *, *-1, *T*-2, *pro*, or a 0 that stands
 * for a complementiser, a relative pronoun or a preposition. */
static bool is_empty_element(hf_text label, hf_text word) {
    static const char *const SILENT[] = {"C", "P", "TO", "SBAR", NULL};
    if (hf_text_is(word, "0")) {
        hf_text category = hf_category(label);
        return is_among(category, SILENT) || (category.size > 1 && category.data[0] == 'W');
    }
    if (word.size == 0 || word.data[0] != '*' || is_symbol_tag(label)) return false;
    return word.size == 1 || word.data[1] == '-' || memchr(word.data + 1, '*', word.size - 1);
}

/* Later in a phrase, only a name between stars or a co-index tells a trace from a star. */
static bool is_named_trace(hf_text word) {
    if (word.size < 3 || word.data[0] != '*') return false;
    if (word.data[1] == '-') return is_digit(word.data[2]);
    return (is_upper(word.data[1]) || word.data[1] == '?') &&
           memchr(word.data + 2, '*', word.size - 2);
}

static const char *end_of(hf_text text) { return text.data + text.size; }

/* Whether the leaf that was just read is a word with no bracket of its own. */
static bool is_bare(const hf_lexer *lexer) { return lexer->at == end_of(lexer->word); }

/* Whether its tag is in the text, and not one that the lexer made up. */
static bool has_own_tag(const hf_lexer *lexer) {
    uintptr_t label = (uintptr_t)lexer->label.data;
    return label > (uintptr_t)lexer->tree && label < (uintptr_t)lexer->at;
}

static const char *find_features(hf_text label) {
    for (size_t i = 1; i + 1 < label.size; i++) {
        if (label.data[i] == '#' && label.data[i + 1] == '#') return label.data + i;
    }
    return NULL;
}

/* The ")" of the bracket at `at`, if it holds text and no other bracket. Otherwise NULL. */
static const char *innermost_close(const char *at, const char *end) {
    const char *close = at + 1;
    while (close < end && *close != '(' && *close != ')') close++;
    return close < end && *close == ')' && skip_space(at + 1, close) < close ? close : NULL;
}

/* Whether it is a word in brackets of its own. The lexer takes some of those for a phrase's only
 * child; `first` says that the leaf is a first child. */
static bool is_bracketed(const hf_lexer *lexer, bool first) {
    hf_text word = lexer->word;
    if (is_bare(lexer)) return false;
    if (word.size > 2 && word.data[0] == '(') return end_of(word)[-1] == ')';
    return first && starts(lexer->at, lexer->end, ")") &&
           (!has_own_tag(lexer) || end_of(lexer->label) == lexer->at - 1);
}

enum { SLOTS = 4096 };

typedef struct {
    long leaves, bracketed, runs; /* a run is a bare word, or several words in one leaf */
    long spaced;                  /* "(NN (a b))": a word with a space, unless "a" is a tag */
    long phrases, traces, features; /* `phrases` counts the leaves right under one */
    bool bare_traces, corpus_search;
    long by_label[SLOTS]; /* leaves, by a hash of their category */
    bool is_phrase[SLOTS];
} census;

static size_t slot_of(hf_text label) { return hf_hash(hf_category(label)) % SLOTS; }

static void count_leaf(census *seen, const hf_lexer *lexer, bool first) {
    hf_text label = lexer->label, word = lexer->word;
    seen->leaves++;
    bool bracketed = is_bracketed(lexer, first), only = first && starts(lexer->at, lexer->end, ")");
    seen->bracketed += bracketed;
    seen->spaced += !bracketed && only && is_lower(label.data[0]);
    seen->traces += hf_is_trace_tag(label);
    seen->features += find_features(label) != NULL;
    /* The Korean treebanks join the morphemes of one word with " + ". */
    const char *space = memchr(word.data, ' ', word.size);
    seen->runs += is_bare(lexer) || (space && !starts(space, end_of(word), " + "));
    if (is_bare(lexer)) {
        seen->phrases++;
        return;
    }
    seen->by_label[slot_of(label)]++;
    if (is_empty_element(label, word)) {
        bool complementiser = seen->corpus_search && hf_text_is(label, "C");
        seen->bare_traces |= complementiser || is_phrase_label(label);
    }
    seen->bare_traces |= hf_text_is(label, "CODE") && word.size > 0 && strchr("<{", word.data[0]);
}

/* The last tree of a sample is cut off, so a tree need not be sound to count. */
static void count_tree(census *seen, hf_lexer *lexer) {
    bool clause = false;
    long depth = 0;
    hf_event event = HF_END;
    do {
        bool first = event == HF_OPEN;
        event = hf_lex(lexer);
        if (event == HF_END || event == HF_BAD) return;
        depth += (event == HF_OPEN) - (event == HF_CLOSE);
        if (event == HF_LEAF) count_leaf(seen, lexer, first);
        if (event != HF_OPEN) continue;
        hf_text label = lexer->label;
        seen->is_phrase[slot_of(label)] = true;
        clause |= starts(label.data, end_of(label), "IP-");
        seen->corpus_search |= clause || starts(label.data, end_of(label), "CP-");
    } while (depth > 0);
    /* A clause beside an ID node is the mark of these corpora, before any trace turns up. */
    const char *last = lexer->at - 1;
    while (clause && last > lexer->tree && *last != '(') last--;
    seen->bare_traces |= clause && starts(last, lexer->at, "(ID ");
}

int hf_dialect_of(const char *at, const char *end) {
    census seen = {0};
    for (size_t i = 0; PHRASES[i]; i++) {
        seen.is_phrase[slot_of(hf_text_of(PHRASES[i], strlen(PHRASES[i])))] = true;
    }
    hf_lexer lexer = {.at = at, .end = end};
    while (lexer.at < end) {
        if (hf_lex_preamble(&lexer) == HF_OPEN) {
            count_tree(&seen, &lexer);
            hf_lex_trailer(&lexer);
        } else {
            lexer.at = lexer.cause == HF_OPEN_COMMENT ? end : next_line(lexer.at, end);
        }
    }
    for (size_t i = 0; i < SLOTS; i++) seen.phrases += seen.is_phrase[i] ? seen.by_label[i] : 0;
    long words = seen.bracketed + seen.spaced;
    if (words > 1 && 2 * words > seen.leaves && 4 * seen.bracketed > seen.leaves) {
        return HF_BRACKETED_WORDS;
    }
    if (4 * seen.phrases > 3 * seen.leaves && 10 * seen.runs > seen.leaves) return HF_UNTAGGED;
    return (seen.features ? HF_FEATURES : 0) |
           (seen.bare_traces && !seen.traces ? HF_BARE_TRACES : 0);
}

/* Copies a text from `from` on, with some parts replaced. */
typedef struct {
    char *out;
    const char *from;
} editor;

static void put(editor *edit, const char *start, const char *stop) {
    memcpy(edit->out, start, (size_t)(stop - start));
    edit->out += stop - start;
}

/* Parts come from left to right. Their newlines stay. */
static void replace(editor *edit, const char *start, const char *stop, const char *text) {
    put(edit, edit->from, start);
    put(edit, text, text + strlen(text));
    for (; start < stop; start++) {
        if (*start == '\n') *edit->out++ = '\n';
    }
    edit->from = stop;
}

static void tag_word(editor *edit, hf_text word, bool is_trace) {
    replace(edit, word.data, is_trace ? end_of(word) : word.data, is_trace ? TRACE : "(XX ");
    if (!is_trace) replace(edit, end_of(word), end_of(word), ")");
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
        if (is_empty_element(label, word) || (label.size == 0 && is_named_trace(word))) {
            replace(edit, at, close + 1, TRACE);
        } else if (label.size > 0 && starts(skip_space(close + 1, stop), stop, ")")) {
            replace(edit, at, first, " ");
            replace(edit, close, close + 1, "");
        } else {
            replace(edit, first, first, "XX ");
        }
    }
}

/* Some untagged files of the Penn Treebank have *LRB* for -LRB-, and so on. */
static bool is_starred_bracket(hf_text word) {
    static const char *const BRACKETS[] = {"*LRB*", "*RRB*", "*LCB*", "*RCB*", NULL};
    return is_among(word, BRACKETS);
}

/* `label` is that of the node which the words start, or empty if something stands before them. */
static void tag_words(editor *edit, hf_text label, hf_text words) {
    const char *end = end_of(words), *stop;
    for (const char *at = words.data; at < end; at = skip_space(stop, end), label.size = 0) {
        for (stop = at; stop < end && !hf_is_space(*stop);) stop++;
        hf_text word = between(at, stop);
        if (is_starred_bracket(word)) {
            replace(edit, at, at + 1, "(XX -");
            replace(edit, stop - 1, stop, "-)");
        } else {
            tag_word(edit, word, is_empty_element(label, word) || is_named_trace(word));
        }
    }
}

static void cut_features(editor *edit, int dialect, hf_text label) {
    const char *cut = dialect & HF_FEATURES ? find_features(label) : NULL;
    /* Keyaki's notes on a phrase, as in NP;*SBJ* and NP{TOPIC}. */
    for (size_t i = 1; !cut && dialect & HF_BARE_TRACES && i < label.size; i++) {
        if (label.data[i] == ';' || label.data[i] == '{') cut = label.data + i;
    }
    if (cut) replace(edit, cut, end_of(label), "");
}

/* Where words have tags, what stands right under a phrase is hardly ever one of them. */
static bool is_bare_trace(hf_text label, hf_text word) {
    bool may_be = hf_text_is(word, "0") || starts(word.data, end_of(word), "*");
    return may_be && (is_empty_element(label, word) || is_phrase_label(label) ||
                      hf_text_is(label, "BREAK"));
}

/* Rewrite the leaf that was just read. Returns whether it is still a word. */
static bool rewrite_leaf(editor *edit, int dialect, const hf_lexer *lexer, hf_text parent,
                         bool is_note) {
    hf_text label = lexer->label, word = lexer->word;
    if (dialect & HF_UNTAGGED && is_bare(lexer)) tag_words(edit, parent, word);
    if (!has_own_tag(lexer) || hf_is_trace_tag(label)) return true;
    if (dialect & HF_UNTAGGED) {
        tag_words(edit, label, word);
        return true;
    }
    cut_features(edit, dialect, label);
    if (!is_note && !(dialect & HF_BARE_TRACES && is_bare_trace(label, word))) return true;
    tag_word(edit, word, true);
    return false;
}

/* Returns whether the tree is a sentence, and not a mere note of the corpus's editors. */
static bool rewrite_nodes(editor *edit, int dialect, hf_lexer *lexer) {
    long depth = 0, note_depth = 0, words = 0, notes = 0;
    hf_text parent = HF_TEXT(""); /* of a first child */
    do {
        hf_event event = hf_lex(lexer);
        if (event == HF_END || event == HF_BAD) break;
        bool is_note = note_depth || (dialect & HF_BARE_TRACES && hf_text_is(lexer->label, "CODE"));
        if (event == HF_OPEN) {
            depth++;
            if (is_note && !note_depth) note_depth = depth;
            cut_features(edit, dialect, lexer->label);
        } else if (event == HF_LEAF) {
            words += rewrite_leaf(edit, dialect, lexer, parent, is_note);
            notes += is_note;
        } else if (depth-- == note_depth) {
            note_depth = 0;
        }
        parent = event == HF_OPEN ? lexer->label : HF_TEXT("");
    } while (depth > 0);
    return words > 0 || notes == 0;
}

char *hf_write_standard(char *out, int dialect, const char *at, const char *end) {
    editor edit = {out, at};
    hf_lexer lexer = {.at = at, .end = end};
    if (hf_lex_preamble(&lexer) != HF_OPEN) {
        /* There is nothing to rewrite. */
    } else if (dialect & HF_BRACKETED_WORDS) {
        if (!hf_skip_tree(&lexer, NULL)) unbracket_words(&edit, lexer.tree, lexer.at);
    } else if (!rewrite_nodes(&edit, dialect, &lexer)) {
        edit = (editor){out, at};
        replace(&edit, lexer.tree, lexer.at, "<>"); /* markup, which is no blank line */
    }
    put(&edit, edit.from, end);
    return edit.out;
}
