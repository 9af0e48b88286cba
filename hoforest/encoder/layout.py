"""The vectors that the network gives for a sentence, as the kernels read them.

Words are counted from 1. Position 0 is the start of the sentence, and stands for the root; the
position after the last word is its end. Fence i lies between the positions i and i + 1.
"""

# Each fence has a row of these, of WIDTH numbers each:
SPAN_QUERY, SPAN_KEY, LABEL_START, LABEL_END = range(4)
FENCE_VECTORS = 4

# Each position has a row of two vectors of WIDTH numbers, seven of RANK, and a score for each tag:
ARC_QUERY, ARC_KEY = range(2)
STEP_HEAD, STEP_SIBLING, STEP_KEY = range(3)
CHILD_HEAD, CHILD_MODIFIER, CHILD_KEY, STEP_GRANDPARENT = range(3, 7)
RANK_VECTORS = 7

WIDTH = 96
RANK = 48

# A distance falls into the last bin whose least it reaches. There is a row of a distance table for
# each bin to the right, then for each to the left, and then for stopping on either side.
BINS = (1, 2, 3, 4, 5, 6, 8, 11, 16, 24, 36)
DISTANCE_ROWS = 2 * len(BINS) + 2
