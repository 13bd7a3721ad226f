//! Reads tidy lines with vector instructions, where the processor has them.

mod long;
mod short;
mod window;

use crate::Worker;

/// Appends workers from lines, up to `wanted`. Returns the bytes used.
#[allow(unsafe_code)]
pub(super) fn read_lines(text: &[u8], wanted: usize, workers: &mut Vec<Worker>) -> usize {
    if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1")) {
        return 0;
    }
    // SAFETY: the function is safe but for needing AVX2 and BMI1, which were detected just above.
    unsafe { read_short_then_long(text, wanted, workers) }
}

/// Long lines are read only where short ones are not the rule, since their reader is slower.
#[target_feature(enable = "avx2,bmi1")]
fn read_short_then_long(text: &[u8], wanted: usize, workers: &mut Vec<Worker>) -> usize {
    match short::read_lines(text, wanted, workers) {
        0 => long::read_lines(text, wanted, workers),
        used => used,
    }
}
