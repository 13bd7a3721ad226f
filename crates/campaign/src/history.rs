//! What earlier nights reached. It lies among the learned inputs, and travels with them.

use std::path::PathBuf;

use hiring_gen::space::Grid;
use hiring_harness::{Checkout, HarnessError};
use hiring_problem::file;
use serde::{Deserialize, Serialize};

use crate::Report;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct History {
    pub nights: u64,
    pub grid: Grid,
    /// That of the last clean night. What has changed since gets the most of the next.
    #[serde(default)]
    pub commit: Option<String>,
}

fn path(checkout: &Checkout) -> PathBuf {
    checkout.root().join("fuzz/corpus/reached.json")
}

impl History {
    /// It only informs the page and guides the search, so one that cannot be read counts as none.
    pub fn load(checkout: &Checkout) -> Self {
        let bytes = file::read(&path(checkout)).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    pub fn after(report: &Report, checkout: &Checkout) -> Self {
        let tested = report.revision.as_ref().and_then(|revision| revision.commit.clone());
        let commit = if report.is_clean() { tested } else { Self::load(checkout).commit };
        let mut grid = report.earlier_grid.clone();
        grid.add(&report.grid);
        Self { nights: report.earlier_nights + u64::from(report.cases > 0), grid, commit }
    }

    pub fn save(&self, checkout: &Checkout) -> Result<(), HarnessError> {
        let json =
            serde_json::to_vec(self).map_err(HarnessError::failed_to("describe the history"))?;
        Ok(file::write(&path(checkout), &json)?)
    }
}
