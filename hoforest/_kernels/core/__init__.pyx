"""The decoder and the learners, as one translation unit so that every call is direct.

Only bindings/ touches Python objects. The rest runs without the GIL, on plain structs in an arena.
"""

include "base.pxi"

include "forest/forest.pxi"
include "forest/arrange.pxi"

include "reading/repeats.pxi"
include "reading/scan.pxi"
include "reading/scores.pxi"
include "reading/wording.pxi"
include "reading/dummies.pxi"
include "reading/tokens.pxi"
include "reading/hyperedges.pxi"
include "reading/record.pxi"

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
include "features/part_scorer.pxi"

include "dense/inventory.pxi"
include "dense/scores.pxi"
include "dense/tables.pxi"
include "dense/encoder.pxi"
include "dense/constituents.pxi"
include "dense/dependencies.pxi"

include "search/derivations.pxi"
include "search/cube_pruning.pxi"
include "search/best_per_rule.pxi"
include "search/bracket_chart.pxi"
include "search/likely_rules.pxi"
include "search/decode.pxi"
include "search/decode_dense.pxi"

include "learning/gold.pxi"
include "learning/oracle.pxi"
include "learning/examples.pxi"
include "learning/tally.pxi"
include "learning/optimiser.pxi"
include "learning/perceptron.pxi"
include "learning/random_field.pxi"

include "jobs/output.pxi"
include "jobs/guidance.pxi"
include "jobs/job.pxi"
include "jobs/training.pxi"
include "jobs/inspection.pxi"

include "c_api.pxi"

include "bindings/model.pxi"
include "bindings/guides.pxi"
include "bindings/worker.pxi"
include "bindings/inspection.pxi"
include "bindings/feature_names.pxi"
include "bindings/learner.pxi"
