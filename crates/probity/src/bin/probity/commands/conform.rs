//! `probity conform`.

use std::path::PathBuf;
use std::process::ExitCode;

use probity_report::design::{graph, json, svg, text};

use super::check::{STATUSES, status};
use crate::designs::load_design;
use crate::failure::Result;
use crate::inputs::load_policy;
use crate::terminal;

#[derive(clap::Args)]
#[command(after_help = STATUSES)]
pub struct Arguments {
    /// The privacy policy, a TOML file
    #[arg(long, short, value_name = "FILE", default_value = "policy.toml")]
    policy: PathBuf,
    /// A report, or a picture with the leaks marked
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// The files of one design
    #[arg(value_name = "DESIGN", required = true)]
    files: Vec<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Svg,
    Dot,
    Mermaid,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let (policy, design) = (load_policy(&arguments.policy)?, load_design(&arguments.files)?);
    let assessment = probity_design::conform(&design, &policy)?;
    let diagram = || probity_design::diagram(&design, &policy, &assessment);
    match arguments.format {
        Format::Text => terminal::print_page(|page| text::write(page, &assessment, &policy)),
        Format::Json => terminal::print(|out| json::write(out, &assessment, &policy)),
        Format::Svg => terminal::print(|out| svg::write(out, &diagram())),
        Format::Dot => terminal::print(|out| graph::write_dot(out, &diagram())),
        Format::Mermaid => terminal::print(|out| graph::write_mermaid(out, &diagram())),
    }?;
    Ok(status(assessment.counts().overall()))
}
