/* What the nodes of one tree look like, and so which dialects it speaks for and against. */
#ifndef HF_CENSUS_H
#define HF_CENSUS_H

#include "dialect.h"
#include "lexer.h"

typedef struct {
    int proves;   /* dialects for which it has what chance cannot give */
    int suggests; /* these, and those that it merely looks like */
    int denies;   /* dialects in which it cannot be */
    long leaves;
    hf_refusal refusal;     /* if it can be read in no dialect */
    long counts[HF_COUNTS]; /* of what the lexer makes of it */
} hf_census;

/* Read the tree at which hf_lex_preamble stopped, and note its phrases and traces in `reading`.
 * The last tree of a sample is cut off, so it need not be sound; then it is evidence of nothing. */
hf_census hf_take_census(hf_reading *reading, hf_lexer *lexer);

#endif
