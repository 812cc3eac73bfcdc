//! `probity init`.

use std::path::PathBuf;

use probity_model::text::printable;

use super::schema::{self, Format};
use crate::failure::Result;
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
    files::create_all(&folder, &starters.each_ref().map(|(name, content, _)| (*name, content.as_str())))?;
    let place = printable(&folder.to_string_lossy()).into_owned();
    let place = if place == "." { String::new() } else { format!(", in {place}") };
    terminal::print(|out| {
        for (name, _, about) in starters.iter() {
            writeln!(out, "Wrote {name:<19} {about}")?;
        }
        writeln!(out, "\nNext{place}:\n  probity check --policy policy.toml log.jsonl")?;
        writeln!(out, "  probity explain --policy policy.toml --subject u1 log.jsonl")?;
        writeln!(out, "\nTo see a violation, remove the last line of log.jsonl and check with --as-of 2026-04-01.")
    })
}
