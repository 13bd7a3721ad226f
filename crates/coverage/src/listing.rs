//! Coverage listings: whole source files, with how many cases have run each line.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::{Blocks, ChangeRole, CoverageStatus, SourceSpan};

/// A source file and its counts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Listing {
    /// The path, relative to the checkout.
    pub file: PathBuf,
    /// The file's content.
    pub text: String,
    /// Counts are kept per block, since per-line counts from different runs could not be added up.
    blocks: Vec<Count>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Count {
    first_line: usize,
    last_line: usize,
    cases: u64,
    /// Whether the block is under test, and not exempt.
    must_run: bool,
    is_changed: bool,
    /// The function's name, if this is the first block of a function.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    function: Option<String>,
    /// The function or other item that holds the block, as an index among the file's items.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    item: Option<usize>,
}

impl Blocks {
    /// The listing of each file, given the number of cases that ran each block.
    pub fn listings(&self, cases: &[u64]) -> Vec<Listing> {
        let has_run: Vec<bool> = cases.iter().map(|&cases| cases > 0).collect();
        let mut listings = Vec::new();
        for outline in &self.files {
            let (file, text) = (outline.path.clone(), outline.text.clone());
            listings.push(Listing { file, text, blocks: Vec::new() });
        }
        let mut begun = BTreeSet::new();
        for ((block, &cases), status) in self.all().iter().zip(cases).zip(self.statuses(&has_run)) {
            if !block.is_punctuation || block.role >= ChangeRole::Dependent {
                let SourceSpan { first, last, .. } = self.lines(block.file, &self.words_of(block));
                let item = &self.files[block.file].items[block.item];
                let is_first = begun.insert((block.file, block.item));
                listings[block.file].blocks.push(Count {
                    first_line: first,
                    last_line: last,
                    cases,
                    must_run: matches!(status, CoverageStatus::Run | CoverageStatus::NotRun),
                    is_changed: block.role >= ChangeRole::Dependent,
                    function: (is_first && item.is_function()).then(|| item.name.clone()),
                    item: Some(block.item),
                });
            }
        }
        listings.retain(|listing| !listing.blocks.is_empty());
        listings
    }
}

impl Listing {
    /// Merges `new` into `all`, adding up the counts per file. Versions of a file stay separate.
    pub fn add_all(all: &mut Vec<Self>, new: &[Self]) {
        for listing in new {
            let is_same = |own: &&mut Self| {
                (&own.file, &own.text) == (&listing.file, &listing.text)
                    && own.places().eq(listing.places())
            };
            let Some(own) = all.iter_mut().find(is_same) else {
                all.push(listing.clone());
                continue;
            };
            for (own, other) in own.blocks.iter_mut().zip(&listing.blocks) {
                own.cases += other.cases;
                own.must_run |= other.must_run;
            }
        }
    }

    fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        self.blocks.iter().map(|block| (block.first_line, block.last_line))
    }

    /// For each line, how many cases ran its least-run block. `None` if nothing on it must run.
    pub fn cases_by_line(&self) -> Vec<Option<u64>> {
        let mut lines = vec![None; self.text.lines().count()];
        for block in self.blocks.iter().filter(|block| block.must_run) {
            let own =
                lines.iter_mut().take(block.last_line).skip(block.first_line.saturating_sub(1));
            for line in own {
                *line = Some(block.cases.min(line.unwrap_or(u64::MAX)));
            }
        }
        lines
    }

    /// The lines of the functions that no case has entered.
    pub fn lines_of_unentered_functions(&self) -> BTreeSet<usize> {
        let have_run = self.blocks.iter().filter(|block| block.cases > 0);
        let entered: BTreeSet<usize> = have_run.filter_map(|block| block.item).collect();
        let is_unentered = |block: &&Count| block.item.is_some_and(|it| !entered.contains(&it));
        self.blocks
            .iter()
            .filter(is_unentered)
            .flat_map(|it| it.first_line..=it.last_line)
            .collect()
    }

    /// How many lines hold changed code that must run.
    pub fn changed_lines(&self) -> usize {
        let changed = self.blocks.iter().filter(|block| block.is_changed && block.must_run);
        let lines: BTreeSet<usize> = changed.flat_map(|it| it.first_line..=it.last_line).collect();
        lines.len()
    }

    /// The first line of each changed block that should have run, and has not.
    pub fn missed_changes(&self) -> impl Iterator<Item = usize> {
        let missed = self.blocks.iter().filter(|it| it.is_changed && it.must_run && it.cases == 0);
        missed.map(|block| block.first_line)
    }

    /// The listings in lcov format. lcov allows one version of each file, so the first is used.
    pub fn lcov(all: &[Self]) -> String {
        let mut paths = BTreeSet::new();
        let first_versions = all.iter().filter(|listing| paths.insert(&listing.file));
        first_versions.filter_map(Self::lcov_record).collect()
    }

    /// One file's record. `None` if it has no counted line, since lcov rejects such a record.
    fn lcov_record(&self) -> Option<String> {
        let lines = self.cases_by_line();
        let mut record = format!("SF:{}\n", self.file.display());
        let (mut found, mut hit) = (0, 0);
        for Count { first_line, function, .. } in &self.blocks {
            // lcov requires unique function names, and counts that agree with the function's line.
            if let (Some(name), Some(Some(cases))) =
                (function, lines.get(first_line.wrapping_sub(1)))
            {
                let name = format!("{name}@{first_line}");
                writeln!(record, "FN:{first_line},{name}\nFNDA:{cases},{name}").ok()?;
                found += 1;
                hit += u32::from(*cases > 0);
            }
        }
        writeln!(record, "FNF:{found}\nFNH:{hit}").ok()?;
        let (mut found, mut hit) = (0, 0);
        for (number, cases) in (1..).zip(lines) {
            let Some(cases) = cases else { continue };
            writeln!(record, "DA:{number},{cases}").ok()?;
            found += 1;
            hit += u32::from(cases > 0);
        }
        (found > 0).then(|| record + &format!("LF:{found}\nLH:{hit}\nend_of_record\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Line 2 has two blocks, and line 3 has an exempt block.
    fn listing(text: &str, cases: [u64; 4]) -> Listing {
        let count = |(line, cases): (usize, u64)| Count {
            first_line: line,
            last_line: line,
            cases,
            must_run: line != 3,
            is_changed: line > 1,
            function: (line == 1).then(|| "f".to_owned()),
            item: None,
        };
        let blocks = [1, 2, 2, 3].into_iter().zip(cases).map(count).collect();
        Listing { file: "a.rs".into(), text: text.into(), blocks }
    }

    #[test]
    fn a_line_has_run_once_each_of_its_blocks_has_on_some_machine() {
        let mut all = vec![listing("a\nb\nc\n", [5, 5, 0, 0])];
        let functions = "FN:1,f@1\nFNDA:5,f@1\nFNF:1\nFNH:1\n";
        let record = format!("SF:a.rs\n{functions}DA:1,5\nDA:2,0\nLF:2\nLH:1\nend_of_record\n");
        assert_eq!(Listing::lcov(&all), record);
        assert!(all[0].missed_changes().eq([2]));

        let others = [listing("a\nb\nc\n", [3, 0, 3, 0]), listing("x\ny\nz\n", [1; 4])];
        Listing::add_all(&mut all, &others);
        assert_eq!((all.len(), all[0].cases_by_line()), (2, vec![Some(8), Some(3), None]));
        assert_eq!(all[0].missed_changes().count(), 0);
        assert_eq!(Listing::lcov(&all).matches("SF:").count(), 1);
    }
}
