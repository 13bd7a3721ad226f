//! The solver against the reference on runs of workers, and relations between instances.
#![no_main]

use hiring_judge::properties::{Target, fuzz};
use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    if fuzz(Target::Large, bytes) { Corpus::Keep } else { Corpus::Reject }
});
