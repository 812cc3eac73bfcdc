//! What to do today, and the findings that are folded into a line.

use std::io;

use probity_model::Verdict;
use probity_model::text::{listed, shortened};

use super::summary::tally;
use crate::page::{BOLD, DIM, PLAIN, Page, style_of};
use crate::triage::{Agenda, Harm, Task, Urgency};
use crate::view::View;

pub(super) fn write_tasks(page: &mut Page<'_>, view: &View<'_>, agenda: &Agenda) -> io::Result<()> {
    let width = agenda.tasks.iter().map(|task| task.harm.title().len()).max().unwrap_or(0);
    for urgency in Urgency::ALL {
        let tasks = agenda.tasks(urgency);
        if !tasks.is_empty() {
            page.section(urgency.title())?;
        }
        for task in tasks {
            let style = match urgency {
                Urgency::Today if task.harm.is_warning() => style_of(Verdict::Undecidable),
                Urgency::Today => style_of(Verdict::Violation),
                Urgency::Past => BOLD,
            };
            page.hanging(&[(style, &format!("  {:width$}  ", task.harm.title()))], BOLD, &people(task, view))?;
            let indent = " ".repeat(width + 4);
            page.hanging(&[(PLAIN, &indent)], PLAIN, task.harm.action())?;
            if let Some(caveat) = task.caveat() {
                page.hanging(&[(PLAIN, &indent)], PLAIN, &caveat)?;
            }
        }
    }
    Ok(())
}

/// `7 people: ann, bob and 5 more`.
fn people(task: &Task, view: &View<'_>) -> String {
    if task.named.is_empty() {
        return task.extent();
    }
    let names = task.named.iter().map(|(time, name)| {
        let name = shortened(name, 80);
        let name = if name.contains([' ', ',']) { format!("\"{name}\"") } else { name.into_owned() };
        if task.harm == Harm::DueSoon { format!("{name} ({})", view.date(*time)) } else { name }
    });
    format!("{}: {}", task.extent(), listed(names.chain(task.others()), "and"))
}

pub(super) fn write_folds(page: &mut Page<'_>, view: &View<'_>, agenda: &Agenda) -> io::Result<()> {
    if agenda.folds.is_empty() {
        return Ok(());
    }
    page.blank()?;
    page.line(&[(BOLD, Agenda::FOLDS_TITLE), (DIM, ": "), (DIM, Agenda::FOLDS_MEANING)])?;
    for fold in &agenda.folds {
        let text = format!("{} of {}. {}", tally(fold.counts), listed(&fold.rules, "and"), fold.advice(view.outcome));
        page.hanging(&[(PLAIN, "  ")], PLAIN, &text)?;
    }
    Ok(())
}
