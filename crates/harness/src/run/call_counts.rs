//! Which commands, spellings and methods of our solver a run has met.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::subject::{EntryPoint, SolverCall};

/// Calls of our solver, by what they had. All are empty for any other subject.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Met {
    /// By the command as it would be typed.
    pub commands: BTreeMap<String, u64>,
    /// By each feature of the text, such as `CRLF`.
    pub spellings: BTreeMap<String, u64>,
    /// By how the text came, such as `byte by byte`.
    pub deliveries: BTreeMap<String, u64>,
    /// Calls of the library, by method.
    pub methods: BTreeMap<String, u64>,
    /// Those of them with knobs, in which each shortcut checked its claims.
    pub methods_with_claims: BTreeMap<String, u64>,
    /// Those of them on two threads, split by a seed.
    pub methods_on_two_threads: BTreeMap<String, u64>,
}

fn count(counts: &mut BTreeMap<String, u64>, name: &str, calls: u64) {
    match counts.get_mut(name) {
        Some(sum) => *sum += calls,
        None => drop(counts.insert(name.to_owned(), calls)),
    }
}

impl Met {
    /// `method` is what a call of the library has said that it used.
    pub(super) fn count(&mut self, SolverCall { entry, setup }: &SolverCall, method: Option<&str>) {
        if entry.reads_text() {
            for feature in setup.spelling.features() {
                count(&mut self.spellings, feature, 1);
            }
            for feature in setup.delivery.features() {
                count(&mut self.deliveries, feature, 1);
            }
        }
        if let EntryPoint::Command(command) = entry {
            count(&mut self.commands, command.name, 1);
        }
        let Some(method) = method else { return };
        count(&mut self.methods, method, 1);
        if let Some(knobs) = setup.knobs {
            count(&mut self.methods_with_claims, method, 1);
            if knobs.split_seed.is_some() {
                count(&mut self.methods_on_two_threads, method, 1);
            }
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        let pairs = [
            (&mut self.commands, &other.commands),
            (&mut self.spellings, &other.spellings),
            (&mut self.deliveries, &other.deliveries),
            (&mut self.methods, &other.methods),
            (&mut self.methods_with_claims, &other.methods_with_claims),
            (&mut self.methods_on_two_threads, &other.methods_on_two_threads),
        ];
        for (own, other) in pairs {
            for (name, &calls) in other {
                count(own, name, calls);
            }
        }
    }
}
