#!/bin/sh
# Scales both prices of priced.json, and prints how mpc:4 trades AoII against pulls.
set -eu
for scale in 0 1 2 4 8 16; do
  sed "s|\"price\": 0.05|\"price\": \"$scale/20\"|; s|\"price\": 0.3|\"price\": \"$((3 * scale))/10\"|" "$(dirname "$0")/scenarios/priced.json" |
    aoii compare - --policy mpc:4 --slots 200000 | sed -n "3,4s/^/x$scale  /p"
done
