//! `probity conform`.

use probity_report::baseline::{write_json, write_text};
use std::path::PathBuf;
use std::process::ExitCode;

use probity_model::baseline::Comparison;
use probity_report::design::{graph, json, svg, text};
use probity_report::{Content, Examined, csv, html};

use super::check::{STATUSES, status};
use crate::designs::load_design;
use crate::failure::Result;
use crate::inputs::{Assuming, PolicyArgument, load_policy};
use crate::reporting::{Reporting, write_sarif};

#[derive(clap::Args)]
#[command(after_help = STATUSES)]
pub struct Arguments {
    #[command(flatten)]
    policy: PolicyArgument,
    #[command(flatten)]
    assuming: Assuming,
    /// A report, or a picture with the findings marked [default: as the extension of --output says, or text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    reporting: Reporting,
    /// The files of one design
    #[arg(value_name = "DESIGN", required = true)]
    files: Vec<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Html,
    Sarif,
    Csv,
    Svg,
    Dot,
    Mermaid,
}

pub fn run(Arguments { policy, assuming, format, reporting, files }: Arguments) -> Result<ExitCode> {
    let destination = reporting.destination(files.iter().chain([&policy.path]).cloned().collect())?;
    let baseline = reporting.baseline("conform")?;
    let (policy, design) = (load_policy(&policy.path)?, load_design(&files)?);
    let mut assessment = probity_design::conform(&design, &policy)?;
    assessment.question_assumptions(&assuming.strictness(), policy.rules_off);
    let comparison = baseline.map(|baseline| {
        baseline.compare(assessment.flaws.iter().map(|flaw| (flaw.id, flaw.verdict, Some(&flaw.message))))
    });
    let diagram = || probity_design::diagram(&design, &policy, &assessment);
    let (examined, baseline) = (Examined::Design(&assessment), comparison.as_ref());
    let content = Content { examined, policy: &policy, baseline };
    match format.or(reporting.output.implied_format()).unwrap_or(Format::Text) {
        Format::Text => destination.write_page(|page| {
            text::write(page, &assessment, &policy)?;
            if let Some(comparison) = baseline {
                write_text(page, comparison, examined.entries())?;
            }
            Ok(())
        }),
        Format::Json => destination.write(|out| {
            let ids = assessment.flaws.iter().map(|flaw| flaw.id);
            write_json(out, baseline, ids, |out| json::write(out, &assessment, &policy))
        }),
        Format::Html => destination.write(|out| html::write(out, &content, Some(&diagram()), true)),
        Format::Sarif => destination.write(|out| write_sarif(out, &content)),
        Format::Csv => destination.write(|out| csv::write(out, &content)),
        Format::Svg => destination.write(|out| svg::write(out, &diagram())),
        Format::Dot => destination.write(|out| graph::write_dot(out, &diagram())),
        Format::Mermaid => destination.write(|out| graph::write_mermaid(out, &diagram())),
    }?;
    Ok(status(baseline.map_or(assessment.counts(), Comparison::counts).overall()))
}
