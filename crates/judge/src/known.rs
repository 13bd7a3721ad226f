//! Answers whose verdicts are known without asking an oracle, for a self-test of the judge.

use hiring_problem::{Answer, Cost, Instance};

use crate::VerdictKind::{
    BrokenProperty, Malformed, NotCheapest, OverBudget, WrongCost, WrongCount, WrongRate,
};
use crate::{Printed, VerdictKind};

const MAX: u32 = u32::MAX;
/// The task's sample. Workers 2 and 3 cost 88, and no three are affordable.
const SAMPLE: [(u32, u32); 4] = [(5, 1000), (10, 100), (8, 10), (20, 1)];
/// Teamed with worker 3, worker 1 costs just over `MAX + 1`, and worker 2 one part in 2^64 more.
const NEAR_TIE: [(u32, u32); 3] = [(MAX, MAX - 1), (MAX, MAX - 2), (1, 1)];
/// How many unaffordable workers to append, so that three, two or just one oracle is asked.
const PADDINGS: [usize; 3] = [0, 100, 20_000];

/// The workers, the budget, an answer and its verdict.
type Row = (&'static [(u32, u32)], u64, Answer, Option<VerdictKind>);

/// An answer to an input, with the verdict that the judge must give.
pub struct KnownAnswer {
    /// A description, for error messages.
    pub name: String,
    /// The input.
    pub instance: Instance,
    /// The answer.
    pub answer: Answer,
    /// The expected verdict, or `None` if the answer is right.
    pub verdict: Option<VerdictKind>,
}

/// Right answers and each kind of wrong one, by wide and narrow margins, on small and large inputs.
pub fn known_answers() -> Vec<KnownAnswer> {
    let max = u64::from(MAX);
    let stating = |cost: u128| Answer { team: vec![2, 3], cost: Cost::new(cost, 1) };
    let rows: [Row; 13] = [
        (&SAMPLE, 88, stating(88), None),
        (&SAMPLE, 88, stating(87), Some(WrongCost)),
        (&SAMPLE, 88, stating(89), Some(WrongCost)),
        (&SAMPLE, 87, vec![2, 3].into(), Some(OverBudget)),
        (&SAMPLE, 88, vec![1].into(), Some(WrongCount)),
        (&SAMPLE, 5, Vec::new().into(), Some(WrongCount)),
        (&SAMPLE, 10, vec![3].into(), Some(NotCheapest)),
        (&SAMPLE, 100, vec![3, 3].into(), Some(Malformed)),
        (&SAMPLE, 100, vec![0, 3].into(), Some(Malformed)),
        (&SAMPLE, 100, vec![3, MAX].into(), Some(Malformed)),
        (&NEAR_TIE, max + 2, vec![1, 3].into(), None),
        (&NEAR_TIE, max + 2, vec![2, 3].into(), Some(NotCheapest)),
        (&NEAR_TIE, max + 1, vec![1, 3].into(), Some(OverBudget)),
    ];
    let mut all = Vec::new();
    for padding in PADDINGS {
        for (pairs, budget, answer, verdict) in rows.clone() {
            let pairs = [pairs, &vec![(MAX, 1); padding]].concat();
            let name =
                format!("the team {:?} of {} workers under W = {budget}", answer.team, pairs.len());
            let instance = Instance::from_pairs(budget, &pairs).expect("no value is zero");
            all.push(KnownAnswer { name, instance, answer, verdict });
        }
    }
    all
}

/// Self-tests the checks that apply only to our own solver: its rate, team order and output text.
pub fn check_own_rules() -> Result<(), String> {
    let instance = Instance::from_pairs(100, &SAMPLE).expect("no value is zero");
    let json = |team: &str, rate: &str, left: &str| {
        format!(
            r#"{{"version":1,"count":2,"cost":"88/1","rate":"{rate}","left":"{left}","team":{team}}}"#
        )
    };
    for (format, output, expected) in [
        (Printed::Json, json("[2,3]", "4/5", "12/1"), None),
        (Printed::Json, json("[2,3]", "1/10", "12/1"), Some(WrongRate)),
        (Printed::Json, json("[3,2]", "4/5", "12/1"), Some(BrokenProperty)),
        (Printed::Json, json("[2,3]", "4/5", "11/1"), Some(BrokenProperty)),
        (Printed::Plain, "2\n2\n3\n".to_owned(), None),
        (Printed::Plain, "3\n2\n3\n".to_owned(), Some(Malformed)),
    ] {
        let found = format.answer(&instance, output.as_bytes()).err().map(|verdict| verdict.kind);
        if found != expected {
            return Err(format!(
                "the output {output:?} gets the verdict {found:?}, and not {expected:?}"
            ));
        }
    }
    Ok(())
}
