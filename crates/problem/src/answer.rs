//! A solution's answer to an instance.

use crate::Cost;

/// A team as a solution gave it. Nothing about it has been checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Answer {
    /// Worker numbers, counted from 1, in any order.
    pub team: Vec<u32>,
    /// The team's cost, if the solution states one. The contest format does not.
    pub cost: Option<Cost>,
}

impl From<Vec<u32>> for Answer {
    fn from(team: Vec<u32>) -> Self {
        Self { team, cost: None }
    }
}
