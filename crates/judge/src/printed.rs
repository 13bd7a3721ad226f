//! Parses the output of `hiring solve`, and checks its format, rate, wages and money left.

use hiring_oracle::text::{read_team, team_bytes};
use hiring_problem::{Answer, Cost, Instance, Worker};
use num_bigint::BigUint;
use serde::Deserialize;

use crate::stated::check_rate_and_order;
use crate::{Verdict, VerdictKind};

/// An output format of `hiring solve`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Printed {
    /// The contest's format.
    Plain,
    /// The output of `--json`.
    Json,
    /// The output of `--json --explain`, which adds each wage.
    JsonWithWages,
    /// The output of `--explain`: the same figures, for people.
    Explained,
}

#[derive(Deserialize)]
struct Json {
    version: u32,
    count: usize,
    cost: String,
    rate: String,
    left: String,
    team: Vec<u32>,
    wages: Option<Vec<String>>,
}

impl Printed {
    /// Parses and checks the output. Returns the team and any stated cost, for the judge.
    pub fn answer(self, instance: &Instance, output: &[u8]) -> Result<Answer, Verdict> {
        let json: Json = match self {
            Self::Plain => return plain_answer(output),
            Self::Json | Self::JsonWithWages => {
                serde_json::from_slice(output).map_err(malformed)?
            }
            Self::Explained => explained(instance, &String::from_utf8_lossy(output))
                .ok_or_else(|| malformed("it is not the explanation of this input"))?,
        };
        let (cost, rate) = (fraction(&json.cost)?, fraction(&json.rate)?);
        check_rate_and_order(instance, &json.team, cost, rate)?;
        if json.version != 1 || json.count != json.team.len() {
            let Json { version, count, team, .. } = json;
            return Err(malformed(format!(
                "version {version} and count {count}, for a team of {}",
                team.len()
            )));
        }
        check_left(instance, cost, fraction(&json.left)?)?;
        if self != Self::Json {
            check_wages(instance, &json, rate)?;
        }
        Ok(Answer { team: json.team, cost: Some(cost) })
    }
}

fn malformed(cause: impl std::fmt::Display) -> Verdict {
    Verdict::new(VerdictKind::Malformed, format!("output: {cause}"))
}

fn plain_answer(output: &[u8]) -> Result<Answer, Verdict> {
    let team = read_team(output).map_err(malformed)?;
    if output != team_bytes(&team) {
        return Err(malformed("it is not one number a line"));
    }
    Ok(team.into())
}

/// Parses the output of `--explain`. `None` if it is malformed or misquotes the input.
fn explained(instance: &Instance, text: &str) -> Option<Json> {
    let lines: Vec<Vec<&str>> = text.lines().map(|it| it.split_whitespace().collect()).collect();
    let figure = |label: &str| lines.iter().find(|line| line.first() == Some(&label));
    let (["hired", count, "of", workers], ["left", left, "of", budget]) =
        (&figure("hired")?[..], &figure("left")?[..])
    else {
        return None;
    };
    if workers.parse() != Ok(instance.workers().len()) || budget.parse() != Ok(instance.budget()) {
        return None;
    }
    let as_fraction = |it: &str| if it.contains('/') { it.to_owned() } else { format!("{it}/1") };
    let mut team = Vec::new();
    let mut wages = Vec::new();
    for line in lines.iter().skip_while(|line| line.first() != Some(&"worker")).skip(1) {
        let [number, salary, qualification, wage] = line[..] else { return None };
        let number: u32 = number.parse().ok()?;
        let stated = Worker::new(salary.parse().ok()?, qualification.parse().ok()?);
        if instance.workers().get((number as usize).wrapping_sub(1)) != Some(&stated) {
            return None;
        }
        team.push(number);
        wages.push(as_fraction(wage));
    }
    Some(Json {
        version: 1,
        count: count.parse().ok()?,
        cost: as_fraction(figure("cost")?.get(1)?),
        rate: as_fraction(figure("rate")?.get(1)?),
        left: as_fraction(left),
        team,
        wages: Some(wages),
    })
}

fn fraction(text: &str) -> Result<Cost, Verdict> {
    let parts = text.split_once('/');
    let cost = parts.and_then(|(above, below)| Cost::new(above.parse().ok()?, below.parse().ok()?));
    cost.ok_or_else(|| malformed(format!("{text:?} is not a fraction")))
}

/// Checks that the cost and the money left add up to the budget.
fn check_left(instance: &Instance, cost: Cost, left: Cost) -> Result<(), Verdict> {
    let scaled =
        |amount: Cost, other: Cost| BigUint::from(amount.numerator()) * other.denominator();
    let budget = BigUint::from(instance.budget()) * cost.denominator() * left.denominator();
    if scaled(cost, left) + scaled(left, cost) != budget {
        let reason = format!("{left:#} is said to be left of {} after {cost:#}", instance.budget());
        return Err(Verdict::broken(reason));
    }
    Ok(())
}

/// Checks that each wage is the rate times the member's Q.
fn check_wages(instance: &Instance, json: &Json, rate: Cost) -> Result<(), Verdict> {
    let wages = json.wages.as_ref().filter(|wages| wages.len() == json.team.len());
    let wages = wages.ok_or_else(|| malformed("not every member has a wage"))?;
    for (&number, wage) in json.team.iter().zip(wages) {
        // The judge reports out-of-range worker numbers.
        let Some(member) = instance.workers().get((number as usize).wrapping_sub(1)) else {
            continue;
        };
        let wage = fraction(wage)?;
        let due = BigUint::from(rate.numerator()) * member.qualification * wage.denominator();
        if BigUint::from(wage.numerator()) * rate.denominator() != due {
            return Err(Verdict::broken(format!(
                "worker {number} is said to earn {wage:#} at the rate {rate:#}"
            )));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_of_the_output_is_judged() {
        let instance = Instance::from_pairs(100, &[(8, 10), (10, 100)]).unwrap();
        let right = r#"{"version":1,"count":2,"cost":"88/1","rate":"4/5","left":"12/1","team":[1,2],"wages":["8/1","80/1"]}"#;
        let kind = |format: Printed, text: &str| {
            format.answer(&instance, text.as_bytes()).err().map(|it| it.kind)
        };
        assert_eq!(kind(Printed::JsonWithWages, right), None);
        for (old, new, expected) in [
            ("\"count\":2", "\"count\":3", VerdictKind::Malformed),
            ("88/1", "88", VerdictKind::Malformed),
            ("4/5", "1/10", VerdictKind::WrongRate),
            ("12/1", "13/1", VerdictKind::BrokenProperty),
            ("[1,2]", "[2,1]", VerdictKind::BrokenProperty),
            ("80/1", "81/1", VerdictKind::BrokenProperty),
            (",\"80/1\"", "", VerdictKind::Malformed),
        ] {
            assert_eq!(
                kind(Printed::JsonWithWages, &right.replace(old, new)),
                Some(expected),
                "{new}"
            );
        }
        let explained = "hired 2 of 2\nrate 4/5 each\ncost 88\nleft 12 of 100\n\nworker\n1 8 10 8\n2 10 100 80\n";
        assert_eq!(kind(Printed::Explained, explained), None);
        for (old, new) in
            [("of 2", "of 3"), ("4/5", "1"), ("12", "13"), ("1 8", "1 9"), (" 80", " 81")]
        {
            assert!(kind(Printed::Explained, &explained.replace(old, new)).is_some(), "{new}");
        }
        assert_eq!(kind(Printed::Plain, "2\n1\n2\n"), None);
        assert_eq!(kind(Printed::Plain, "2\n1\n2"), Some(VerdictKind::Malformed));
    }
}
