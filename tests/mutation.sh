#!/usr/bin/env bash
# Mutates Model's belief, estimator, policy and look-ahead code, and runs the agreement tests on each mutant.
# The timeout is long because instrumented code is slow, and a harmless mutant that timed out would count as killed.
# The build is Debug, which is optimised too, for its asserts: they catch an index that goes one place too far.
set -euo pipefail
cd "$(dirname "$0")/Properties"
dotnet tool restore
dotnet build -c Debug
dotnet stryker "$@"
