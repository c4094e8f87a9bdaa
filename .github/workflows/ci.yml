# Runs .ci/run on every pull request and on main. The release workflow calls this one, and takes what it built.
name: ci

on:
  pull_request:
  push:
    branches: [main]
  workflow_call:

permissions:
  contents: read

# A new push to a pull request makes the run for its last one needless.
concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    # .ci/tools installs Debian 12's packages. The native binary also needs the glibc that it was linked against, so
    # an old one is best.
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates curl git libicu72
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: git config --global --add safe.directory "$PWD"
      - uses: actions/setup-dotnet@v6
        with:
          dotnet-version: 10.0.x
      - name: A tag is the version
        if: github.ref_type == 'tag'
        run: grep -F "<Version>${GITHUB_REF_NAME#v}</Version>" Directory.Build.props
      - run: bash .ci/run
      - if: github.ref_type == 'tag'
        run: mkdir release && cp dist/*.tar.gz dist/*.zip dist/*.whl artifacts/packages/*.nupkg release
      - if: github.ref_type == 'tag'
        uses: actions/upload-artifact@v7
        with:
          name: release
          path: release
