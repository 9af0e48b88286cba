from hoforest._kernels.csrc.columns cimport hf_columns
from hoforest._kernels.csrc.text cimport hf_text


cdef extern from "lexer.h" nogil:
    enum:
        HF_MAX_WORDS, HF_MAX_CANDIDATES, HF_MAX_DEPTH, HF_MAX_CHILDREN, HF_EXPLANATION
    ctypedef enum hf_event:
        HF_OPEN, HF_LEAF, HF_CLOSE, HF_END, HF_BAD
    ctypedef struct hf_lexer:
        const char *at
        const char *end
        hf_text label, word
        hf_columns columns
        bint escaped
        int opening
        const char *cause
        const char *tree
    hf_event hf_lex(hf_lexer *lexer)
    hf_event hf_lex_preamble(hf_lexer *lexer)
    void hf_lex_trailer(hf_lexer *lexer)
    const char *HF_FORMATS
    void hf_explain(char *out, const char *cause, const char *at, const char *end)
