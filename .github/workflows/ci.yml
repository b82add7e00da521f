# This workflow has not yet run on GitHub. Its commands have run on Debian 12 and 13 for x86-64.
name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.image }} on ${{ matrix.runner }}
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.image }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - {image: "debian:12", runner: ubuntu-24.04}
          - {image: "debian:13", runner: ubuntu-24.04}
          - {image: "ubuntu:24.04", runner: ubuntu-24.04}
          - {image: "debian:13", runner: ubuntu-24.04-arm}
    steps:
      - run: apt-get update -q && apt-get install -q -y --no-install-recommends ca-certificates git make
      - uses: actions/checkout@v4
      - run: make demo
      - run: bash .ci/run
      - run: make test-deb
