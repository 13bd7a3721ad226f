//! Shows libFuzzer the features of the domain, through the counters that it reads besides its own.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use hiring_judge::properties::FEATURES;

/// libFuzzer reads and clears them a word at a time.
#[repr(align(64))]
struct Counters([AtomicU8; FEATURES]);

// SAFETY: the section is libFuzzer's for this purpose. It treats what is there as plain bytes, and
// touches them only between runs. Other systems have no such section, and the counters go unread.
#[allow(unsafe_code)]
#[cfg_attr(target_os = "linux", unsafe(link_section = "__libfuzzer_extra_counters"))]
#[used]
static COUNTERS: Counters = Counters([const { AtomicU8::new(0) }; FEATURES]);

pub fn reach(feature: usize) {
    COUNTERS.0[feature].store(1, Relaxed);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_sets_the_counter_of_its_cell() {
        // A process's first input is taken for a replay, which needs no features.
        for _ in 0..2 {
            crate::run(crate::Target::Differential, &[1, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0, 7, 25]);
        }
        assert!(COUNTERS.0.iter().any(|counter| counter.load(Relaxed) == 1));
    }
}
