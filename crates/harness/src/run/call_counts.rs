//! Counts which commands, input formats and methods of our solver a run has exercised.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::subject::{EntryPoint, SolverCall};

/// Counts of the calls of our solver, broken down in several ways. All are empty if the run tested
/// another program or function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Met {
    /// By the command as it would be typed.
    pub commands: BTreeMap<String, u64>,
    /// By formatting feature of the input, such as `CRLF`.
    pub spellings: BTreeMap<String, u64>,
    /// By chunking of the input, such as `byte by byte`.
    pub deliveries: BTreeMap<String, u64>,
    /// Calls of the library, by method.
    pub methods: BTreeMap<String, u64>,
    /// Library calls with tuning parameters, in which each fast path checked its invariants.
    pub methods_with_claims: BTreeMap<String, u64>,
    /// Library calls with tuning parameters that split the work between two threads.
    pub methods_on_two_threads: BTreeMap<String, u64>,
}

fn count(counts: &mut BTreeMap<String, u64>, name: &str, calls: u64) {
    match counts.get_mut(name) {
        Some(sum) => *sum += calls,
        None => drop(counts.insert(name.to_owned(), calls)),
    }
}

impl Met {
    /// `method` is the method that a library call reported using.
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
