//! Builds the fuzz targets, and the `hiring` that judges their crashes, from the checkout as it is.

use std::fs;
use std::path::{Path, PathBuf};

use hiring_checkout::{Product, Revision, Sanitizer};
use hiring_harness::fuzzing::Target;
use hiring_harness::{Cancel, Checkout, HarnessError};
use hiring_problem::file::{self, FileError};

use crate::workplace::Workplace;

/// In the campaign's folder: what its `hiring` was built from.
pub(crate) const CODE_FILE: &str = "code.json";

pub(crate) struct Builder<'a> {
    pub checkout: &'a Checkout,
    pub stop: Cancel<'a>,
}

impl Builder<'_> {
    /// Builds every target. Returns the toolchain in words.
    pub fn targets(&self, stable_only: bool) -> Result<String, HarnessError> {
        let wanted = if stable_only { Sanitizer::None } else { Sanitizer::Address };
        let is_installed = self.checkout.can_fuzz_with(wanted, self.stop)?;
        let mut remark = "";
        if wanted == Sanitizer::Address && is_installed {
            match self.build_targets(Sanitizer::Address) {
                Ok(()) => return Ok("nightly with AddressSanitizer and overflow checks".to_owned()),
                Err(HarnessError::Cancelled) => return Err(HarnessError::Cancelled),
                Err(_) => remark = " (the nightly build failed)",
            }
        }
        self.build_targets(Sanitizer::None)?;
        Ok(format!("stable with overflow checks and no sanitizer{remark}"))
    }

    /// The running binary may be older than the checkout, and would then not see the faults that
    /// the targets do. Returns where cargo put the new one, and what it was built from.
    pub fn judge(&self) -> Result<(PathBuf, Revision), HarnessError> {
        let build = self.checkout.build(Product::Hiring, self.stop)?;
        self.keep(build.executable(), "hiring")?;
        let mut code = build.code(self.stop)?;
        code.observed = build.observe(&code, None, self.stop)?;
        if let Some(observed) = &mut code.observed {
            observed.executable = self.keep(&observed.executable, "hiring-observed")?;
            observed.unlocked_executable =
                self.keep(&observed.unlocked_executable, "hiring-unlocked")?;
        }
        let json =
            serde_json::to_vec(&code).map_err(HarnessError::failed_to("describe the code"))?;
        file::write(&self.checkout.work(CODE_FILE), &json)?;
        Ok((build.executable().to_owned(), code.revision))
    }

    fn build_targets(&self, sanitizer: Sanitizer) -> Result<(), HarnessError> {
        let names: Vec<String> = Target::all().map(|target| target.to_string()).collect();
        let built = self.checkout.build_fuzz_targets(sanitizer, &names, self.stop)?;
        for (executable, name) in built.iter().zip(&names) {
            self.keep(executable, name)?;
        }
        Ok(())
    }

    /// A private copy, so that work in the checkout does not change the night's subject.
    fn keep(&self, built: &Path, name: &str) -> Result<PathBuf, HarnessError> {
        let copy = self.checkout.work(name);
        let _ = fs::remove_file(&copy);
        fs::copy(built, &copy).map_err(FileError::during("copy", built))?;
        Ok(copy)
    }
}
