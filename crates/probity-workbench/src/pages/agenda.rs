//! The cards that say what to do today, and what is never logged.

use maud::{Markup, html};
use probity_report::html::agenda;
use probity_report::triage::{Agenda, Task, Urgency};

use super::widgets::person;
use crate::query::link;
use crate::{Workbench, search};

pub fn tasks(bench: &Workbench) -> Markup {
    let findings = |task: &Task| link("findings", &[("harm", &search::harm_name(task.harm))]);
    html! {
        @for urgency in Urgency::ALL {
            @let tasks = bench.index.agenda.tasks(urgency);
            @if !tasks.is_empty() {
                section.card { h2 { (urgency.title()) } (agenda::tasks(&tasks, &bench.policy, person, findings)) }
            }
        }
    }
}

pub fn folds(bench: &Workbench) -> Markup {
    let folds = &bench.index.agenda.folds;
    html! {
        @if !folds.is_empty() {
            section.card {
                h2 { (Agenda::FOLDS_TITLE) span.quiet { ": " (Agenda::FOLDS_MEANING) } }
                @for fold in folds {
                    p {
                        (agenda::fold(fold, &bench.outcome))
                        @for rule in &fold.rules { " " a href=(link("findings", &[("rule", rule.name())])) { "Show " (rule) } }
                    }
                }
            }
        }
    }
}
