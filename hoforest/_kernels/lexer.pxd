"""The declarations of csrc/lexer.h."""

cdef extern from "lexer.h" nogil:
    ctypedef struct hf_text:
        const char *data
        size_t size

    ctypedef enum hf_event:
        HF_OPEN, HF_LEAF, HF_CLOSE, HF_END, HF_BAD

    enum:
        HF_MAX_WORDS, HF_MAX_CANDIDATES, HF_MAX_DEPTH

    ctypedef struct hf_lexer:
        const char *at
        const char *end
        hf_text label
        hf_text word
        double score
        bint scored
        const char *cause
        const char *tree

    hf_event hf_lex(hf_lexer *lexer)
    hf_event hf_lex_preamble(hf_lexer *lexer)
    size_t hf_leaf_room(hf_text tag, hf_text word)
    char *hf_write_leaf(char *out, hf_text tag, hf_text word)
    hf_text hf_category(hf_text label)
    bint hf_is_root_label(hf_text label)
    bint hf_is_trace_tag(hf_text tag)
