//! `probity init`.

use std::path::PathBuf;

use probity_model::text::printable;

use super::schema::{self, Format};
use crate::failure::{Failure, Result};
use crate::{files, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write; it is created if need be, and no file is overwritten
    #[arg(default_value = ".")]
    folder: PathBuf,
}

pub fn run(Arguments { folder }: Arguments) -> Result<()> {
    let starters = [
        ("policy.toml", include_str!("../../../../starter/policy.toml").to_owned(), "your promises; edit them"),
        ("log.jsonl", include_str!("../../../../starter/log.jsonl").to_owned(), "a small log that keeps them"),
        ("policy.schema.json", schema::text(Format::Policy), "lets an editor complete and check the policy"),
        ("event.schema.json", schema::text(Format::Event), "describes one line of a log"),
    ];
    if let Some(taken) =
        starters.iter().map(|(name, ..)| folder.join(name)).find(|path| path.symlink_metadata().is_ok())
    {
        return Err(Failure::new(format!(
            "{} already exists, so nothing was written; name another folder",
            taken.display()
        )));
    }
    std::fs::create_dir_all(&folder)
        .map_err(|error| Failure::new(format!("cannot create {}: {error}", folder.display())))?;
    starters.iter().try_for_each(|(name, content, _)| files::create(&folder.join(name), content))?;
    let place = printable(&folder.to_string_lossy()).into_owned();
    let place = if place == "." { String::new() } else { format!(", in {place}") };
    terminal::print(|out| {
        starters.iter().try_for_each(|(name, _, about)| writeln!(out, "Wrote {name:<19} {about}"))?;
        writeln!(out, "\nNext{place}:\n  probity check --policy policy.toml log.jsonl")?;
        writeln!(out, "  probity explain --policy policy.toml --subject u1 log.jsonl")?;
        writeln!(out, "\nTo see a violation, remove the last line of log.jsonl and check with --as-of 2026-04-01.")
    })
}
