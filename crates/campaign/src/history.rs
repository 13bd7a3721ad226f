//! What a checkout remembers between campaigns: the input sizes and values reached, and the last
//! clean commit. The file lies among the fuzz corpora, so a cache of the corpora includes it.

use std::path::PathBuf;

use hiring_gen::space::Grid;
use hiring_harness::{Checkout, HarnessError};
use hiring_problem::file;
use serde::{Deserialize, Serialize};

use crate::Report;
use crate::uninstrumented::Enumeration;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct History {
    #[serde(rename = "nights")]
    pub campaigns: u64,
    pub grid: Grid,
    /// Commit of the last clean campaign that checked that all changed code ran. The next campaign
    /// measures its changes from this commit.
    #[serde(default)]
    pub commit: Option<String>,
    #[serde(default)]
    pub enumeration: Option<Enumeration>,
}

fn path(checkout: &Checkout) -> PathBuf {
    checkout.root().join("fuzz/corpus/reached.json")
}

impl History {
    /// An unreadable history counts as empty, since it only informs the report and guides the
    /// search.
    pub fn load(checkout: &Checkout) -> Self {
        let bytes = file::read(&path(checkout)).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    pub fn after(report: &Report, checkout: &Checkout) -> Self {
        let tested = report.revision.as_ref().and_then(|revision| revision.commit.clone());
        let is_new_base = report.is_clean() && report.checked_since.is_some();
        let before = Self::load(checkout);
        let commit = if is_new_base { tested } else { before.commit };
        let enumeration =
            Enumeration::joined(report.enumeration.as_ref(), before.enumeration.as_ref());
        let mut grid = report.earlier_grid.clone();
        grid.add(&report.grid);
        // A merged report may know nothing of this checkout's own campaigns.
        grid.add(&before.grid.beyond(&grid));
        let campaigns = before.campaigns.max(report.earlier_nights + u64::from(report.cases > 0));
        Self { campaigns, grid, commit, enumeration }
    }

    pub fn save(&self, checkout: &Checkout) -> Result<(), HarnessError> {
        let json =
            serde_json::to_vec(self).map_err(HarnessError::failed_to("describe the history"))?;
        Ok(file::write(&path(checkout), &json)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::State;

    #[test]
    fn only_a_clean_campaign_that_checked_the_change_moves_the_base() {
        let root = tempfile::tempdir().unwrap();
        file::write(&root.path().join("fuzz/Cargo.toml"), b"name = \"hiring-fuzz\"").unwrap();
        let checkout = Checkout::around(root.path()).unwrap();
        let history = History { commit: Some("old".into()), campaigns: 7, ..History::default() };
        history.save(&checkout).unwrap();
        let mut report = Report::new(1, 1);
        report.state = State::Finished;
        let revision = serde_json::json!({"commit": "new", "changed": false, "sources": ""});
        report.revision = serde_json::from_value(revision).unwrap();
        let base = |report: &Report| History::after(report, &checkout).commit.unwrap();

        assert_eq!(History::after(&report, &checkout).campaigns, 7);
        assert_eq!(base(&report), "old");
        report.checked_since = Some("old".into());
        assert_eq!(base(&report), "new");
        report.failures.push("changed code never ran".into());
        assert_eq!(base(&report), "old");
    }
}
