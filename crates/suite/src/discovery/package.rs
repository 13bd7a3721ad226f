//! Recognises problem packages: the folder layouts in which contest systems (Kattis, CMS, Polygon
//! and others) keep a task. The layout says where the tests are.
//!
//! A package also holds inputs for its generator and statement, and inputs that are invalid on
//! purpose. Content cannot tell those from tests, so this module goes by file names.

use std::fs;
use std::path::{Path, PathBuf};

use hiring_problem::file;

/// A package format, in all its versions.
struct PackageFormat {
    /// Marker files. A package has at least one of them at its top.
    marks: &'static [&'static str],
    /// The folders that hold tests. The first must exist.
    test_folders: &'static [&'static str],
    /// If this folder exists and the first test folder does not, the tests have yet to be
    /// generated. With `None`, a marker file without the test folder is enough to conclude that.
    generator_folder: Option<&'static str>,
}

const POLYGON_MARKER: &str = "problem.xml";
const RBX_TESTS: &str = "build/tests";
const FORMATS: [PackageFormat; 6] = [
    // Kattis, BAPCtools and DOMjudge.
    PackageFormat {
        marks: &["problem.yaml", "domjudge-problem.ini"],
        test_folders: &["data"],
        generator_folder: Some("generators"),
    },
    // CMS and task-maker.
    PackageFormat {
        marks: &["task.yaml", "task.yaml.orig", "task.toml", "gen/GEN", "gen/cases.gen"],
        test_folders: &["input", "output"],
        generator_folder: Some("gen"),
    },
    // TPS.
    PackageFormat {
        marks: &["problem.json"],
        test_folders: &["tests"],
        generator_folder: Some("gen"),
    },
    // Polygon, whose `problem.xml` may name further folders.
    PackageFormat {
        marks: &[POLYGON_MARKER],
        test_folders: &["tests"],
        generator_folder: Some("stresses"),
    },
    // Library Checker.
    PackageFormat {
        marks: &["info.toml"],
        test_folders: &["in", "out"],
        generator_folder: Some("gen"),
    },
    // rbx, which also copies its samples and manual tests into this folder.
    PackageFormat {
        marks: &["problem.rbx.yml"],
        test_folders: &[RBX_TESTS],
        generator_folder: None,
    },
];

/// Name prefixes of the folders under `data/` that test a Kattis package's own validators.
const KATTIS_SELF_TESTS: [&str; 4] = ["invalid", "valid_output", "bad", "testing_tool_test"];
/// Extensions of Kattis files that only control how a sample is displayed.
const KATTIS_DISPLAY_ENDINGS: [&str; 3] = ["statement", "download", "interaction"];
/// Extensions of the log files that rbx writes beside each test.
const RBX_LOG_ENDINGS: [&str; 3] = ["err", "eval", "log"];

pub(super) struct Package {
    pub top: PathBuf,
    /// Relative to `top`.
    test_folders: Vec<PathBuf>,
    /// Inputs that the package lists but does not contain.
    pub missing_inputs: Vec<PathBuf>,
}

fn formats_of(folder: &Path) -> impl Iterator<Item = &'static PackageFormat> {
    FORMATS.iter().filter(|format| format.marks.iter().any(|mark| folder.join(mark).is_file()))
}

/// The generator folder, if `folder` is a package whose tests have not been generated.
pub(super) fn unused_generator_folder(folder: &Path) -> Option<&'static str> {
    formats_of(folder)
        .filter_map(|format| format.generator_folder)
        .find(|it| folder.join(it).is_dir())
}

impl Package {
    /// The package at `top`, if any. Other systems use the same marker files, so the test folder
    /// must exist too.
    pub fn at(top: &Path) -> Option<Self> {
        let mut package =
            Self { top: top.to_owned(), test_folders: Vec::new(), missing_inputs: Vec::new() };
        // One folder may be a package of several formats.
        for format in formats_of(top) {
            let tests = Path::new(format.test_folders[0]);
            if !top.join(tests).is_dir() {
                if format.generator_folder.is_some() {
                    continue;
                }
                package.missing_inputs.push(tests.join("1"));
            }
            package.test_folders.extend(format.test_folders.iter().map(PathBuf::from));
        }
        package.add_polygon_testsets();
        (!package.test_folders.is_empty()).then_some(package)
    }

    fn add_polygon_testsets(&mut self) {
        let text = file::read(&self.top.join(POLYGON_MARKER)).unwrap_or_default();
        let text = String::from_utf8_lossy(&text);
        let Ok(document) = roxmltree::Document::parse(&text) else { return };
        // Read only `judging`: the testsets outside it are for the validator and the checker.
        let judging = document.descendants().filter(|node| node.has_tag_name("judging"));
        for testset in judging.flat_map(|judging| judging.children()) {
            let field = |name: &str| testset.children().find(|it| it.has_tag_name(name))?.text();
            for pattern in ["input-path-pattern", "answer-path-pattern"].map(field).iter().flatten()
            {
                self.test_folders.extend(Path::new(pattern.trim()).parent().map(Path::to_owned));
            }
            let count = field("test-count").and_then(|count| count.trim().parse::<u16>().ok());
            let pattern = field("input-path-pattern").unwrap_or_default().trim();
            let listed = (1..=count.unwrap_or(0)).filter_map(|number| numbered(pattern, number));
            let missing =
                listed.filter(|input| fs::symlink_metadata(self.top.join(input)).is_err());
            self.missing_inputs.extend(missing);
        }
    }

    /// Whether the file at `path` is part of one of the package's tests.
    pub fn has_among_its_tests(&self, path: &Path) -> bool {
        let Ok(within) = path.strip_prefix(&self.top) else { return false };
        self.test_folders.iter().any(|folder| within.starts_with(folder))
            && !is_kattis_extra(within)
            && !is_rbx_log(within)
    }
}

fn is_rbx_log(within: &Path) -> bool {
    let ending = within.extension().unwrap_or_default();
    within.starts_with(RBX_TESTS) && RBX_LOG_ENDINGS.iter().any(|log| ending == *log)
}

fn is_kattis_extra(within: &Path) -> bool {
    let Ok(in_data) = within.strip_prefix("data") else { return false };
    let folders: Vec<_> =
        in_data.parent().into_iter().flatten().map(|it| it.to_string_lossy()).collect();
    let is_self_test = |first: &str| KATTIS_SELF_TESTS.iter().any(|name| first.starts_with(name));
    let ending = in_data.extension().unwrap_or_default();
    folders.first().is_some_and(|first| is_self_test(first))
        || folders.iter().any(|folder| folder.ends_with(".files"))
        || KATTIS_DISPLAY_ENDINGS.iter().any(|display| ending == *display)
}

/// Fills in a pattern such as `tests/%02d`.
fn numbered(pattern: &str, number: u16) -> Option<PathBuf> {
    let (start, rest) = pattern.split_once('%')?;
    let (width, end) = rest.split_once('d')?;
    let width = usize::from(width.parse::<u8>().unwrap_or(0));
    Some(format!("{start}{number:0width$}{end}").into())
}
