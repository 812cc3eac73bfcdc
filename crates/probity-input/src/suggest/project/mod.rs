//! Drafts a project from a folder of exports: `probity.toml`, a mapping for each source, and a policy.

mod exports;
mod files;
mod identities;
mod naming;
mod policy;
mod project_file;
mod sources;

use std::path::Path;

use sources::Source;

use super::guess::Guess;
use super::page::Page;
use crate::InputError;

const PROJECT_FILE: &str = "probity.toml";
const POLICY_FILE: &str = "policy.toml";

pub struct DraftedFile {
    pub name: String,
    /// What it is for, in a few words.
    pub about: String,
    pub page: Page,
}

pub struct DraftedProject {
    /// `probity.toml` first. There are none if the folder has no export.
    pub files: Vec<DraftedFile>,
    /// For each source that needs no draft, how it is read.
    pub undrafted: Vec<String>,
    /// Each file or table that no source reads, and why.
    pub passed_over: Vec<InputError>,
    /// Set if the folder has a policy already. It says which names the mappings expect of that.
    pub kept_policy: Option<String>,
}

/// Writes nothing. The files that are named in `ignored` are not exports.
pub fn draft_project(folder: &Path, ignored: &[&str]) -> Result<DraftedProject, InputError> {
    let (exports, passed_over) = exports::find(folder, ignored)?;
    let mut project = DraftedProject { files: Vec::new(), undrafted: Vec::new(), passed_over, kept_policy: None };
    let policy_path = folder.join(POLICY_FILE);
    let mut guesses = Vec::from_iter(exports.iter().map(|export| Guess::new(&export.sample, None)));
    let identities = identities::tables(&exports, &mut guesses);
    let (sources, usage) = sources::draft(&exports, &guesses, policy::only_type(&policy_path).as_deref());
    if sources.is_empty() {
        return Ok(project);
    }
    let (about, page) =
        (project_file::about(&sources, &identities), project_file::write(&sources, &identities, &usage));
    project.files.push(DraftedFile { name: PROJECT_FILE.to_owned(), about, page });
    project.undrafted = sources.iter().filter_map(Source::instead_of_a_draft).collect();
    project.files.extend(sources.into_iter().filter_map(|source| source.draft));
    if policy_path.symlink_metadata().is_ok() {
        project.kept_policy = Some(policy::expectations(&usage));
    } else {
        let about = "a start on your promises".to_owned();
        project.files.push(DraftedFile { name: POLICY_FILE.to_owned(), about, page: policy::write(&usage) });
    }
    Ok(project)
}
