//! What an audit or the check of a design assumed, in one shape for every format.

use std::io;

use probity_design::Assessment;
use probity_model::text::counted;
use probity_model::{Assumption, Reliance, Reliances, RuleSet, Strictness, Verdict};
use serde_json::{Value, json};

use crate::page::{DIM, PLAIN, Page, style_of};
use crate::view::file_name;
use crate::{Citation, View};

/// One assumption that was relied on.
pub struct Assumed<'a> {
    pub assumption: Assumption,
    /// Of events, or of a design's functions.
    pub count: u64,
    /// The first line that relied on it.
    pub first: Option<Citation<'a>>,
    /// To follow "probity assumed that".
    pub statement: String,
}

impl<'a> Assumed<'a> {
    fn at(reliance: &Reliance, first: Citation<'a>) -> Assumed<'a> {
        let Reliance { assumption, count, .. } = *reliance;
        Assumed { assumption, count, first: Some(first), statement: assumption.statement().to_owned() }
    }

    pub fn of_audit(view: &View<'a>) -> Vec<Assumed<'a>> {
        view.outcome.assumptions.iter().map(|reliance| Assumed::at(reliance, view.citation(reliance.first))).collect()
    }

    /// For a command that has no outcome. `sources` names the logs.
    pub fn of_reading(reliances: &Reliances, sources: &'a [String]) -> Vec<Assumed<'a>> {
        let assumed = |reliance: &Reliance| {
            let file = sources.get(reliance.first.source as usize).map_or("", String::as_str);
            Assumed::at(reliance, Citation { file, name: file, line: reliance.first.line, time: None })
        };
        reliances.iter().map(assumed).collect()
    }

    pub fn of_design(assessment: &'a Assessment) -> Vec<Assumed<'a>> {
        let Some(statement) = assessment.one_way_statement() else { return Vec::new() };
        let first = assessment.first_one_way.as_ref().map(|line| Citation {
            file: &line.file,
            name: if assessment.files.len() == 1 { file_name(&line.file) } else { &line.file },
            line: line.number.into(),
            time: None,
        });
        vec![Assumed { assumption: Assumption::OneWay, count: assessment.one_way.len() as u64, first, statement }]
    }

    /// What was assumed, and the one thing to change.
    pub fn message(&self) -> String {
        format!("probity assumed that {}. {}", self.statement, self.assumption.remedy())
    }

    /// `3 events, first at log.jsonl:1`.
    pub fn extent(&self) -> String {
        let count = match self.assumption {
            Assumption::OneWay => counted(self.count, "function", "functions"),
            _ => counted(self.count, "event", "events"),
        };
        match self.first {
            Some(first) if self.count == 1 => format!("{count}, at {first}"),
            Some(first) => format!("{count}, first at {first}"),
            None => count,
        }
    }

    /// All of it on one line.
    pub fn summary(&self) -> String {
        format!("assumption {} ({}): {}", self.assumption.name(), self.extent(), self.message())
    }
}

pub(crate) fn json(all: &[Assumed<'_>]) -> Value {
    let object = |assumed: &Assumed<'_>| {
        json!({
            "name": assumed.assumption.name(),
            "count": assumed.count,
            "file": assumed.first.map(|first| first.file),
            "line": assumed.first.map(|first| first.line),
            "message": assumed.message(),
        })
    };
    all.iter().map(object).collect()
}

/// For the heading of a text report.
pub(crate) fn write_fields(page: &mut Page<'_>, all: &[Assumed<'_>]) -> io::Result<()> {
    for assumed in all {
        let Assumed { assumption, statement, .. } = assumed;
        page.field("Assumed", PLAIN, statement)?;
        page.field("", DIM, &format!("{}: {}. {}", assumption.name(), assumed.extent(), assumption.remedy()))?;
    }
    Ok(())
}

/// Closes a text that has no list of findings, so it says itself which assumptions are for review.
pub fn write_section(
    page: &mut Page<'_>,
    all: &[Assumed<'_>],
    strictness: &Strictness,
    rules_off: RuleSet,
) -> io::Result<()> {
    if !all.is_empty() {
        page.section("What was assumed of the log")?;
    }
    for assumed in all {
        let verdict = if strictness.questions(assumed.assumption, rules_off) { "review  " } else { "" };
        let text = format!("{} ({}): {}", assumed.assumption.name(), assumed.extent(), assumed.message());
        page.hanging(&[(PLAIN, "  "), (style_of(Verdict::Review), verdict)], PLAIN, &text)?;
    }
    Ok(())
}
