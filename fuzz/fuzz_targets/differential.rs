//! The solver against the exhaustive oracle, on count and exact cost.
#![no_main]

use hiring_judge::properties::{Target, fuzz};
use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    if fuzz(Target::Differential, bytes) { Corpus::Keep } else { Corpus::Reject }
});
