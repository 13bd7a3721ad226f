name: nightly

on:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  verify:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v5
      - uses: Swatinem/rust-cache@v2
      # All shards of a night need the same seed, and each night a new one.
      - run: >-
          cargo run --release -- verify --seed "$GITHUB_RUN_ID"
          --cases 2000000000 --shard ${{ matrix.shard }}/4 --keep-going
      - if: failure()
        uses: actions/upload-artifact@v6
        with:
          name: findings-verify-${{ matrix.shard }}
          path: findings
          if-no-files-found: ignore

  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 330
    strategy:
      fail-fast: false
      matrix:
        target: [differential, large, overflow, parse]
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install nightly --profile minimal
      - uses: Swatinem/rust-cache@v2
      - run: cargo fuzz --version || cargo install cargo-fuzz --locked
      - uses: actions/cache/restore@v5
        with:
          path: fuzz/corpus
          key: fuzz-${{ matrix.target }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: fuzz-${{ matrix.target }}-
      - run: cargo run --release -- fuzz --time 5h --target ${{ matrix.target }}
      # Saved by a step of its own, or a night with a finding would forget what it learned.
      - if: always()
        uses: actions/cache/save@v5
        with:
          path: fuzz/corpus
          key: fuzz-${{ matrix.target }}-${{ github.run_id }}-${{ github.run_attempt }}
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: findings-fuzz-${{ matrix.target }}
          path: findings
