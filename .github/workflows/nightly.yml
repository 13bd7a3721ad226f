name: nightly

# Two machines fuzz for the given time, so a run costs twice that time, plus about half an hour
# for the zoo and for building.
on:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:
    inputs:
      time:
        description: How long each machine fuzzes, up to 5h
        default: 30m

permissions:
  contents: read

# `verify` reads the compiler's coverage map, whose format may change with any release.
env:
  RUSTUP_TOOLCHAIN: 1.95.0

concurrency: nightly

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 350
    strategy:
      fail-fast: false
      matrix:
        machine: [1, 2]
    steps:
      - uses: actions/checkout@v5
        with:
          # The change is measured from the last clean campaign's commit.
          fetch-depth: 0
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      # Comes before nightly Rust is installed: the cache key lists every toolchain, and nightly changes daily.
      - uses: Swatinem/rust-cache@v2
      - run: rustup toolchain install nightly --profile minimal
      - run: cargo fuzz --version || cargo install cargo-fuzz --locked
      # Findings are cached too, and are retried first, so a bug fails every run until it is fixed.
      - uses: actions/cache/restore@v5
        with:
          path: |
            fuzz/corpus
            findings
          key: night-${{ github.run_id }}
          restore-keys: night-
      - run: mkdir -p findings
      # Writes to a new folder, so a campaign that never starts does not upload the previous report.
      - run: cargo run --release -- fuzz --time "$TIME" --resume findings --out tonight
        env:
          TIME: ${{ inputs.time || '30m' }}
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: machine-${{ matrix.machine }}
          path: tonight
          overwrite: true

  morning:
    needs: fuzz
    if: always()
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - uses: actions/download-artifact@v6
        with:
          pattern: machine-*
          path: machines
      - run: cargo run --release -- fuzz --merge machines --expect 2
      # The cache is saved in its own step, so that a campaign with a finding keeps its learned inputs.
      - if: always() && hashFiles('findings/report.json') != ''
        uses: actions/cache/save@v5
        with:
          path: |
            fuzz/corpus
            findings
          key: night-${{ github.run_id }}-${{ github.run_attempt }}
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: morning
          path: findings
          overwrite: true

  zoo:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - run: cargo run --release -p hiring-zoo -- gate
      - run: cargo run --release -p hiring-suite --example hidden -- 1 2 3 4
