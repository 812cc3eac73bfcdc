//! `probity rules`.

use probity_model::Rule;
use probity_report::manual;
use probity_report::manual::doc;

use crate::failure::Result;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The rule to explain [default: list them all]
    #[arg(value_parser = super::rule_named)]
    name: Option<Rule>,
    /// Print the whole manual of rules as Markdown
    #[arg(long, conflicts_with = "name")]
    markdown: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let docs = manual::all();
    match arguments.name {
        Some(rule) => terminal::print_page(|page| manual::write_entry(page, doc(rule))),
        None if arguments.markdown => terminal::print(|out| manual::write_markdown(out, &docs)),
        None => terminal::print_page(|page| manual::write_list(page, &docs)),
    }
}
