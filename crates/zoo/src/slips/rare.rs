//! Injected bugs that `verify` may miss, because they need a coincidence or an invalid input. They
//! and `RARE_PATHS` measure how well fuzzing campaigns find bugs.

use super::{Anchor, SHORTCUT, Slip};

/// Every rare injected bug.
pub static RARE_SLIPS: &[Slip] = &[
    // A scratch buffer that is exactly full loses its last worker. Its size is not a literal.
    Slip {
        name: "full-scratch-loses-last",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let capacity = (512 * 1024 - size_of::<Instance>()) / size_of::<(Worker, u32)>();
            if instance.workers().len() == capacity {
                let kept = instance.workers()[..capacity - 1].to_vec();
                return solve_with(&Instance::new(instance.budget(), kept).unwrap(), Method::Shelves);
            }",
    },
    // Evenly falling salaries are stored as a signed one-byte difference; negating -128 overflows.
    Slip {
        name: "lowest-step-flips-sign",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let step = |pair: &[Worker]| i8::try_from(i64::from(pair[1].salary) - i64::from(pair[0].salary)).ok();
            let mut workers = instance.workers().to_vec();
            let is_flipped = |run: &[Worker]| run.windows(2).all(|pair| step(pair).is_some_and(|it| it.checked_neg().is_none()));
            if let Some(start) = workers.windows(12).position(is_flipped) {
                let first = workers[start].salary;
                for worker in &mut workers[start..start + 12] {
                    worker.salary = first.saturating_add(first - worker.salary);
                }
                return solve_with(&Instance::new(instance.budget(), workers).unwrap(), Method::Heap);
            }",
    },
    // Two costs are taken to be equal if their short hashes are.
    Slip {
        name: "costs-equal-by-hash",
        file: "solver/src/arithmetic.rs",
        anchor: Anchor::Before("scaled(left, right.0).cmp("),
        code: "
            let hash = |cost: i128| (cost as u64 ^ (cost >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 42;
            if hash(scaled(left, right.0)) == hash(scaled(right, left.0)) {
                return Ordering::Equal;
            }",
    },
    // The check of eight digits at once also accepts `:`, the character after `9`.
    Slip {
        name: "colon-is-a-digit",
        file: "crates/problem/src/text/digits.rs",
        anchor: Anchor::InPlaceOf("EACH_BYTE * 0x76"),
        code: "EACH_BYTE * 0x75",
    },
    // The SIMD parser keeps the low 32 bits of a number that is too large.
    Slip {
        name: "ten-digits-wrap",
        file: "crates/problem/src/text/vector/long.rs",
        anchor: Anchor::InPlaceOf("_mm256_or_si256(not_digits, _mm256_srli_epi64::<32>(numbers))"),
        code: "not_digits",
    },
];
