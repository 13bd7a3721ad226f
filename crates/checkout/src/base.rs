//! Finds the base commit, against which the work tree is diffed.
//!
//! A base that is too recent hides changes, while a base that is too old only costs time. So on any
//! branch, a commit counts as changed until it is on a remote's default branch.

use std::fmt;
use std::path::Path;

use hiring_problem::HarnessError;
use hiring_runner::Cancel;
use serde::{Deserialize, Serialize};

use crate::git;

/// Where git does not know a default branch, these names are tried after `init.defaultBranch`.
const USUAL_DEFAULT_BRANCHES: [&str; 2] = ["main", "master"];

/// The commit against which the work tree is diffed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Base {
    /// The commit's hash.
    pub commit: String,
    /// How the commit was chosen, in words.
    description: String,
    /// Why no base was found. `commit` is then HEAD, so only uncommitted edits count as changed.
    pub why_unknown: Option<String>,
}

impl fmt::Display for Base {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "commit {:.10}, {}", self.commit, self.description)
    }
}

impl Base {
    fn new(commit: impl Into<String>, description: impl Into<String>) -> Self {
        Self { commit: commit.into(), description: description.into(), why_unknown: None }
    }

    pub(crate) fn named(commit: &str) -> Self {
        Self::new(commit, "the given base")
    }

    /// `None` without git.
    pub(crate) fn find(root: &Path, stop: Cancel<'_>) -> Result<Option<Self>, HarnessError> {
        // Only for `pull_request` does GitHub check out a merge of the change into its target.
        let is_pull_request =
            std::env::var("GITHUB_EVENT_NAME").is_ok_and(|it| it == "pull_request");
        Repository { root, stop }.base(is_pull_request)
    }
}

struct Repository<'a> {
    root: &'a Path,
    stop: Cancel<'a>,
}

impl Repository<'_> {
    fn base(&self, is_pull_request: bool) -> Result<Option<Base>, HarnessError> {
        let Some(head) = git::head(self.root, self.stop)? else { return Ok(None) };
        if is_pull_request
            && self.commit("HEAD^2")?.is_some()
            && let Some(parent) = self.commit("HEAD^1")?
        {
            return Ok(Some(Base::new(parent, "which the pull request is merged into")));
        }
        let is_shallow = self.lines(&["rev-parse", "--is-shallow-repository"])? == ["true"];
        let remote_defaults = self.default_branches_of_remotes()?;
        let found = if remote_defaults.is_empty() {
            // A guess that gives HEAD would hide every committed change, so reject it.
            self.guessed_merge_base()?.filter(|base| base.commit != head)
        } else {
            // Of several branches, git takes the latest merge base, so a stale remote is harmless.
            self.merge_base(&[], &remote_defaults)?
                .filter(|base| base.commit != head || !is_shallow)
        };
        let why = if is_shallow {
            "this is a shallow clone"
        } else {
            "no remote's default branch is known"
        };
        let unknown =
            || Base { why_unknown: Some(why.to_owned()), ..Base::new(head, "the last commit") };
        Ok(Some(found.unwrap_or_else(unknown)))
    }

    /// For each remote, its HEAD, or else a branch with a usual name such as `main`.
    fn default_branches_of_remotes(&self) -> Result<Vec<String>, HarnessError> {
        let mut branches = Vec::new();
        for remote in self.lines(&["remote"])? {
            let head =
                self.lines(&["symbolic-ref", "--quiet", &format!("refs/remotes/{remote}/HEAD")])?;
            let mut candidates = head;
            candidates.extend(self.usual_branches(&format!("refs/remotes/{remote}"))?);
            branches.extend(self.first_that_exists(candidates)?);
        }
        Ok(branches)
    }

    /// The merge base with the upstreams of all branches, or else with the local default branch.
    fn guessed_merge_base(&self) -> Result<Option<Base>, HarnessError> {
        let mut upstreams = Vec::new();
        for upstream in self.lines(&["for-each-ref", "--format=%(upstream)", "refs/heads"])? {
            upstreams.extend(self.first_that_exists(vec![upstream])?);
        }
        if upstreams.is_empty() {
            upstreams.extend(self.first_that_exists(self.usual_branches("refs/heads")?)?);
        }
        self.merge_base(&["--octopus"], &upstreams)
    }

    fn merge_base(
        &self,
        flags: &[&str],
        branches: &[String],
    ) -> Result<Option<Base>, HarnessError> {
        let names: Vec<&str> = branches.iter().map(String::as_str).collect();
        let commit = self.lines(&[&["merge-base"], flags, &["HEAD"], &names].concat())?.pop();
        let short = |name: &str| name.splitn(3, '/').last().unwrap_or_default().to_owned();
        let shown: Vec<String> = names.into_iter().map(short).collect();
        Ok(commit.map(|commit| {
            Base::new(commit, format!("the merge base with {}", shown.join(" and ")))
        }))
    }

    fn usual_branches(&self, folder: &str) -> Result<Vec<String>, HarnessError> {
        let mut names = self.lines(&["config", "init.defaultBranch"])?;
        names.extend(USUAL_DEFAULT_BRANCHES.map(str::to_owned));
        Ok(names.iter().map(|name| format!("{folder}/{name}")).collect())
    }

    fn first_that_exists(&self, names: Vec<String>) -> Result<Option<String>, HarnessError> {
        for name in names {
            if self.commit(&name)?.is_some() {
                return Ok(Some(name));
            }
        }
        Ok(None)
    }

    fn commit(&self, revision: &str) -> Result<Option<String>, HarnessError> {
        Ok(self.lines(&["rev-parse", "--verify", "--quiet", "--end-of-options", revision])?.pop())
    }

    /// Runs git and returns its non-empty output lines, or no lines if git fails.
    fn lines(&self, words: &[&str]) -> Result<Vec<String>, HarnessError> {
        let printed = git::ask(self.root, words, self.stop)?.unwrap_or_default();
        Ok(printed.lines().filter(|line| !line.is_empty()).map(str::to_owned).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs `;`-separated git commands in a clone of a repository whose default branch is `trunk`.
    /// Returns the number of commits since the base, or `None` if no base is found.
    fn commits_in_the_change(
        clone_flags: &str,
        commands: &str,
        is_pull_request: bool,
    ) -> Option<u32> {
        let folder = tempfile::tempdir().unwrap();
        let commands_run = std::cell::Cell::new(0);
        let run = |place: &Path, line: &str| {
            // Empty commits made within a second have the same hash unless their messages differ.
            let number = commands_run.replace(commands_run.get() + 1);
            let commit = format!("commit --allow-empty --no-verify --no-gpg-sign -m {number}");
            let line = line.replace("COMMIT", &commit);
            let line = format!("-c user.name=t -c user.email=t@example.org {line}");
            let words: Vec<&str> = line.split_whitespace().collect();
            git::ask(place, &words, &|| false).unwrap().unwrap_or_else(|| panic!("{line}"))
        };
        std::fs::write(folder.path().join("Cargo.toml"), "").unwrap();
        let url = format!("file://{}", folder.path().display());
        for line in ["init --initial-branch trunk", "add Cargo.toml", "COMMIT", "COMMIT"] {
            run(folder.path(), line);
        }
        run(folder.path(), &format!("clone {clone_flags} {url} clone"));
        let root = &folder.path().join("clone");
        for line in commands.split_terminator(';') {
            run(root, line);
        }
        let base = Repository { root, stop: &|| false }.base(is_pull_request).unwrap().unwrap();
        let count = run(root, &format!("rev-list --count {}..HEAD", base.commit));
        base.why_unknown.is_none().then(|| count.parse().unwrap())
    }

    #[test]
    fn a_commit_counts_as_changed_until_the_remote_default_branch_has_it() {
        for (flags, commands, expected) in [
            ("", "", 0),
            ("", "COMMIT", 1),
            ("", "COMMIT; switch --detach", 1),
            ("", "COMMIT; switch -c topic; COMMIT", 2),
            ("", "COMMIT; branch main; switch -c topic", 1),
            ("", "switch -c topic; COMMIT; push -u origin topic", 1),
            ("--origin upstream", "COMMIT", 1),
            ("", "remote set-head origin -d; COMMIT; switch --detach", 1),
            ("", "remote set-head origin -d; switch -c topic; COMMIT; push -u origin topic", 1),
            ("--depth 1", "COMMIT", 1),
            ("", "remote remove origin; branch -m main; switch -c topic; COMMIT", 1),
        ] {
            assert_eq!(commits_in_the_change(flags, commands, false), Some(expected), "{commands}");
        }
    }

    #[test]
    fn head_is_never_guessed_as_the_base() {
        for (flags, commands) in [
            ("--depth 1", ""),
            ("", "remote remove origin; COMMIT"),
            ("", "remote remove origin; branch -m main; COMMIT; switch -c topic"),
            ("", "remote set-head origin -d"),
        ] {
            assert_eq!(commits_in_the_change(flags, commands, false), None, "{commands}");
        }
    }

    #[test]
    fn on_a_pull_request_the_base_is_the_first_parent_of_the_merge() {
        let merge =
            "switch -c topic; COMMIT; switch trunk; COMMIT; merge --no-ff --no-gpg-sign -m m topic";
        assert_eq!(commits_in_the_change("", merge, true), Some(2));
        assert_eq!(commits_in_the_change("", merge, false), Some(3));
    }
}
