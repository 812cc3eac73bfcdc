//! The report on a design, for a terminal.

use std::collections::BTreeMap;
use std::io;

use probity_design::{Assessment, Conformance, Flaw, Step};
use probity_model::text::{counted, listed};
use probity_model::{Counts, PolicyFile, Verdict};

use super::unchecked;
use crate::assumptions::{self, Assumed};
use crate::page::{BOLD, DIM, GOOD, PLAIN, Page, style_of};
use crate::text::summary::{tally, verdict};
use crate::view::file_name;

pub fn write(page: &mut Page<'_>, assessment: &Assessment, policy: &PolicyFile) -> io::Result<()> {
    verdict(page, assessment.counts())?;
    let entities = counted(assessment.entities as u64, "entity", "entities");
    let activities = counted(assessment.activities as u64, "activity", "activities");
    page.field("Design", PLAIN, &format!("{}: {entities}, {activities}", listed(&assessment.files, "and")))?;
    page.field("Policy", PLAIN, &policy.file)?;
    assumptions::write_fields(page, &Assumed::of_design(assessment))?;
    for (index, clauses) in assessment.unchecked.iter().enumerate() {
        page.field(if index == 0 { "Unchecked" } else { "" }, PLAIN, &unchecked::sentence(clauses))?;
    }
    if policy.rules_off.iter().next().is_some() {
        page.field("Rules off", BOLD, &listed(policy.rules_off.iter(), "and"))?;
    }
    page.blank()?;
    for (kind, title) in Conformance::ALL.into_iter().zip(["privacy", "DPR, strict", "DPR, loose", "functional"]) {
        let counts = assessment.counts_of(kind);
        let gravest = Verdict::ALL.into_iter().find(|&verdict| counts.get(verdict) > 0);
        let (style, state) = gravest.map_or((GOOD, "conforms".to_owned()), |it| (style_of(it), tally(counts)));
        page.line(&[(PLAIN, &format!("{title:13}")), (style, &state)])?;
    }
    let mut by_rule = BTreeMap::<_, Vec<&Flaw>>::new();
    for flaw in &assessment.flaws {
        by_rule
            .entry((Conformance::ALL.iter().all(|it| !it.includes(flaw.rule)), flaw.proof.is_empty(), flaw.rule))
            .or_default()
            .push(flaw);
    }
    for ((.., rule), flaws) in by_rule {
        page.blank()?;
        let counts = Counts::of_verdicts(flaws.iter().map(|flaw| flaw.verdict));
        page.line(&[(BOLD, rule.name()), (PLAIN, &format!(": {}", tally(counts)))])?;
        for cause in flaws.chunk_by(|a, b| (a.advice, &a.clause) == (b.advice, &b.clause)) {
            write_cause(page, cause, policy)?;
        }
    }
    Ok(())
}

fn write_cause(page: &mut Page<'_>, flaws: &[&Flaw], policy: &PolicyFile) -> io::Result<()> {
    for flaw in flaws {
        let place = flaw.line.as_ref().map(|line| format!("  {line}")).unwrap_or_default();
        page.line(&[(PLAIN, "  "), (style_of(flaw.verdict), flaw.verdict.name()), (PLAIN, &place)])?;
        page.hanging(&[(PLAIN, "    ")], BOLD, &flaw.message)?;
        write_proof(page, "      ", &flaw.proof)?;
    }
    if let Some(clause) = &flaws[0].clause {
        let place = format!("{}:{}  ", file_name(&policy.file), clause.line());
        page.hanging(&[(DIM, "    Policy  "), (PLAIN, &place)], PLAIN, clause.text())?;
    }
    page.hanging(&[(DIM, "    To do   ")], PLAIN, flaws[0].advice)
}

/// A step a line, however long.
pub(super) fn write_proof(page: &mut Page<'_>, indent: &str, proof: &[Step]) -> io::Result<()> {
    for step in proof {
        let text = format!("{indent}{}. {}: {} ", step.number, step.claim, step.reason);
        page.line(&[(PLAIN, &text), (DIM, &step.grounds())])?;
    }
    Ok(())
}
