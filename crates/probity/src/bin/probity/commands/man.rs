//! `probity man`: one page, with a section for each command.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;

use crate::failure::Result;
use crate::{help, terminal};

pub fn run(root: Command) -> Result<()> {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    terminal::print(|out| {
        let man = Man::new(root.clone());
        man.render_title(out)?;
        man.render_name_section(out)?;
        man.render_synopsis_section(out)?;
        writeln!(out, ".SH DESCRIPTION\n{}\n.PP\n{}", help::ABOUT, help::FIRST_STEPS)?;
        for command in help::groups(&root).flat_map(|(_, commands)| commands) {
            write_command(out, command)?;
        }
        Ok(())
    })
}

fn write_command(out: &mut dyn Write, command: &Command) -> io::Result<()> {
    if command.has_subcommands() {
        for inner in command.get_subcommands() {
            write_command(out, inner)?;
        }
        return Ok(());
    }
    let (man, mut sections) = (Man::new(command.clone().mut_arg("help", |flag| flag.hide(true))), Vec::new());
    man.render_description_section(&mut sections)?;
    man.render_options_section(&mut sections)?;
    writeln!(out, ".SH \"{}\"", command.get_bin_name().unwrap_or_default().to_uppercase())?;
    writeln!(out, ".B {}\n.PP", as_typed(command.clone().render_usage()).trim_start_matches("Usage: "))?;
    for line in String::from_utf8_lossy(&sections).lines() {
        match line.strip_prefix(".SH ") {
            None => writeln!(out, "{line}")?,
            Some("SYNOPSIS" | "DESCRIPTION" | "OPTIONS") => {}
            Some(heading) => writeln!(out, ".SS {}{}", &heading[..2], heading[2..].to_lowercase())?,
        }
    }
    if let Some(text) = command.get_after_help() {
        writeln!(out, ".PP\n.nf\n{}\n.fi", as_typed(text))?;
    }
    Ok(())
}

/// A bare `-` would be set as a hyphen, which a shell does not take for one.
fn as_typed(text: impl ToString) -> String {
    text.to_string().replace('-', "\\-")
}
