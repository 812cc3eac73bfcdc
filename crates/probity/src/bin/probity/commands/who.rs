//! `probity who`.

use std::path::PathBuf;

use probity_design::Design;

use crate::designs::read_sources;
use crate::failure::{Failure, Result};
use crate::inputs::load_policy;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The files of one design
    #[arg(value_name = "DESIGN", required = true)]
    files: Vec<PathBuf>,
    /// Only this type; with --entity, also the proof
    #[arg(long = "type", value_name = "TYPE")]
    data_type: Option<String>,
    /// Only this entity, which may be a part or a coalition
    #[arg(long)]
    entity: Option<String>,
    /// A policy whose `store.places` also keep what is sent to them
    #[arg(long, short, value_name = "FILE")]
    policy: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    // No answer here depends on a delay, so the warnings about delays would be noise.
    let design = Design::parse(read_sources(&arguments.files)?)?;
    let (data_type, entity) = (arguments.data_type.as_deref(), arguments.entity.as_deref());
    let policy = arguments.policy.as_deref().map(load_policy).transpose()?;
    let census = probity_design::census(&design, policy.as_deref(), data_type, entity).map_err(Failure::new)?;
    let proof = data_type.zip(entity).map(|(data_type, entity)| probity_design::why(&design, data_type, entity));
    let proof = proof.transpose().map_err(Failure::new)?.unwrap_or_default();
    terminal::print_page(|page| probity_report::design::who::write(page, &census, &proof))
}
