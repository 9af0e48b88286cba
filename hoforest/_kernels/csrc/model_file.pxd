from libc.stdint cimport uint32_t

from hoforest._kernels.csrc.arena cimport hf_arena
from hoforest._kernels.csrc.text cimport hf_text
from hoforest._kernels.csrc.weights cimport hf_table


cdef extern from "model_file.h" nogil:
    enum:
        HF_MODEL_VERSION, HF_KNOTS, HF_MAX_BITS
        HF_RECOMBINED, HF_WHOLE_TREES, HF_SCORE, HF_VOTES, HF_MARGINALS
    ctypedef struct hf_settings:
        uint32_t sources, space, objective, beam, bits, templates
        float temperature, threshold, prune, enlarge
        float calibration[11]
        float source_weights[32]
        float first_tree_shares[32]
    bint hf_any_weight(const float *by_source)
    ctypedef struct hf_model_file:
        hf_settings settings
        hf_text templates, heads, notes, tensors, archive, fitted
        bint coded
        char *weights
    size_t hf_weight_count(const hf_settings *settings)
    size_t hf_weights_size(const hf_settings *settings, bint coded)
    hf_table hf_model_table(const hf_model_file *file)
    void hf_code_table(const hf_settings *settings, const float *weights, char *coded)
    hf_model_file hf_model_file_read(hf_arena *arena, hf_text bytes)
    size_t hf_model_file_size(const hf_model_file *file)
    void hf_model_file_write(const hf_model_file *file, char *bytes)
