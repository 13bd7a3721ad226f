//! Writes a failing call as a `#[test]` that can be pasted into any module of the solver.

use hiring_oracle::Optimum;
use hiring_problem::{Cost, Instance};

use crate::{Setup, Way};

impl Way {
    /// The source of a test that repeats this call and accepts any optimal team. `None` for a call
    /// mode that makes more than one library call.
    pub fn test_source(
        self,
        name: &str,
        instance: &Instance,
        setup: Setup,
        optimum: &Optimum,
    ) -> Option<String> {
        let call = match (self, self.forced_method(), setup.knobs) {
            (Self::Text | Self::AfterOtherCalls, ..) => return None,
            (Self::Plain, ..) | (_, None, None) => "solve(&instance)".to_owned(),
            (_, Some(method), None) => format!("solve_with(&instance, crate::Method::{method:?})"),
            (_, method, Some(knobs)) => {
                let method = format!("{method:?}").replace("Some(", "Some(crate::Method::");
                format!("solve_tuned(&instance, {method}, crate::{knobs:?})")
            }
        };
        let pairs: Vec<(u32, u32)> =
            instance.workers().iter().map(|it| (it.salary, it.qualification)).collect();
        let (budget, count, cost) =
            (instance.budget(), optimum.team.len(), Cost::from(optimum.price));
        Some(format!(
            r#"#[test]
fn {name}() {{
    let pairs: &[(u32, u32)] = &{pairs:?};
    let instance = hiring_problem::Instance::from_pairs({budget}, pairs).unwrap();
    let crate::Solution {{ team, cost, rate, .. }} = crate::{call};
    assert_eq!((team.len(), &*cost.to_string()), ({count}, "{cost}"));

    // The stated rate and cost must fit the team.
    assert!(team.is_sorted_by(|left, right| left < right));
    let members = team.iter().map(|&number| pairs[number as usize - 1]);
    let units: u128 = members.clone().map(|(_, q)| u128::from(q)).sum();
    let (pay, per) = (rate.numerator(), rate.denominator());
    assert_eq!(hiring_problem::Cost::new(pay * units, per), Some(cost));
    for (s, q) in members {{
        assert!(pay * u128::from(q) >= u128::from(s) * u128::from(per));
    }}
}}
"#
        ))
    }
}
