//! The readers never panic, and round-trip.
#![no_main]

use hiring_judge::properties::{Target, fuzz};
use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    if fuzz(Target::Parse, bytes) { Corpus::Keep } else { Corpus::Reject }
});
