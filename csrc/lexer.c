#include "lexer.h"

#include <math.h>

#include "lines.h"

enum { SPACE = 1, BRACKET = 2, CONTROL = 4 };

static const unsigned char CLASS[256] = {
    [0] = CONTROL,  [' '] = SPACE,  ['\t'] = SPACE,  ['\n'] = SPACE,  ['\v'] = SPACE,
    ['\f'] = SPACE, ['\r'] = SPACE, ['('] = BRACKET, [')'] = BRACKET,
};

/* Values of hf_lexer.closers: the kinds of word that take a following ")" as their last letter. */
enum { UNDECIDED = 0, DECIDED = 1, EMPTY_WORDS = 2, MARKS = 4 };

#define UNTAGGED HF_TEXT("XX")
#define RARE __attribute__((noinline, cold))

static inline const char *skip_token(const char *at, const char *end) {
    while (at < end && !CLASS[(unsigned char)*at]) at++;
    return at;
}

static inline bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
static inline bool is_lower(char c) { return c >= 'a' && c <= 'z'; }

static hf_event fail(hf_lexer *lexer, const char *at, const char *cause) {
    lexer->at = at;
    lexer->cause = cause;
    return HF_BAD;
}

static inline hf_event leaf(hf_lexer *lexer, hf_text tag, hf_text word, const char *next) {
    lexer->label = tag;
    lexer->word = word;
    lexer->at = next;
    return HF_LEAF;
}

static inline hf_event phrase(hf_lexer *lexer, hf_text label, const char *next) {
    lexer->label = label;
    lexer->at = next;
    return HF_OPEN;
}

/* The kind of a leaf whose word may end in the ")" that seems to close it: ")", ":-)" or "1)". */
static inline int closer_kind(hf_text tag, hf_text word) {
    if (word.size == 0) return EMPTY_WORDS;
    if (word.size <= 2 && (word.data[0] == ':' || word.data[0] == ';')) {
        return tag.data[0] == ':' ? 0 : MARKS;
    }
    return hf_text_is(tag, "LS") ? MARKS : 0;
}

/* A copy that reads the current tree from its start, and asks no questions about the whole. */
static hf_lexer rewound(const hf_lexer *lexer, int closers) {
    return (hf_lexer){.at = lexer->tree, .end = lexer->end, .closers = closers};
}

/* Words take brackets only if just that balances the tree, so a sound tree never changes. */
RARE static int decide_closers(const hf_lexer *lexer) {
    if (!lexer->tree) return DECIDED;
    hf_lexer trial = rewound(lexer, DECIDED);
    long depth = 0, empty_words = 0, marks = 0;
    for (;;) {
        hf_event event = hf_lex(&trial);
        if (event == HF_END || event == HF_BAD) break;
        depth += (event == HF_OPEN) - (event == HF_CLOSE);
        if (event == HF_LEAF && starts(trial.at, trial.end, ")")) {
            int kind = closer_kind(trial.label, trial.word);
            empty_words += kind == EMPTY_WORDS;
            marks += kind == MARKS;
        }
        if (depth > 0) continue;
        /* The rest of a tree that closed too early is on the same line, or indented. */
        const char *next = skip_space(trial.at, trial.end);
        if (next == trial.end || (next[-1] == '\n' && *next != ')')) break;
        if (*next != ')' && (*next != '(' || *trial.at == '\t')) break;
        hf_lexer peek = trial;
        if (hf_lex(&peek) == HF_OPEN && hf_is_root_label(peek.label)) break;
    }
    if (depth >= 0) return DECIDED;
    if (-depth == empty_words) return DECIDED | EMPTY_WORDS;
    return -depth == empty_words + marks ? DECIDED | EMPTY_WORDS | MARKS : DECIDED;
}

/* Whether the node that starts at `node` is a child of the root, and not its only one. */
RARE static bool is_beside_tree(const hf_lexer *lexer, const char *node, const char *after) {
    if (!lexer->tree) return false;
    hf_lexer trial = rewound(lexer, lexer->closers | DECIDED);
    if (hf_lex(&trial) != HF_OPEN || !hf_is_root_label(trial.label)) return false;
    bool last = starts(skip_space(after, trial.end), trial.end, ")");
    if (skip_space(trial.at, trial.end) == node) return !last;
    if (!last) return false;
    long depth = 1;
    while (depth > 0 && skip_space(trial.at, trial.end) < node) {
        hf_event event = hf_lex(&trial);
        if (event == HF_END || event == HF_BAD) return false;
        depth += (event == HF_OPEN) - (event == HF_CLOSE);
    }
    return depth == 1;
}

/* End a leaf at the bracket `close`. */
RARE static hf_event end_odd_leaf(hf_lexer *lexer, hf_text tag, hf_text word, const char *close) {
    int kind = closer_kind(tag, word);
    if (kind && word.data + word.size == close && starts(close, lexer->end, "))")) {
        if (lexer->closers == UNDECIDED) lexer->closers = decide_closers(lexer);
        if (lexer->closers & kind) word.size++, close++;
    }
    if (hf_text_is(tag, "ID") &&
        is_beside_tree(lexer, skip_space(lexer->at, lexer->end), close + 1)) {
        lexer->at = close + 1;
        return hf_lex(lexer);
    }
    return leaf(lexer, tag, word, close + 1);
}

/* The end of a word that may hold brackets, as in "f(x)", "f()" and ":-(". NULL if a bracket in it
 * opens a node. */
static const char *skip_word(const char *start, const char *end) {
    long depth = 0;
    for (const char *at = start;; at++) {
        at = skip_token(at, end);
        if (at == end || CLASS[(unsigned char)*at] != BRACKET) return depth ? NULL : at;
        if (*at == ')') {
            if (depth-- == 0) return at;
        } else if (!starts(at, end, "()") || (at > start && is_lower(at[-1] | 0x20))) {
            if (++depth > 8) return NULL; /* so that "((((" is not scanned once per bracket */
        }
    }
}

static bool looks_like_tag(hf_text text) {
    for (size_t i = 0; i < text.size; i++) {
        if (is_lower(text.data[i]) || (signed char)text.data[i] < 0) return false;
    }
    return text.size > 0 && (is_upper(text.data[0]) || (text.size > 2 && is_upper(text.data[1])));
}

/* Whether `word`, which starts with a bracket, is rather a tag without a word: "(NP (NN))". */
static bool is_bare_tag(hf_text parent, hf_text word) {
    if (word.size < 3 || word.data[word.size - 1] != ')') return false;
    if (starts(parent.data, parent.data + parent.size, "NN")) return false;
    if (hf_text_is(parent, "SYM") || hf_text_is(parent, "LS")) return false;
    return looks_like_tag(hf_text_of(word.data + 1, word.size - 2));
}

/* Every node but "(LABEL (LABEL " and "(TAG word)". `at` is just inside its bracket. */
RARE static hf_event lex_odd_node(hf_lexer *lexer, const char *at) {
    const char *end = lexer->end;
    if (starts(at, end, "( ()") || starts(at, end, ") ))")) { /* a bracket tagged as itself */
        hf_text tag = *at == '(' ? HF_TEXT("-LRB-") : HF_TEXT("-RRB-");
        return leaf(lexer, tag, hf_text_of(at + 2, 1), at + 4);
    }
    const char *start = skip_space(at, end), *stop = skip_token(start, end);
    if (start == stop) return phrase(lexer, between(at, at), at);
    if (starts(start, end, "$( ")) stop++; /* a tag of the German treebanks */
    hf_text label = between(start, stop);
    const char *first = skip_space(stop, end);
    if (first == end) return phrase(lexer, label, stop);
    if (*first == ')') {
        if (hf_is_root_label(label)) return phrase(lexer, label, stop);
        if (first > stop) return end_odd_leaf(lexer, label, between(first, first), first);
        if (looks_like_tag(label)) return leaf(lexer, label, between(first, first), first + 1);
        return leaf(lexer, UNTAGGED, label, first + 1);
    }
    if (*first == '(' && (first == stop || hf_is_root_label(label))) {
        return phrase(lexer, label, stop);
    }

    /* A leaf, if only words stand before the closing bracket, and all on one line. */
    for (at = first;;) {
        const char *last = skip_word(at, end), *next = last ? skip_space(last, end) : end;
        if (next == end || last == at) break;
        if (*next == ')') {
            if (*first == '(' && is_bare_tag(label, between(first, last))) break;
            return end_odd_leaf(lexer, label, between(first, last), next);
        }
        if (*first == '(' || *next == '(' || skip_blanks(last, end) != next) break;
        at = next;
    }
    return phrase(lexer, label, stop);
}

RARE static hf_event lex_untagged_word(hf_lexer *lexer, const char *at) {
    const char *stop = skip_word(at, lexer->end);
    if (!stop) stop = skip_token(at, lexer->end);
    if (stop == at) return fail(lexer, at, "a NUL byte stands in the text");
    return leaf(lexer, UNTAGGED, between(at, stop), stop);
}

hf_event hf_lex(hf_lexer *lexer) {
    const char *end = lexer->end, *at = skip_space(lexer->at, end);
    if (at == end) {
        lexer->at = at;
        return HF_END;
    }
    if (*at == ')') {
        lexer->at = at + 1;
        return HF_CLOSE;
    }
    if (*at != '(') return lex_untagged_word(lexer, at);

    const char *start = at + 1, *stop = skip_token(start, end);
    if (end - stop < 3 || *stop != ' ') return lex_odd_node(lexer, start);
    hf_text label = between(start, stop);
    if (stop[1] == '(') {
        const char *next = skip_token(stop + 2, end);
        if (next < end && *next == ' ') return phrase(lexer, label, stop);
    } else {
        const char *close = skip_token(stop + 1, end);
        if (close < end && *close == ')' && close > stop + 1 && stop > start) {
            hf_text word = between(stop + 1, close);
            if (closer_kind(label, word) || hf_text_is(label, "ID")) {
                return end_odd_leaf(lexer, label, word, close);
            }
            return leaf(lexer, label, word, close + 1);
        }
    }
    return lex_odd_node(lexer, start);
}

static const char *skip_name(const char *at, const char *end, const char *lower_case) {
    for (; *lower_case; at++, lower_case++) {
        if (at == end || (*at | 0x20) != *lower_case) return NULL;
    }
    return at;
}

/* Exact for up to 15 digits and powers up to 22 (Clinger 1990); otherwise a few ulps off. */
static double scale(uint64_t digits, long power) {
    static const double TENS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    double value = (double)digits;
    for (; power > 22 && value > 0 && value < INFINITY; power -= 22) value *= 1e22;
    for (; power < -22 && value > 0; power += 22) value /= 1e22;
    if (power > 22 || power < -22) return value;
    return power < 0 ? value / TENS[-power] : value * TENS[power];
}

const char *hf_read_number(const char *at, const char *end, double *value) {
    double sign = at < end && *at == '-' ? -1 : 1;
    if (at < end && (*at == '-' || *at == '+')) {
        at++;
    } else if (starts(at, end, "\xe2\x88\x92")) { /* U+2212, the minus of some of Java's locales */
        sign = -1;
        at += 3;
    }
    uint64_t digits = 0;
    long power = 0;
    bool any = false, fraction = false;
    for (; at < end; at++) {
        if (is_digit(*at)) {
            any = true;
            if (digits < UINT64_C(1000000000000000000)) {
                digits = digits * 10 + (uint64_t)(*at - '0');
                power -= fraction;
            } else {
                power += !fraction;
            }
        } else if (!fraction && (*at == '.' || (*at == ',' && end - at > 1 && is_digit(at[1])))) {
            fraction = true; /* Java formats numbers with the locale's decimal comma */
        } else {
            break;
        }
    }
    if (!any) {
        const char *stop;
        if (fraction) return NULL;
        if ((stop = skip_name(at, end, "nan"))) {
            *value = NAN;
        } else if ((stop = skip_name(at, end, "infinity")) || (stop = skip_name(at, end, "inf"))) {
            *value = sign * INFINITY;
        }
        return stop;
    }
    if (end - at > 1 && (*at | 0x20) == 'e') {
        const char *next = at + 1 + (at[1] == '-' || at[1] == '+');
        long exponent = 0;
        bool negative = at[1] == '-';
        for (; next < end && is_digit(*next); at = ++next) {
            if (exponent < 100000) exponent = exponent * 10 + (*next - '0');
        }
        power += negative ? -exponent : exponent;
    }
    *value = sign * scale(digits, power);
    return at;
}

/* The names that the Berkeley parser gives its scores under -ec_format. */
static const char *skip_score_name(const char *at, const char *end) {
    static const char *const NAMES[] = {"sentenceLikelihood ", "confidence ", "maxRuleScore "};
    for (size_t i = 0; at < end && is_lower(*at) && i < sizeof NAMES / sizeof *NAMES; i++) {
        if (starts(at, end, NAMES[i])) return at + strlen(NAMES[i]);
    }
    return at;
}

/* Read numbers up to the end of the line or a tree. NULL if anything else stands there. */
static const char *read_scores(hf_lexer *lexer, const char *at) {
    const char *end = lexer->end;
    double score = 0, other;
    for (double *value = &score; at < end && *at != '\n' && *at != '('; value = &other) {
        at = hf_read_number(skip_score_name(at, end), end, value);
        if (at && at < end && *at == ',') at++;
        if (!at || (at < end && !hf_is_space(*at) && *at != '(')) return NULL;
        at = skip_blanks(at, end);
    }
    lexer->score = score;
    lexer->scored = true;
    return at;
}

/* The end of a line "COUNT ID" whose id is not a number, or NULL. */
static const char *skip_header(const char *at, const char *end) {
    const char *id = at;
    while (id < end && is_digit(*id)) id++;
    if (id == at || id == end || (*id != ' ' && *id != '\t')) return NULL;
    const char *stop = next_line(id, end);
    for (; id < stop; id++) {
        if (*id == '(' && hf_is_space(id[-1])) return NULL;
    }
    return stop;
}

/* Skip an SGML tag or a sentence's "<name>", and text that follows it, as in "<DATE>1996". */
static const char *skip_markup(const char *at, const char *end) {
    while (at < end && *at != '>' && *at != '\n') at++;
    if (at == end || *at != '>') return NULL;
    at = skip_blanks(at + 1, end);
    if (at < end && *at == '(') return at;
    while (at < end && *at != '<' && *at != '\n') at++;
    return at;
}

/* A line such as "nsubj(barks-2, dog-1)", which Stanford's scripts print under each tree. */
static bool is_dependency(const char *at, const char *stop) {
    while (stop > at && hf_is_space(stop[-1])) stop--;
    return is_lower(*at) && starts(skip_token(at, stop), stop, "(") && stop[-1] == ')' &&
           (is_digit(stop[-2]) || stop[-2] == '\'') && memchr(at, ',', (size_t)(stop - at));
}

static const char *skip_comment(hf_lexer *lexer, const char *at) {
    const char *end = lexer->end;
    static const char *const MARKERS[] = {
        "#", "%", ";", "*", "//", "/*", "Sentence skipped:", "SENTENCE_SKIPPED_OR_UNPARSABLE",
    };
    const char *stop = next_line(at, end);
    if (starts(at, end, "# Parse ")) { /* Stanford's "# Parse 1 with score -42.5" */
        for (at += strlen("# Parse "); at < stop && is_digit(*at);) at++;
        if (!starts(at, stop, " with score ")) return stop;
        return read_scores(lexer, at + strlen(" with score "));
    }
    for (size_t i = 0; i < sizeof MARKERS / sizeof *MARKERS; i++) {
        if (starts(at, end, MARKERS[i])) return stop;
    }
    return is_dependency(at, stop) ? stop : NULL;
}

/* Such as "(27.5)" or "(continued)", which must not pass for a sentence. */
static bool is_lone_word(const char *at, const char *end) {
    const char *stop = skip_token(at + 1, end);
    return starts(stop, end, ")") && !hf_is_root_label(between(at + 1, stop));
}

hf_event hf_lex_preamble(hf_lexer *lexer) {
    const char *at = lexer->at, *end = lexer->end, *last = at;
    lexer->scored = false;
    lexer->closers = UNDECIDED;
    while ((at = skip_filler(at, end)) < end) {
        const char *next;
        if (*at == '(') {
            if (is_lone_word(at, end)) return fail(lexer, at, "expected a tree or a score");
            next = starts(at, end, "(ID ") ? skip_token(at + strlen("(ID "), end) : end;
            if (next == end || *next != ')') {
                lexer->at = lexer->tree = at;
                return HF_OPEN;
            }
            next++;
        } else if (*at == ')') {
            return fail(lexer, at, HF_SURPLUS_BRACKET);
        } else if (*at == '<') {
            next = skip_markup(at, end);
        } else if (!(next = read_scores(lexer, at)) && !(next = skip_header(at, end))) {
            next = skip_comment(lexer, at);
        }
        if (!next) return fail(lexer, at, "expected a tree or a score");
        last = at;
        at = next;
    }
    /* "0 ID" is the header of a failed sentence. */
    if (lexer->scored && lexer->score != 0) return fail(lexer, last, "a score has no tree");
    lexer->at = at;
    return HF_END;
}

char *hf_write_word(char *out, hf_text word) {
    for (size_t i = 0; i < word.size; i++) {
        char c = word.data[i];
        if (CLASS[(unsigned char)c] == BRACKET) {
            memcpy(out, c == '(' ? "-LRB-" : "-RRB-", 5);
            out += 5;
        } else {
            *out++ = c;
        }
    }
    return out;
}

char *hf_write_leaf(char *out, hf_text tag, hf_text word) {
    *out++ = '(';
    memcpy(out, tag.data, tag.size);
    out += tag.size;
    *out++ = ' ';
    out = hf_write_word(out, word);
    *out++ = ')';
    return out;
}
