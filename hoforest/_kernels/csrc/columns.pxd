cdef extern from "columns.h" nogil:
    enum:
        HF_MAX_COLUMNS, HF_NO_COLUMN, HF_ANY_COLUMN
    ctypedef struct hf_columns:
        const char *start
        int count
        unsigned numbers, digits, probabilities
        double values[16]
    ctypedef struct hf_column_habits:
        unsigned numbers
    bint hf_has_number(const hf_columns *columns, int column)
    void hf_note_columns(hf_column_habits *, const hf_columns *row, const hf_columns *before)
    unsigned hf_score_columns(const hf_column_habits *habits)
    int hf_first_column(unsigned columns)
