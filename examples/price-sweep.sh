#!/bin/sh
# Shows how mpc:4 trades AoII against pulls as pulls get more expensive. Each pass multiplies both prices of
# priced.json by one factor, and prints the heading and the row of the table that compare gives.
set -eu
for scale in 0 1 2 4 8 16; do
  # The new prices are written as fractions, since the shell has only whole numbers.
  sed -e "s|\"price\": 0.05|\"price\": \"$scale/20\"|" \
    -e "s|\"price\": 0.3|\"price\": \"$((3 * scale))/10\"|" "$(dirname "$0")/scenarios/priced.json" |
    aoii compare - --policy mpc:4 --slots 200000 | sed -n "3,4s/^/x$scale  /p"
done
