/* The layout of a model file (docs/stored.md). Loading is checking: nothing is copied. */
#ifndef HF_MODEL_FILE_H
#define HF_MODEL_FILE_H

#include "arena.h"
#include "weights.h"

enum { HF_MODEL_VERSION = 4, HF_KNOTS = 11, HF_MAX_BITS = 28 };

/* What a model searches. */
enum { HF_RECOMBINED, HF_WHOLE_TREES };

/* What it maximises there. */
enum {
    HF_SCORE,     /* the summed weights of a derivation */
    HF_VOTES,     /* the summed weights of brackets, less a threshold each, in any tree */
    HF_MARGINALS, /* likewise their probabilities under the weights, as a random field */
};

typedef struct {
    uint32_t sources; /* lists or score columns; 0 if any number will do */
    uint32_t space;
    uint32_t objective;
    uint32_t beam;
    uint32_t bits;
    uint32_t templates; /* how many; each has a slot after the table */
    float temperature;  /* of the softmax over a list */
    float threshold;    /* for a bracket's votes or probability, and for `count` */
    float prune;        /* hyperedges of a lower posterior are dropped */
    float enlarge;      /* unless 0, recombined rules of at least this posterior get variants */
    float calibration[HF_KNOTS]; /* confidence at probabilities 0, 0.1, ... 1 */
    /* From version 2 on, the file holds one of these two, by its objective. The other is all 0. */
    float source_weights[HF_MAX_SOURCES];    /* HF_VOTES: in their mean; all 0 for equal weights */
    float first_tree_shares[HF_MAX_SOURCES]; /* HF_MARGINALS: in the worth of a bracket */
} hf_settings;

/* Whether any of HF_MAX_SOURCES numbers is not 0. */
bool hf_any_weight(const float *by_source);

typedef struct {
    hf_settings settings;
    hf_text templates, heads, notes;
    bool coded;
    char *weights; /* a float for each slot; if coded, a byte for each hashed one, and the step */
    /* At most one of these ends the file: */
    hf_text archive; /* an encoder in version 2; only Python reads it */
    hf_text tensors; /* an encoder in version 3; see network/tensors.h */
    hf_text fitted;  /* in version 4, tensors with the weights of a host's scores */
} hf_model_file;

static inline size_t hf_weight_count(const hf_settings *settings) {
    return ((size_t)1 << settings->bits) + settings->templates;
}

static inline size_t hf_weights_size(const hf_settings *settings, bool coded) {
    if (!coded) return hf_weight_count(settings) * sizeof(float);
    return ((size_t)1 << settings->bits) + (1 + (size_t)settings->templates) * sizeof(float);
}

/* A view of the file's weights. */
hf_table hf_model_table(const hf_model_file *file);

/* Fill hf_weights_size(settings, true) bytes, aligned for floats. The table has 2 bits or more. */
void hf_code_table(const hf_settings *settings, const float *weights, char *coded);

/* Check `bytes`, which must be aligned to 8, and point into them. */
hf_model_file hf_model_file_read(hf_arena *arena, hf_text bytes);

size_t hf_model_file_size(const hf_model_file *file);

/* Fill hf_model_file_size(file) bytes. Null weights are zeros. The file gets the lowest version
 * that can hold it, so that older programs read what they can. */
void hf_model_file_write(const hf_model_file *file, char *bytes);

#endif
