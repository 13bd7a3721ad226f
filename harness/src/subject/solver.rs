//! The constants in our solver's sources.

use std::path::PathBuf;

use hiring_gen::space::Constants;
use include_dir::{Dir, File};

/// The sources of the solver and the text formats as they were compiled, by path in a checkout.
pub(crate) fn solver_sources() -> Vec<(PathBuf, &'static str)> {
    fn files(folder: &'static Dir<'_>) -> Vec<&'static File<'static>> {
        folder.files().chain(folder.dirs().flat_map(files)).collect()
    }
    let crates = [("solver", &hiring_solver::SOURCES), ("problem", &hiring_problem::SOURCES)];
    let of_crate = |(name, folder): (&'static str, &'static Dir<'static>)| {
        let code =
            files(folder).into_iter().filter(|file| file.path().extension() == Some("rs".as_ref()));
        code.filter_map(move |file| {
            Some((PathBuf::from(name).join("src").join(file.path()), file.contents_utf8()?))
        })
    };
    crates.into_iter().flat_map(of_crate).collect()
}

/// Those of the unit tests are no thresholds.
pub(crate) fn solver_constants() -> Constants {
    let sources = solver_sources().into_iter().filter(|(path, _)| !path.ends_with("tests.rs"));
    Constants::in_sources(sources.map(|(_, text)| text))
}
