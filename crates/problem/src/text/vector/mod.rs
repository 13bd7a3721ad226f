//! Reads regularly formatted `S Q` lines with SIMD instructions, if the processor has them. Reading
//! stops at anything unusual, which is left to the caller.

mod long;
mod short;
mod window;

use crate::Worker;

/// Parses up to `wanted` lines into `workers`. Returns the number of bytes consumed.
#[allow(unsafe_code)]
pub(super) fn read_lines(text: &[u8], wanted: usize, workers: &mut Vec<Worker>) -> usize {
    if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1")) {
        return 0;
    }
    // SAFETY: the function is safe but for needing AVX2 and BMI1, which were detected just above.
    unsafe { read_short_then_long(text, wanted, workers) }
}

/// The reader for long lines is slower, so it runs only if the one for short lines reads nothing.
#[target_feature(enable = "avx2,bmi1")]
fn read_short_then_long(text: &[u8], wanted: usize, workers: &mut Vec<Worker>) -> usize {
    match short::read_lines(text, wanted, workers) {
        0 => long::read_lines(text, wanted, workers),
        used => used,
    }
}
