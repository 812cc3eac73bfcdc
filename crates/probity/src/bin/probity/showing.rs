//! The arguments that pick the findings to show.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use probity_model::identities::subject_of;
use probity_model::text::nearest;
use probity_model::{Identities, PolicyFile, Rule, Verdict};
use probity_report::Filter;

use crate::commands::rule_named;
use crate::failure::{Failure, Result};

pub const SHOWING: &str = "What to show (the verdict is always on the whole log)";

#[derive(clap::Args)]
pub struct Showing {
    /// Only findings about this person, by any of their names; may be repeated
    #[arg(long, help_heading = SHOWING)]
    subject: Vec<String>,
    /// Only findings about this type or one below it; may be repeated
    #[arg(long = "type", value_name = "TYPE", help_heading = SHOWING)]
    data_type: Vec<String>,
    /// Only findings of this rule; may be repeated
    #[arg(long, value_parser = rule_named, help_heading = SHOWING)]
    pub rule: Vec<Rule>,
    /// Only findings with this verdict; may be repeated, or list several with commas
    #[arg(long, value_parser = verdict_parser(), value_delimiter = ',', help_heading = SHOWING)]
    verdict: Vec<Verdict>,
}

fn verdict_parser() -> impl TypedValueParser<Value = Verdict> {
    let named = |name: String| Verdict::ALL.into_iter().find(|verdict| verdict.name() == name).ok_or("no such verdict");
    PossibleValuesParser::new(Verdict::ALL.map(Verdict::name)).try_map(named)
}

impl Showing {
    /// A misspelt promise would show no findings.
    pub fn check_rules(&self, policy: &PolicyFile) -> Result<()> {
        let Some(unknown) = self.rule.iter().find(|&&rule| rule.is_promise() && policy.promise(rule).is_none()) else {
            return Ok(());
        };
        let hint = nearest(unknown.name(), policy.promises.iter().map(|promise| promise.rule.name()));
        let hint = hint.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default();
        Err(Failure::new(format!("--rule: {} has no [{unknown}]{hint}", policy.file)))
    }

    pub fn filter(&self, identities: Option<&Identities>) -> Filter {
        Filter {
            subjects: self.subject.iter().map(|name| subject_of(name, identities)).collect(),
            types: self.data_type.clone(),
            rules: self.rule.clone(),
            verdicts: self.verdict.clone(),
            ..Filter::default()
        }
    }
}
