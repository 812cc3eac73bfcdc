//! `probity init`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use probity_input::{DraftedProject, InputError, draft_project};
use probity_model::text::printable;

use super::schema::{self, Format};
use crate::failure::{Failure, Result};
use crate::{files, terminal};

const STARTER_LOG: (&str, &str) = ("log.jsonl", include_str!("../../../../starter/log.jsonl"));
const MAX_PASSED_OVER: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder of exports, for which to draft a project; or a new folder, for a starter policy and log. No file is
    /// overwritten [default: the starter, here]
    folder: Option<PathBuf>,
}

pub fn run(Arguments { folder }: Arguments) -> Result<()> {
    let Some(folder) = folder else { return write_starter(Path::new("."), &[]) };
    if !folder.is_dir() {
        return write_starter(&folder, &[]);
    }
    let project_file = folder.join("probity.toml");
    if project_file.symlink_metadata().is_ok() {
        let taken = project_file.display();
        return Err(Failure::new(format!(
            "{taken} already exists, so nothing was written; move it away to draft again"
        )));
    }
    let (name, content) = STARTER_LOG;
    let is_starter = |log: PathBuf| {
        log.metadata().is_ok_and(|about| about.len() == content.len() as u64)
            && std::fs::read(log).is_ok_and(|bytes| bytes == content.as_bytes())
    };
    let project = draft_project(&folder, if is_starter(folder.join(name)) { &[STARTER_LOG.0] } else { &[] })?;
    if project.files.is_empty() {
        return write_starter(&folder, &project.passed_over);
    }
    // The project file comes last, so that it never names a file that is not there.
    let texts = project.files.iter().rev().map(|file| (file.name.as_str(), file.page.text.as_str()));
    files::create_all(&folder, &Vec::from_iter(texts))?;
    terminal::print(|out| describe(&project, &folder, out))
}

fn describe(project: &DraftedProject, folder: &Path, out: &mut dyn Write) -> io::Result<()> {
    let width = project.files.iter().map(|file| file.name.chars().count()).max().unwrap_or(0);
    for file in &project.files {
        writeln!(out, "Wrote {:<width$}  {}", file.name, printable(&file.about))?;
    }
    if project.kept_policy.is_some() {
        writeln!(out, "Kept  policy.toml")?;
    }
    for source in &project.undrafted {
        writeln!(out, "{}", printable(source))?;
    }
    list_passed_over(&project.passed_over, folder, out)?;
    let mut questions = Vec::new();
    for file in &project.files {
        questions.extend(file.page.questions.iter().map(|it| (format!("{}:{}", file.name, it.line), it.text.as_str())));
    }
    questions.extend(project.kept_policy.as_deref().map(|text| ("policy.toml".to_owned(), text)));
    if !questions.is_empty() {
        writeln!(out, "\nLeft for you to decide:")?;
    }
    let width = questions.iter().map(|(place, _)| place.chars().count()).max().unwrap_or(0);
    for (place, text) in questions {
        writeln!(out, "  {place:<width$}  {}", printable(text))?;
    }
    if project.files.iter().any(|file| file.page.text.contains("\"  # emit = [")) {
        writeln!(
            out,
            "\nA proposal is an `emit` at the end of a `refuse` line. To confirm it, delete all before `emit`."
        )?;
        writeln!(out, "Until then its records are undecidable, so you can check at any time.")?;
    }
    writeln!(out, "\nNext{}:\n  probity check", in_folder(folder))
}

fn list_passed_over(passed_over: &[InputError], folder: &Path, out: &mut dyn Write) -> io::Result<()> {
    if !passed_over.is_empty() {
        writeln!(out, "\nPassed over:")?;
    }
    for error in passed_over.iter().take(MAX_PASSED_OVER) {
        let file =
            Path::new(&error.file).strip_prefix(folder).map_or(error.file.clone(), |file| file.display().to_string());
        writeln!(out, "  {}", InputError { file, line: error.line, cause: error.cause.clone() })?;
    }
    match passed_over.len().saturating_sub(MAX_PASSED_OVER) {
        0 => Ok(()),
        more => writeln!(out, "  and {more} more"),
    }
}

fn in_folder(folder: &Path) -> String {
    let place = printable(&folder.to_string_lossy()).into_owned();
    if place == "." { String::new() } else { format!(", in {place}") }
}

fn write_starter(folder: &Path, passed_over: &[InputError]) -> Result<()> {
    let starters = [
        ("policy.toml", include_str!("../../../../starter/policy.toml").to_owned(), "your promises; edit them"),
        (STARTER_LOG.0, STARTER_LOG.1.to_owned(), "a small log that keeps them"),
        (
            "policy.schema.json",
            schema::text(Format::Policy, &Default::default()),
            "lets an editor complete and check the policy",
        ),
        ("event.schema.json", schema::text(Format::Event, &Default::default()), "describes one line of a log"),
    ];
    files::create_all(folder, &starters.each_ref().map(|(name, content, _)| (*name, content.as_str())))?;
    terminal::print(|out| {
        for (name, _, about) in starters.iter() {
            writeln!(out, "Wrote {name:<19} {about}")?;
        }
        list_passed_over(passed_over, folder, out)?;
        if !passed_over.is_empty() {
            writeln!(out, "No file there is an export that probity can use, so no project was drafted.")?;
        }
        writeln!(out, "\nNext{}:\n  probity check --policy policy.toml log.jsonl", in_folder(folder))?;
        writeln!(out, "  probity explain --policy policy.toml --subject u1 log.jsonl")?;
        writeln!(out, "\nTo see a violation, remove the last line of log.jsonl and check with --as-of 2026-04-01.")
    })
}
