/* A tree of any dialect, written in the standard one. */
#ifndef HF_REWRITING_H
#define HF_REWRITING_H

#include "dialect.h"

/* Write a tree and the text around it, so that each tree and all that follows it stay on their
 * lines. `*out` needs hf_standard_room bytes, and moves to the end of what was written. A refused
 * tree is written as a failed parse, and `tree` is set to its start. A tree that is not `sound`
 * stays as it is, to be refused by whoever reads it. */
hf_refusal hf_write_standard(hf_reading *reading, char **out, const char *at, const char *end,
                             bool sound, const char **tree);

static inline size_t hf_standard_room(size_t size) { return 12 * size; }

#endif
