#!/bin/sh
# Train tiny.hfm again. It needs the extra train-encoder.
set -eu
cd "$(dirname "$0")"
hoforest train --gold train.gold --encoder tiny --threads 1 -o tiny.hfm \
    --dev dev.charniak.zst dev.berkeley.zst --dev-gold dev.gold
