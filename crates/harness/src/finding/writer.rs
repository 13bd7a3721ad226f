//! Writes the folder of a finding. Every kind of finding is saved through [`FindingWriter`].

use std::path::Path;

use hiring_checkout::InstrumentedBuild;
use hiring_corpus::sha256;
use hiring_oracle::text::instance_bytes;
use hiring_problem::{Instance, file};

use super::{Finding, Size};
use crate::{HarnessError, Session, printable};

const REPLAY_ROW: &str = "  replay    ";

/// The content of `original.in` or `shrunk.in`.
#[derive(Clone)]
pub(crate) struct SavedInput {
    pub text: Vec<u8>,
    /// `None` for text that may not parse as an instance.
    pub size: Option<Size>,
}

impl From<&Instance> for SavedInput {
    fn from(instance: &Instance) -> Self {
        Self { text: instance_bytes(instance), size: Some(instance.into()) }
    }
}

/// A finding, and the files that its next save will write beside it.
pub(crate) struct FindingWriter {
    pub finding: Finding,
    unwritten: Vec<(String, Vec<u8>)>,
}

impl FindingWriter {
    /// Gives the finding the session's revision and a folder. The folder is named by a hash of
    /// `finding.subject` and the failing bytes, so several machines' findings merge by copying.
    pub fn new(session: &Session, mut finding: Finding, failing_bytes: &[u8]) -> Self {
        if finding.program.is_none() {
            finding.revision.clone_from(&session.revision);
        }
        let hash = sha256(&[finding.subject.as_bytes(), &[0], failing_bytes].concat());
        let name = format!("{}-{}", finding.verdict, &hash[..12]);
        Self::named(session, finding, name.as_ref())
    }

    fn named(session: &Session, mut finding: Finding, name: &Path) -> Self {
        finding.folder = session.out.as_ref().map(|out| out.join(name));
        finding.command = finding.folder.as_ref().map(|folder| replay_command(session, folder));
        finding.base_command = None;
        Self { finding, unwritten: Vec::new() }
    }

    /// Adds a command that replays the finding on the base commit, which shows whether the change
    /// introduced the bug.
    pub fn offer_replay_on_base(
        &mut self,
        InstrumentedBuild { base, sources, root, .. }: &InstrumentedBuild,
    ) {
        let base = base.as_ref().filter(|_| sources.changed_files().next().is_some());
        let folder = self.finding.folder.as_ref().and_then(|it| std::path::absolute(it).ok());
        let (Some(base), Some(folder)) = (base, folder) else { return };
        let commit = format!("{:.10}", base.commit);
        let tree = root.join("target").join(format!("base-{commit}"));
        let [tree, folder] = [tree, folder].map(|path| quoted(&path.to_string_lossy()));
        self.finding.base_command = Some(format!(
            "git worktree add -fd {tree} {commit}; (cd {tree} && cargo run -r -- replay {folder})"
        ));
    }

    pub fn set_original(&mut self, input: SavedInput) {
        self.finding.original = input.size;
        self.attach("original.in", input.text);
    }

    pub fn set_shrunk(&mut self, input: SavedInput) {
        self.finding.shrunk = input.size;
        self.attach("shrunk.in", input.text);
    }

    pub fn attach(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        self.unwritten.push((name.to_owned(), content.into()));
    }

    /// Completes the report and writes the files. A finding that cannot be saved is still a
    /// finding: its report then says so.
    pub fn save(&mut self, explanation: &str) {
        self.complete_report(explanation);
        if let Err(error) = self.write_files() {
            self.finding.folder = None;
            self.finding.command = None;
            self.finding.save_error = Some(error.to_string());
            self.complete_report(explanation);
        }
    }

    fn complete_report(&mut self, explanation: &str) {
        let finding = &mut self.finding;
        finding.report = explanation.to_owned();
        if let Some(error) = &finding.save_error {
            finding.report += &format!("  NOT SAVED: {}\n", printable(error));
        }
        if let Some(command) = &finding.command {
            finding.report += &format!("{REPLAY_ROW}{}\n", printable(command));
            if let Some(command) = &finding.base_command {
                finding.report += &format!("  on base   {}\n", printable(command));
            }
        }
    }

    /// `finding.json` is written last, so a folder that has this file is complete.
    fn write_files(&mut self) -> Result<(), HarnessError> {
        let files = std::mem::take(&mut self.unwritten);
        let Some(folder) = &self.finding.folder else { return Ok(()) };
        let json = serde_json::to_vec_pretty(&self.finding)
            .map_err(HarnessError::failed_to("describe the finding"))?;
        for (name, content) in files {
            file::write(&folder.join(name), &content)?;
        }
        file::write(&folder.join("report.txt"), self.finding.report.as_bytes())?;
        Ok(file::write(&folder.join(Finding::FILE), &json)?)
    }
}

impl Finding {
    /// Copies a saved finding to the session's output folder, and updates its replay command.
    pub fn copy(from: &Path, session: &Session) -> Result<Self, HarnessError> {
        let finding = Self::load(from)?;
        let explanation = match finding.report.rsplit_once(REPLAY_ROW) {
            Some((explanation, _)) => explanation.to_owned(),
            None => finding.report.clone(),
        };
        let name = from.file_name().unwrap_or_default();
        let mut writer = FindingWriter::named(session, finding, name.as_ref());
        for path in file::list(from)? {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if path.is_file() && name != Self::FILE {
                writer.attach(&name, file::read(&path)?);
            }
        }
        writer.save(&explanation);
        Ok(writer.finding)
    }
}

fn replay_command(session: &Session, folder: &Path) -> String {
    let mut folder = folder.to_string_lossy().into_owned();
    // The folder must not be read as a flag.
    if folder.starts_with('-') {
        folder.insert_str(0, "./");
    }
    format!("{} replay {}", quoted(&session.executable), quoted(&folder))
}

/// Quotes a word for the shell. Control characters are escaped, so the result is safe to print.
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
