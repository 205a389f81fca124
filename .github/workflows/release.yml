name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  binaries:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - name: Check that the tag is the version
        run: grep -F "define GFP_VERSION \"${GITHUB_REF_NAME#v}\"" csrc/gfp.h
      - uses: mamba-org/setup-micromamba@v2
      - run: sudo apt-get update && sudo apt-get install -y musl-tools gcc-mingw-w64-x86-64-win32 python3-venv
      # With the targets named, a missing tool is an error.
      - run: source release/targets.sh && TARGETS=$ALL_TARGETS make release
      # The wheels below suit older systems than the Linux wheel from this machine does.
      - run: rm dist/*manylinux*.whl dist/SHA256SUMS
      - uses: actions/upload-artifact@v4
        with:
          name: binaries
          path: dist

  wheels:
    strategy:
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install 'cibuildwheel>=3,<4' && cibuildwheel --output-dir dist
        env:
          CIBW_ARCHS_LINUX: native
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.os }}
          path: dist

  draft:
    needs: [binaries, wheels]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum -- gfp* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --title "$GITHUB_REF_NAME" gfp* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
