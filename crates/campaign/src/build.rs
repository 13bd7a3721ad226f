//! Builds the fuzz targets, and the `hiring` that triages their crashes, from the current files.

use std::fs;
use std::path::{Path, PathBuf};

use hiring_checkout::{Code, InstrumentedBuild, Product, Sanitizer};
use hiring_coverage::Scope;
use hiring_harness::fuzzing::Target;
use hiring_harness::{Cancel, Checkout, HarnessError};
use hiring_problem::file::FileError;

use crate::libfuzzer::Fuzzer;
use crate::work_folder::WorkFolder;

/// The file in the work folder that describes the sources of the campaign's `hiring`.
pub(crate) const CODE_FILE: &str = "code.json";
/// The folder in the work folder that holds the instrumented build.
const INSTRUMENTED_FOLDER: &str = "instrumented";

/// What the targets were built with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Toolchain {
    Stable,
    StableAndNightly,
    NightlyFailed,
}

impl Toolchain {
    pub fn has_sanitizer(self) -> bool {
        self == Self::StableAndNightly
    }

    pub fn in_words(self) -> String {
        let rest = match self {
            Self::Stable => " and no sanitizer",
            Self::StableAndNightly => ", and in part on nightly with AddressSanitizer",
            Self::NightlyFailed => " and no sanitizer (the nightly build failed)",
        };
        format!("stable with overflow checks{rest}")
    }
}

pub(crate) struct Builder<'a> {
    pub checkout: &'a Checkout,
    pub stop: Cancel<'a>,
}

impl Builder<'_> {
    /// Builds every target with no sanitizer, and again with AddressSanitizer if nightly is there.
    pub fn targets(&self, stable_only: bool) -> Result<Toolchain, HarnessError> {
        let wanted = if stable_only { Sanitizer::None } else { Sanitizer::Address };
        let is_installed = self.checkout.can_fuzz_with(wanted, self.stop)?;
        self.build_targets(Sanitizer::None)?;
        if stable_only || !is_installed {
            return Ok(Toolchain::Stable);
        }
        match self.build_targets(Sanitizer::Address) {
            Ok(()) => Ok(Toolchain::StableAndNightly),
            Err(HarnessError::Cancelled) => Err(HarnessError::Cancelled),
            Err(_) => Ok(Toolchain::NightlyFailed),
        }
    }

    /// The checkout's fuzz targets that are not a [`Target`], such as those that a user has added.
    pub fn other_targets(&self) -> Result<Vec<String>, HarnessError> {
        let mut names = self.checkout.fuzz_target_names(self.stop)?;
        names.retain(|name| name.parse::<Target>().is_err());
        Ok(names)
    }

    /// Builds the `hiring` that triages crashes, since the running binary may be older than the
    /// checkout and lack its bugs. Returns its path and a description of its sources. Changes are
    /// measured from the commit `last_campaign`, or from the default branch if that commit is
    /// unknown or is HEAD.
    pub fn hiring(&self, last_campaign: Option<&str>) -> Result<(PathBuf, Code), HarnessError> {
        let build = self.checkout.build(Product::Hiring, self.stop)?;
        self.keep(build.executable(), "hiring")?;
        if let Some(code) = Code::given()? {
            code.save(&self.checkout.work(CODE_FILE))?;
            return Ok((build.executable().to_owned(), code));
        }
        let mut code = build.code(self.stop)?;
        let base = last_campaign.and_then(|commit| self.checkout.find_commit(commit).ok());
        let base = base.filter(|base| Some(base) != code.revision.commit.as_ref());
        code.instrumented_build = build.build_instrumented(&code, base.as_deref(), self.stop)?;
        if let Some(InstrumentedBuild { instrumented: Ok(instrumented), .. }) =
            &mut code.instrumented_build
        {
            instrumented.move_to(&self.checkout.work(INSTRUMENTED_FOLDER))?;
        }
        code.save(&self.checkout.work(CODE_FILE))?;
        Ok((build.executable().to_owned(), code))
    }

    fn build_targets(&self, sanitizer: Sanitizer) -> Result<(), HarnessError> {
        let names: Vec<String> = Target::all().map(|target| target.to_string()).collect();
        let built = self.checkout.build_fuzz_targets(sanitizer, &names, self.stop)?;
        for (executable, target) in built.iter().zip(Target::all()) {
            self.keep(executable, &Fuzzer { target, sanitizer }.file_name())?;
        }
        Ok(())
    }

    /// Copies an executable to the work folder, so that later builds do not change what is tested.
    fn keep(&self, built: &Path, name: &str) -> Result<(), HarnessError> {
        let copy = self.checkout.work(name);
        let _ = fs::remove_file(&copy);
        fs::copy(built, &copy).map_err(FileError::during("copy", built))?;
        Ok(())
    }
}

/// The changed files of the solver and its dependencies that contain `unsafe` code.
pub(crate) fn changed_unsafe_files(code: &Code) -> Vec<&Path> {
    let Some(sources) = code.instrumented_build.as_ref().map(|it| &it.sources) else {
        return Vec::new();
    };
    let is_unsafe = |line: &str| {
        let code = line.split("//").next().unwrap_or_default();
        code.split(|it: char| !it.is_alphanumeric() && it != '_').any(|word| word == "unsafe")
    };
    let changed = sources.changed_files().filter(|file| file.scope == Scope::Library);
    changed.filter(|file| file.text.lines().any(is_unsafe)).map(|file| &*file.path).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unsafe_code_is_noticed_in_a_file_that_has_changed() {
        let file = |path: &str, text: &str| serde_json::json!({"path": path, "text": text, "scope": "Library"});
        let old = file("old.rs", "unsafe { f() }");
        let now = [old.clone(), file("new.rs", "unsafe { g() }"), file("safe.rs", "// unsafe")];
        let mut code = Code::built_in();
        code.instrumented_build = serde_json::from_value(serde_json::json!({
            "instrumented": {"Err": ""}, "sources": {"now": now, "before": [old]},
        }))
        .unwrap();
        assert_eq!(changed_unsafe_files(&code), [Path::new("new.rs")]);
    }
}
