//! The checklist, for a terminal.

use std::io;

use probity_model::text::{counted, grouped, listed, shortened};
use probity_model::{Kind, PolicyFile, Requirement, Verdict};

use super::survey::{Checklist, Fitness};
use crate::page::{BOLD, DIM, PLAIN, Page, style_of};
use crate::view::file_name;

pub fn write(page: &mut Page<'_>, checklist: &Checklist, policy: &PolicyFile) -> io::Result<()> {
    page.field("Policy", PLAIN, &policy.file)?;
    if let Some(fitness) = &checklist.fitness {
        write_fitness(page, fitness, &checklist.requirements, policy)?;
    }
    page.section("What a log must carry, besides each event's time and datum")?;
    for requirement in &checklist.requirements {
        clause(page, requirement, policy)?;
        let events = requirement.needs.iter().map(|(kind, fields)| {
            match listed(fields.iter().map(|field| field.name()), "and") {
                none if none.is_empty() => kind.name().to_owned(),
                fields => format!("{} with {fields}", kind.name()),
            }
        });
        let needs = match requirement.rules.is_empty() {
            true => "no log can show this; it is a matter of design".to_owned(),
            false if requirement.needs.is_empty() => "nothing more".to_owned(),
            false => events.collect::<Vec<_>>().join("; "),
        };
        page.hanging(&[(PLAIN, "    ")], PLAIN, &needs)?;
    }
    page.section("What the controller must demonstrate, since no log can")?;
    let every_event = [("every event", "The clock is right, and the log is neither edited nor thinned.")];
    let name_of = |kind: Kind| if kind.is_custom() { "your own events" } else { kind.name() };
    let mut of_kinds = Vec::from_iter(checklist.assumptions.iter().map(|&(kind, text)| (name_of(kind), text)));
    of_kinds.dedup();
    for (name, assumption) in every_event.into_iter().chain(of_kinds) {
        page.hanging(&[(BOLD, &format!("  {name:15} "))], PLAIN, assumption)?;
    }
    Ok(())
}

fn clause(page: &mut Page<'_>, requirement: &Requirement, policy: &PolicyFile) -> io::Result<()> {
    let clause = &requirement.clause;
    let is_silent_ban = policy.policies.iter().any(|policy| policy.clause == *clause);
    let name = format!("{clause}{}", if is_silent_ban { " with no `forward`" } else { "" });
    page.line(&[(DIM, &format!("  {}:{}  ", file_name(&policy.file), clause.line())), (BOLD, &name)])
}

fn write_fitness(
    page: &mut Page<'_>,
    fitness: &Fitness,
    requirements: &[Requirement],
    policy: &PolicyFile,
) -> io::Result<()> {
    let idle: Vec<_> = requirements.iter().filter(|requirement| requirement.is_exercised == Some(false)).collect();
    let undecidable: u64 = fitness.missing.iter().map(|&(_, count)| count).sum();
    let summary = [
        counted(fitness.events, "event", "events"),
        counted(undecidable, "undecidable finding", "undecidable findings"),
        counted(idle.len() as u64, "clause never exercised", "clauses never exercised"),
        counted(fitness.unneeded.len() as u64, "field not needed", "fields not needed"),
    ];
    page.field("Log", PLAIN, &summary.join(", "))?;
    if undecidable > 0 {
        page.section("What is missing, by the undecidable findings that it causes")?;
    }
    for &(missing, count) in &fitness.missing {
        page.line(&[(style_of(Verdict::Undecidable), &format!("  {:>9}  ", grouped(count))), (PLAIN, missing)])?;
    }
    if !idle.is_empty() {
        page.section("Clauses that this log never exercises, so that a pass on them means nothing")?;
    }
    for requirement in idle {
        clause(page, requirement, policy)?;
    }
    if !fitness.unneeded.is_empty() {
        page.section("Fields that no clause needs, which a minimal log would drop")?;
    }
    for (name, kinds) in &fitness.unneeded {
        let places = format!(
            "on {}: {}",
            counted(kinds.values().sum(), "event", "events"),
            listed(kinds.keys().map(|kind| kind.name()), "and")
        );
        page.hanging(&[(BOLD, &format!("  {:15} ", shortened(name, 60)))], PLAIN, &places)?;
    }
    Ok(())
}
