#!/usr/bin/env bash
# Mutation testing: Stryker makes small changes to Model's belief, estimator, policy and look-ahead code, and runs the
# agreement tests on each changed version (a mutant). The script fails if the tests notice under 90% of them.
# docs/verification.md gives the present score.
#
# There are about 1,000 mutants, and each starts a new test process, so allow many hours. Arguments go to Stryker.
# To mutate one file: tests/mutation.sh --mutate Planning/SearchLimit.cs
#
# The timeout in stryker-config.json is long, because instrumented code is slow and a harmless mutant that timed out
# would count as killed. The build is Debug, for its asserts, which catch an index that goes one place too far.
set -euo pipefail
cd "$(dirname "$0")/Properties"
dotnet tool restore
dotnet build -c Debug
dotnet stryker "$@"
