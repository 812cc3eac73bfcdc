//! Imports that give a design: `probity import fides` and `probity import dataprove`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use probity_design::import::{self, Import, Warning};
use probity_model::text::printable;

use crate::designs::read_sources;
use crate::failure::{Failure, Result};
use crate::{files, terminal};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a design and a policy from the systems, datasets and policies of Fides
    Fides {
        /// YAML manifests, or folders of them
        #[arg(value_name = "MANIFEST", required = true)]
        paths: Vec<PathBuf>,
        #[command(flatten)]
        output: Output,
    },
    /// Write a design and a policy from those of DataProVe
    Dataprove {
        /// An architecture (.txt or .arch), a policy (.pol), or one of each
        #[arg(value_name = "FILE", required = true, num_args = 1..=2)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        output: Output,
    },
}

#[derive(clap::Args)]
pub struct Output {
    /// Where to write design.arch and policy.toml; it is created if need be, and no file is overwritten
    #[arg(long = "output", alias = "out", short, value_name = "FOLDER", default_value = ".")]
    out: PathBuf,
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        match self {
            Command::Fides { paths, output } => {
                let files = paths.iter().map(|path| manifests(path)).collect::<Result<Vec<_>>>()?.concat();
                write(&output.out, import::fides(read_sources(&files)?)?)?;
            }
            Command::Dataprove { files, output } => write(&output.out, import::dataprove(read_sources(&files)?)?)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// A file itself, or the YAML files in a folder and in those below it.
fn manifests(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (mut found, mut folders) = (Vec::new(), vec![path.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Failure::new(format!("cannot read {}: {error}", folder.display()));
        for entry in std::fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if entry.path().extension().is_some_and(|extension| extension == "yml" || extension == "yaml") {
                found.push(entry.path());
            }
        }
    }
    found.sort();
    if found.is_empty() {
        Err(Failure::new(format!("{} has no .yml or .yaml file", path.display())))
    } else {
        Ok(found)
    }
}

fn write(folder: &Path, Import { design, policy, warnings }: Import) -> Result<()> {
    let outputs = [("design.arch", &design), ("policy.toml", &policy)];
    let outputs: Vec<_> = outputs.into_iter().filter_map(|(name, text)| Some((name, text.as_deref()?))).collect();
    files::create_all(folder, &outputs)?;
    let wrote = |name| format!("Wrote {}", printable(&folder.join(name).to_string_lossy()));
    terminal::print(|out| {
        for (name, _) in &outputs {
            writeln!(out, "{}", wrote(name))?;
        }
        Ok(())
    })?;
    for Warning { name, line, message } in warnings {
        terminal::tell(&printable(&format!("warning[{name}]: {line}: {message}")));
    }
    Ok(())
}
