# What only models of earlier format versions need, so that they keep the trees that they gave.

cdef inline bint counts_stacked_votes_twice(const hf_settings *settings) noexcept nogil:
    """`recombination` of version 1, which has no weights of its sources, may print a bracket twice
    where lists stack two labels in both orders."""
    return settings.sources > 0 and not hf_any_weight(settings.source_weights)
