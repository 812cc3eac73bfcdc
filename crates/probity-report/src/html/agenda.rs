//! What to do today, and the findings that are folded into a line. The report and the workbench each add their links.

use maud::{Markup, html};
use probity_model::text::listed;
use probity_model::{Outcome, PolicyFile};

use super::parts::{badges, prose, time};
use crate::triage::{Fold, Task};

/// How many people a page names for each harm.
pub const PEOPLE_NAMED: usize = 10;

/// `person` shows a name, and `findings` leads to the findings of a task.
pub fn tasks(
    tasks: &[&Task],
    policy: &PolicyFile,
    person: impl Fn(&str) -> Markup,
    findings: impl Fn(&Task) -> String,
) -> Markup {
    html! {
        table.tasks {
            thead { tr { th { "What" } th { "Who is affected" } th { "What to do" } } }
            tbody {
                @for task in tasks {
                    tr {
                        th scope="row" {
                            a href=(findings(task)) { (task.harm.title()) }
                            @if let Some(&(first, _)) = task.named.first() {
                                div.quiet { "earliest " (time(policy, first)) }
                            }
                        }
                        td {
                            b { (task.extent()) }
                            @for (index, (_, name)) in task.named.iter().enumerate() {
                                @if index == 0 { ": " } @else { ", " } (person(name))
                            }
                            @if let Some(others) = task.others() { " and " a href=(findings(task)) { (others) } }
                        }
                        td {
                            (task.harm.action())
                            @if let Some(caveat) = task.caveat() { div.quiet { (prose(&caveat)) } }
                        }
                    }
                }
            }
        }
    }
}

pub fn fold(fold: &Fold, outcome: &Outcome) -> Markup {
    html! { (badges(fold.counts)) "of " b { (listed(&fold.rules, "and")) } ". " (prose(&fold.advice(outcome))) }
}
