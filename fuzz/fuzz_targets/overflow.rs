//! Checks that the solver's i128 arithmetic never overflows, for any numbers that it accepts.
//!
//! An overflow either panics, since the solver uses checked arithmetic, or wraps. Wrapping is
//! caught by redoing the calculation in 192 bits, enough for any product of three 64-bit numbers.
#![cfg_attr(fuzzing, no_main)]

use hiring_fuzz::Target;
use hiring_gen::encoding::{Operands, decode_operands};
use hiring_judge::properties::arithmetic::{self as in_192_bits, arrangements};
use hiring_solver::arithmetic::{compare_costs, compare_rates, exceeds_budget};

/// Panics on a disagreement. Returns the number of extra budgets solved, which is always 0 here.
fn i128_agrees_with_192_bits(bytes: &[u8]) -> usize {
    // Each team is given as a pair: its member with the highest rate S/Q, and its sum of Q.
    for Operands { teams: [left, right], budget } in arrangements(&decode_operands(bytes)) {
        for (rate, total) in [left, right] {
            let exceeds = in_192_bits::exceeds_budget((rate, total), budget);
            assert_eq!(exceeds_budget(rate, total, budget), exceeds, "S·ΣQ > W·Q");
        }
        let by_cost = in_192_bits::compare_costs(left, right);
        assert_eq!(compare_costs(left, right), by_cost, "S·ΣQ·Q' against S'·ΣQ'·Q");
        let by_rate = in_192_bits::compare_rates(left.0, right.0);
        assert_eq!(compare_rates(left.0, right.0), by_rate, "S·Q' against S'·Q");
    }
    0
}

// Declares the fuzz target with its custom mutators.
hiring_fuzz::target!(Target::Overflow, Some(i128_agrees_with_192_bits));
