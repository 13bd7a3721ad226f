name: gate

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

# `verify` reads the compiler's coverage map, whose format may change with any release.
env:
  RUSTUP_TOOLCHAIN: 1.95.0

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      # The gate diffs against the merge commit's first parent, and annotates the changed lines.
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - run: .ci/run
      - if: failure()
        uses: actions/upload-artifact@v6
        with:
          name: findings
          path: findings
          if-no-files-found: ignore

  # Injects one bug for each part of the gate; the nightly workflow injects them all. This job tests
  # the harness, so it is skipped when only the code under test has changed.
  zoo:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 2
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - run: >-
          git diff --quiet HEAD^ -- . ':!solver' ':!crates/problem' ':!corpus/data' ':!*.md' ||
          cargo run --release -p hiring-zoo -- gate odd-tail rate-of-the-last scratch-left-over
          deep-recursion table-of-all-values abort-on-nobody table-one-short signed-lane
          sieve-bar-rounds-down merge-stops-at-last-row equal-q-misses-tail constructor-reorders
          pair-shares-line-end reader-stalls-on-vertical-tab command-drops-whole-budget
          float-margin-dropped strided-sample-hires-everybody unchecked-read-past-the-end

  speed:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      # The checkout is the merge of the pull request into its target, which is the first parent.
      - run: cargo run --release -- verify --against HEAD^1
      - if: failure()
        uses: actions/upload-artifact@v6
        with:
          name: findings-speed
          path: findings
          if-no-files-found: ignore

  mutants:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - run: cargo mutants --version || cargo install cargo-mutants --locked
      - name: Mutate the changed lines
        env:
          BASE: ${{ github.base_ref }}
        # Exit code 3 only means that some mutants hang, and the gate catches a hang too.
        run: |
          git diff "origin/$BASE...HEAD" > "$RUNNER_TEMP/change.diff"
          cargo mutants --workspace --in-diff "$RUNNER_TEMP/change.diff" || [ $? -eq 3 ]
          [ ! -s mutants.out/missed.txt ]
