# What a network says of one sentence: a host's tables, or the vectors of the model's own encoder.
#
# Positions count words from 1, as in hoforest.h. 0 is the root or the left end of the sentence, and
# n + 1 its right end. Spans are between fences, from 0 to n, as everywhere else.

cdef enum:  # kinds of dependency part, by rising order
    DENSE_ARC, DENSE_SIBLING, DENSE_GRANDCHILD, DENSE_GRAND_SIBLING
    DENSE_KINDS


cdef enum:  # what is known of a bracket or tag; its log odds are a weighted sum of these
    NETWORK_ODDS, FOREST_ODDS
    NETWORK_SPAN_ODDS, FOREST_SPAN_ODDS  # of any phrase on its span
    OUTSIDE_FOREST, ALWAYS
    SAY  # the factor on the forest's clues, so that the bias can depend on it
    CLUES


cdef struct Weighing:
    float brackets[<int>CLUES]
    float tags[<int>CLUES]
    float threshold
    float dependencies[<int>DENSE_KINDS]  # 0 leaves a kind out
    float margin  # a rule is searched if its brackets and tags cost the best tree at most this
    int beam
    float calibration[11]


cdef struct Vectors:  # encoder/layout.py gives their layout, and the sizes below
    const float *fences
    const float *positions
    size_t fence_stride, position_stride
    const float *span_distances
    const float *label_distances
    const float *arc_distances
    const float *step_distances
    const float *child_distances
    const float *chain_weights
    const float *chain_biases


cdef struct Dense:
    int n_words
    Inventory inventory
    const hf_scores *given  # NULL for an encoder
    Vectors vectors  # all NULL for a host
    Weighing weighing
    float least  # what both the forest and the network put below this is not weighed
    float say    # a factor on the forest's clues
    const hf_heads *heads
    hf_arena *arena
    const hf_vector_path *path
    # For the encoder:
    float *arcs  # by modifier and head
    uint8_t *distance_rows  # by signed distance
    uint8_t *rows
    float *scratch
    hf_index normalisers
    float *logs
    int n_logs, log_capacity


cdef inline bint is_encoded(const Dense *dense) noexcept nogil:
    return dense.given == NULL


cdef inline float *new_scores(Dense *dense, size_t count) noexcept nogil:
    """With room for `log_sum` to take whole lanes from any of them on."""
    return <float *>hf_zeroed(dense.arena, count + HF_LANES, sizeof(float))


cdef inline float log_sum(const Dense *dense, const float *scores, int count) noexcept nogil:
    return dense.path.log_sum(scores, count, NULL)


cdef inline void normalise(
    const Dense *dense, float *scores, int count, float total
) noexcept nogil:
    """Turn scores into probabilities that sum to `total`."""
    cdef int i
    dense.path.log_sum(scores, count, scores)
    for i in range(count):
        scores[i] *= total


cdef void span_probabilities(Dense *dense, int begin, float *by_end) noexcept nogil:
    """The probability of a phrase, whatever its label, on each span from `begin`."""
    if is_encoded(dense):
        encoded_spans(dense, begin, by_end)
    else:
        given_spans(dense, begin, by_end)


cdef void chain_probabilities(
    Dense *dense, int begin, int end, float of_span, float *by_label
) noexcept nogil:
    if is_encoded(dense):
        encoded_chains(dense, begin, end, by_label)
        normalise(dense, by_label, dense.inventory.n_chains, of_span)
    else:
        given_chains(dense, begin, end, by_label)


cdef void tag_probabilities(Dense *dense, int word, float *by_tag) noexcept nogil:
    cdef size_t i, count = dense.inventory.n_tags
    if not is_encoded(dense):
        given_softmax(dense, dense.given.tag_scores, word, count, "tags", by_tag)
        return
    for i in range(count):
        by_tag[i] = (position_vectors(dense, word + 2) - count)[i]
    normalise(dense, by_tag, count, 1)


cdef float dependency_score(Dense *dense, int kind, int g, int h, int s, int m) noexcept nogil:
    """The unweighted score of a part. Roles that its kind lacks are ignored."""
    if not is_encoded(dense):
        return given_part(dense, kind, g, h, s, m)
    if kind == DENSE_ARC:
        return encoded_arc(dense, h, m)
    if kind == DENSE_GRANDCHILD:
        return encoded_grandchild(dense, g, h, m)
    return encoded_step(dense, g if kind == DENSE_GRAND_SIBLING else -1, h, s, m)
