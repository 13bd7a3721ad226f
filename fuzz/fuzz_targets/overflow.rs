//! The solver's i128 arithmetic never overflows, for any numbers within the wide limits.
//!
//! An overflow either panics, since the solver checks its own, or wraps. A result that has wrapped
//! differs from the one in 192 bits, which hold any product of three 64-bit numbers.
#![cfg_attr(fuzzing, no_main)]

use hiring_fuzz::Target;
use hiring_gen::encoding::{Operands, decode_operands};
use hiring_judge::properties::arithmetic::{self as in_192_bits, arrangements};
use hiring_solver::arithmetic::{compare_costs, compare_rates, exceeds_budget};

/// Returns 0, since it solves no instance under any budget.
fn i128_agrees_with_192_bits(bytes: &[u8]) -> usize {
    // A team is its highest-rate member and its sum of Q.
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

// This adds the mutators.
hiring_fuzz::target!(Target::Overflow, Some(i128_agrees_with_192_bits));
