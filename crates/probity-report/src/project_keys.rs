//! A project is run without flags, so advice that names one should name its key.

use std::borrow::Cow;

use probity_model::{Assumption, Finding, Outcome, Rule};

pub fn message<'a>(finding: &'a Finding, outcome: &Outcome) -> Cow<'a, str> {
    if let Some(project) = outcome.project.as_ref().filter(|_| finding.rule == Rule::Assumption) {
        for name in Assumption::ALL.map(Assumption::name) {
            if let Some(start) = finding.message().strip_suffix(&format!("`--assume {name}`")) {
                return format!("{start}\"{name}\" to `assume` in {project}").into();
            }
        }
    }
    finding.message()
}

pub(crate) fn advice<'a>(advice: &'a str, outcome: &Outcome) -> Cow<'a, str> {
    match (&outcome.project, advice.split_once("check with --preexisting")) {
        (Some(project), Some((start, end))) => format!("{start}set `preexisting = true` in {project}{end}").into(),
        _ => Cow::Borrowed(advice),
    }
}
