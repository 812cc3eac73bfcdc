//! What a verdict is about, and what it is not about.

use maud::{Markup, html};
use probity_design::Assessment;
use probity_model::text::{counted, listed};
use probity_model::{Outcome, PolicyFile};

use super::parts::{self, prose, time};
use crate::{Examined, sources};

/// The verdict, with its gravest limits beside it, where a reader of only that will see them.
pub fn banner(examined: Examined<'_>, policy: &PolicyFile) -> Markup {
    let off = match policy.all_off().count() as u64 {
        0 => String::new(),
        count => format!(" {} off.", counted(count, "rule is", "rules are")),
    };
    let assumed = match examined.assumptions().len() as u64 {
        0 => String::new(),
        count => format!(" The verdict rests on {}.", counted(count, "assumption", "assumptions")),
    };
    match examined {
        Examined::Design(assessment) => {
            let caveat =
                html! { "Judged as described, not as built." (off) (super::design::caveat(assessment)) (assumed) };
            parts::banner("design", "the policy", examined.counts(), caveat)
        }
        Examined::Logs(view, design) => {
            let against = if design.is_empty() { "the policy" } else { "the policy or the design" };
            let idle = view.outcome.unexercised().count() as u64;
            let caveat = html! {
                @if view.outcome.events == 0 { "No record gave an event." }
                @else { "Judged as of " (time(policy, view.outcome.as_of)) " " (policy.calendar.zone_name()) "." }
                (off)
                @if idle > 0 { " The log never tests " (counted(idle, "clause", "clauses")) " of the policy." }
                (assumed)
            };
            parts::banner("log", against, examined.counts(), caveat)
        }
    }
}

pub fn facts(examined: Examined<'_>, policy: &PolicyFile) -> Markup {
    html! {
        dl.facts {
            dt { "Controller" } dd { (policy.controller.as_deref().unwrap_or("not named in the policy")) }
            dt { "Policy" } dd { code { (policy.file) } }
            @match examined {
                Examined::Logs(view, design) => {
                    (of_logs(view.outcome, policy))
                    @if !design.is_empty() { dt { "Design" } dd { (files(design)) } }
                }
                Examined::Design(assessment) => {
                    dt { "Design" } dd { (files(&assessment.files)) }
                    dt { "Size" }
                    dd {
                        (counted(assessment.entities as u64, "entity", "entities")) ", "
                        (counted(assessment.activities as u64, "activity", "activities"))
                    }
                }
            }
            dt { "Checked by" } dd { "probity " (env!("CARGO_PKG_VERSION")) }
        }
    }
}

fn files(names: &[String]) -> Markup {
    html! { @for name in names { div { @if name == "-" { "standard input" } @else { code { (name) } } } } }
}

fn of_logs(outcome: &Outcome, policy: &PolicyFile) -> Markup {
    html! {
        @if let Some(project) = &outcome.project { dt { "Project" } dd { code { (project) } } }
        dt { "Logs" } dd { (files(&outcome.sources)) }
        @if let Some(provenance) = &outcome.provenance {
            @for seal in &provenance.seals {
                dt { "Seal" } dd { (seal.origin) ": " (counted(seal.lines, "line", "lines")) ", root " code { (seal.root) } }
            }
            dt { "Verified with" } dd { code { (provenance.public_key) } }
            dt { "Policy hash" } dd { "SHA-256 " code { (provenance.policy_sha256) } }
        }
        dt { "Events" }
        dd {
            (counted(outcome.events, "event", "events"))
            @if outcome.events > 0 {
                ", from " (time(policy, outcome.first_event)) " to " (time(policy, outcome.last_event))
            }
            @if let Some(only) = sources::only_source(outcome) { div.quiet { (sources::events(only)) } }
        }
        @if outcome.events > 0 {
            dt { "Judged as of" }
            dd {
                (time(policy, outcome.as_of)) " " (policy.calendar.zone_name())
                @if !outcome.as_of_given { ", the time of the last event" }
            }
        }
        @if let Some(unmatched @ 1..) = outcome.unmatched_decisions {
            dt { "Decisions" } dd { (counted(unmatched as u64, "names", "name")) " no finding of this audit" }
        }
    }
}

/// What was assumed, or none if nothing was.
pub fn assumptions(examined: Examined<'_>) -> Option<Markup> {
    let all = examined.assumptions();
    let list = html! {
        ul.limits {
            @for assumed in &all {
                li {
                    b { (assumed.assumption.name()) ": " } (prose(&assumed.message())) " "
                    span.quiet { "(" (assumed.extent()) ")" }
                }
            }
        }
    };
    (!all.is_empty()).then_some(list)
}

/// What was not checked.
pub fn limits(examined: Examined<'_>, policy: &PolicyFile) -> Markup {
    html! {
        ul.limits {
            @if policy.all_off().next().is_some() {
                li { b { "Rules that the policy switches off: " } (listed(policy.all_off(), "and")) "." }
            }
            @match examined {
                Examined::Logs(view, design) => (limits_of_logs(view.outcome, policy, design.is_empty())),
                Examined::Design(assessment) => (limits_of_design(assessment)),
            }
            li { b { "The law. " } "The check is against the policy, and does not say that the policy is lawful." }
        }
    }
}

fn limits_of_logs(outcome: &Outcome, policy: &PolicyFile, lacks_design: bool) -> Markup {
    let left_out = [
        (outcome.ignored_events, "event after the instant judged", "events after the instant judged"),
        (outcome.skipped_records, "record that a mapping passes over", "records that a mapping passes over"),
        (outcome.repeated_events, "repeat of an event", "repeats of events"),
    ];
    let left_out = left_out.into_iter().filter(|&(count, ..)| count > 0);
    let left_out = listed(left_out.map(|(count, one, many)| counted(count, one, many)), "and");
    let hidden = outcome.requirements.iter().filter(|needed| needed.rules.is_empty()).map(|needed| &needed.clause);
    let holders = policy.policies.iter().filter_map(|policy| Some(&policy.holders.as_ref()?.clause));
    let groups: [(&str, Vec<_>); 2] = [
        ("Clauses that the log never tests, so that a pass on them means nothing:", outcome.unexercised().collect()),
        (
            "Clauses that only a design can show, and a log cannot:",
            hidden.chain(holders).chain(policy.unlinkable.iter().map(|pair| &pair.clause)).collect(),
        ),
    ];
    html! {
        li {
            b { "What was not logged. " } "The verdict is about the log, which cannot show that it is complete or true."
        }
        li {
            b { "What came later. " } "A deadline after " (time(policy, outcome.as_of)) " may since have been missed."
        }
        @if outcome.partial {
            li {
                b { "What came earlier. " }
                "The log starts mid-life, so what earlier events could excuse is undecidable."
                @if outcome.preexisting { " Older data counts from where the log first shows it, and not at all if it never does." }
            }
        }
        @if !left_out.is_empty() { li { b { "Left out: " } (left_out) "." } }
        @for (title, clauses) in groups.iter().filter(|(_, clauses)| !clauses.is_empty()) {
            li {
                b { (title) }
                ul { @for clause in clauses { li { code { (clause) } span.quiet { " line " (clause.line()) } } } }
            }
        }
        @if lacks_design { li { b { "The design. " } "The log was not held against a design of the system." } }
    }
}

fn limits_of_design(assessment: &Assessment) -> Markup {
    html! {
        li {
            b { "The running system. " } "The verdict is about the design as written. Only its logs show what it does."
        }
        (super::design::unchecked(assessment))
        li { b { "Data with no policy. " } "Such a type is taken not to be personal data." }
        li {
            b { "Cryptography. " } "It is taken to be perfect"
            @if !assessment.one_way.is_empty() { ", and nothing is taken to undo " (listed(&assessment.one_way, "or")) }
            "."
        }
    }
}
