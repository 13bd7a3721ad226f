//! A finding as it is stored in `finding.json`. Fields are added over time, and never changed.

use std::path::{Path, PathBuf};

use hiring_corpus::sha256;
use hiring_gen::Recipe;
use hiring_judge::properties::Target;
use hiring_oracle::Price;
use hiring_problem::{Cost, Instance, Limits, file};
use serde::{Deserialize, Serialize};

use crate::subject::is_built_in;
use crate::{
    Cause, HarnessError, ProgramSpec, Revision, Session, Setup, Verdict, VerdictKind, printable,
};

const VERSION: u32 = 1;
const REPLAY_ROW: &str = "  replay    ";

/// Where a failing input came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    /// In words: a corpus case, a generator command, a file.
    pub source: String,
    /// Its number in the run, counted from 1.
    pub case: Option<u64>,
    /// The recipe of `original.in`, if it has one.
    pub recipe: Option<Recipe>,
    /// The fuzz target that found it. The finding then holds the fuzzer's bytes as `artifact`.
    pub target: Option<Target>,
}

impl Origin {
    /// An input that came from no run.
    pub fn new(source: impl Into<String>) -> Self {
        Self { source: source.into(), case: None, recipe: None, target: None }
    }

    pub(crate) fn of_recipe(recipe: Recipe) -> Self {
        Self { recipe: Some(recipe), ..Self::new(format!("hiring gen {recipe}")) }
    }
}

/// How large an input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Size {
    /// N.
    pub workers: usize,
    /// W.
    pub budget: u64,
    /// The narrowest limits that hold it.
    pub limits: Limits,
}

impl From<&Instance> for Size {
    fn from(instance: &Instance) -> Self {
        Self {
            workers: instance.workers().len(),
            budget: instance.budget(),
            limits: instance.limits(),
        }
    }
}

/// A team in two numbers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TeamSummary {
    /// Its size.
    pub count: usize,
    /// Its exact cost, as `numerator/denominator`.
    pub cost: String,
}

impl TeamSummary {
    pub(super) fn new(team: &[u32], price: Price) -> Self {
        Self { count: team.len(), cost: Cost::from(price).to_string() }
    }
}

/// A failure that was confirmed, shrunk and explained. All but `original` and the origin describe
/// the shrunk input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The version of this format.
    pub version: u32,
    /// What kind of thing went wrong.
    pub verdict: VerdictKind,
    /// The particulars, on one line.
    pub reason: String,
    /// Findings with the same cause are taken for one fault.
    pub cause: String,
    /// The name of what failed.
    pub subject: String,
    /// The outside program that failed; none for the solver or a function.
    pub program: Option<ProgramSpec>,
    /// Where the original input came from.
    #[serde(flatten)]
    pub origin: Origin,
    /// The size of `original.in`, if that is an instance.
    pub original: Option<Size>,
    /// The size of `shrunk.in`, if that is an instance.
    pub shrunk: Option<Size>,
    /// For our solver: the spelling, delivery and knobs under which `shrunk.in` fails, if any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub setup: Option<Setup>,
    /// The same for `original.in`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub original_setup: Option<Setup>,
    /// The best team.
    pub expected: Option<TeamSummary>,
    /// The subject's team, if it gave a well-formed one.
    pub actual: Option<TeamSummary>,
    /// What the evidence suggests, if it is strong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// Where running the shrunk input shows a fault, each as `file:line: what`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub diagnosis: Vec<String>,
    /// For a `slower` verdict, the commit that was faster.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against: Option<String>,
    /// Our code in which it was found; none for another program.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revision: Option<Revision>,
    /// Where it was saved, if it was.
    pub folder: Option<PathBuf>,
    /// Why it could not be saved, if it could not.
    pub save_error: Option<String>,
    /// The shell command that reproduces it.
    pub command: Option<String>,
    /// All of the above for people, with the input.
    pub report: String,
}

impl Finding {
    /// The file that marks a folder as a finding.
    pub const FILE: &str = "finding.json";

    /// Reads the finding in a folder.
    pub fn load(folder: &Path) -> Result<Self, HarnessError> {
        let path = folder.join(Self::FILE);
        let bad = |cause: String| HarnessError::Usage(format!("{}: {cause}", path.display()));
        let bytes = file::read(&path).map_err(|error| HarnessError::Usage(error.to_string()))?;
        let parsed = serde_json::from_slice::<serde_json::Value>(&bytes);
        let version = parsed.map_err(|error| bad(error.to_string()))?["version"].clone();
        if version != VERSION {
            return Err(bad(format!(
                "format version {version} is unknown to this release, which reads {VERSION}"
            )));
        }
        serde_json::from_slice(&bytes).map_err(|error| bad(error.to_string()))
    }

    /// Copies the finding in a folder to the session's, where it then says that it lies.
    pub fn copy(from: &Path, session: &Session) -> Result<Self, HarnessError> {
        let mut finding = Self::load(from)?;
        let mut files = Vec::new();
        for path in file::list(from)?.into_iter().filter(|path| path.is_file()) {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            files.push((name, file::read(&path)?));
        }
        files.retain(|(name, _)| name != Self::FILE);
        let explanation = finding
            .report
            .rsplit_once(REPLAY_ROW)
            .map_or(&*finding.report, |parts| parts.0)
            .to_owned();
        finding.place_at(session, from.file_name().unwrap_or_default().as_ref());
        finding.save(
            &explanation,
            &files.iter().map(|(name, bytes)| (&**name, &**bytes)).collect::<Vec<_>>(),
        );
        Ok(finding)
    }

    /// Whether it is about our own solver or readers, and not about a user's program or function.
    pub fn is_about_our_code(&self) -> bool {
        self.program.is_none() && (is_built_in(&self.subject) || self.origin.target.is_some())
    }

    pub(crate) fn new(verdict: &Verdict, cause: &Cause, subject: String, origin: Origin) -> Self {
        Self {
            version: VERSION,
            verdict: verdict.kind,
            reason: verdict.reason.clone(),
            cause: cause.to_string(),
            subject,
            program: None,
            origin,
            original: None,
            shrunk: None,
            setup: None,
            original_setup: None,
            expected: None,
            actual: None,
            hint: None,
            diagnosis: Vec::new(),
            against: None,
            revision: None,
            folder: None,
            save_error: None,
            command: None,
            report: String::new(),
        }
    }

    /// Makes it a finding of this session and its code. The folder is named by its content, so that
    /// findings of several machines merge by copying.
    pub(crate) fn place(&mut self, session: &Session, original: &[u8]) {
        if self.program.is_none() {
            self.revision.clone_from(&session.revision);
        }
        let hash = sha256(&[self.subject.as_bytes(), &[0], original].concat());
        self.place_at(session, format!("{}-{}", self.verdict, &hash[..12]).as_ref());
    }

    fn place_at(&mut self, session: &Session, name: &Path) {
        self.folder = session.out.as_ref().map(|out| out.join(name));
        self.command = self.folder.as_ref().map(|folder| {
            // A folder whose name begins with a dash must not be read as a flag.
            let folder = folder.to_string_lossy();
            let folder =
                if folder.starts_with('-') { format!("./{folder}") } else { folder.into_owned() };
            format!("{} replay {}", quoted(&session.executable), quoted(&folder))
        });
    }

    /// Completes the report and writes the files, `finding.json` last. A finding that cannot be
    /// saved is still a finding: its report then says so.
    pub(crate) fn save(&mut self, explanation: &str, files: &[(&str, &[u8])]) {
        self.report = explanation.to_owned();
        self.report.extend(
            self.save_error.iter().map(|error| format!("  NOT SAVED: {}\n", printable(error))),
        );
        let (Some(folder), Some(command)) = (self.folder.clone(), &self.command) else { return };
        self.report += &format!("{REPLAY_ROW}{}\n", printable(command));
        let write = || -> Result<(), HarnessError> {
            let json = serde_json::to_vec_pretty(&*self)
                .map_err(HarnessError::failed_to("describe the finding"))?;
            let last = [("report.txt", self.report.as_bytes()), (Self::FILE, &json)];
            Ok(files
                .iter()
                .chain(&last)
                .try_for_each(|(name, bytes)| file::write(&folder.join(name), bytes))?)
        };
        if let Err(error) = write() {
            self.folder = None;
            self.command = None;
            self.save_error = Some(error.to_string());
            self.save(explanation, &[]);
        }
    }
}

/// One word for a shell. Control characters are spelled out, so that it can be shown as it is.
fn quoted(word: &str) -> String {
    if !word.contains(char::is_control) {
        return shlex::try_quote(word).unwrap_or_default().into_owned();
    }
    let spell = |byte: u8| match byte {
        b'\'' | b'\\' | ..b' ' | 0x7F.. => format!("\\{byte:03o}"),
        _ => char::from(byte).to_string(),
    };
    format!("$'{}'", word.bytes().map(spell).collect::<String>())
}
