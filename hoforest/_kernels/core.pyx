"""The decoder and the learners, as one translation unit so that every call is direct.

Only bindings/ touches Python objects. The rest runs without the GIL, on plain structs in an arena.
"""

include "base.pxi"

include "forest/forest.pxi"
include "forest/arrange.pxi"
include "forest/scan.pxi"
include "forest/wording.pxi"
include "forest/dummies.pxi"
include "forest/hyperedges.pxi"
include "forest/record.pxi"
include "forest/inside_outside.pxi"
include "forest/evidence.pxi"
include "forest/recombine.pxi"
include "forest/enlarge.pxi"

include "features/templates.pxi"
include "features/model.pxi"
include "features/words.pxi"
include "features/context.pxi"
include "features/parts.pxi"
include "features/local_parts.pxi"
include "features/nonlocal_parts.pxi"

include "decoding/derivations.pxi"
include "decoding/cube_pruning.pxi"
include "decoding/best_per_rule.pxi"
include "decoding/bracket_chart.pxi"
include "decoding/decode.pxi"
include "decoding/output.pxi"
include "decoding/job.pxi"
include "decoding/library.pxi"

include "learning/gold.pxi"
include "learning/oracle.pxi"
include "learning/examples.pxi"
include "learning/tally.pxi"
include "learning/optimiser.pxi"
include "learning/perceptron.pxi"
include "learning/random_field.pxi"
include "learning/steps.pxi"

include "bindings/model.pxi"
include "bindings/worker.pxi"
include "bindings/inspection.pxi"
include "bindings/learner.pxi"
