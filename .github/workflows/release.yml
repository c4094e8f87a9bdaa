# Makes the archives, wheels and NuGet packages for a tag such as v0.4.0, and attaches them to a draft release.
# This workflow has never been run. The scripts that it calls are those of .ci/run.
name: release

on:
  push:
    tags: ["v*"]

jobs:
  build:
    runs-on: ubuntu-24.04
    # The native binary needs the glibc that it was linked against, so link it on an old one.
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates curl git libicu72
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - name: The tag is the version
        run: grep -F "<Version>${GITHUB_REF_NAME#v}</Version>" Directory.Build.props
      - run: bash .ci/run
      - run: mkdir release && cp dist/*.tar.gz dist/*.zip dist/*.whl artifacts/packages/*.nupkg release
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: release

  draft:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: release
      - run: gh release create "$GITHUB_REF_NAME" ./* --draft --verify-tag --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
