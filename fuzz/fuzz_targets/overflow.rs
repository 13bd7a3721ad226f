//! The solver's budget check and cost comparison against big integers.
#![no_main]

use hiring_judge::properties::{Target, fuzz};
use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    if fuzz(Target::Overflow, bytes) { Corpus::Keep } else { Corpus::Reject }
});
