//! Verdicts and findings as HTML. A verdict always has its word and its sign as well as its colour.

use maud::{Markup, html};
use probity_model::decision::Decided;
use probity_model::text::{grouped, shortened};
use probity_model::{Counts, Overall, PolicyFile, Time, Verdict};

use crate::text::summary::tally;
use crate::{Entry, local_time, ruling};

pub fn sign(verdict: Verdict) -> &'static str {
    ["!", "?", "R", "…", "✓"][verdict as usize]
}

pub fn badge(verdict: Verdict) -> Markup {
    html! { span.badge.(verdict.name()) { i aria-hidden="true" { (sign(verdict)) } (verdict.name()) } }
}

/// A badge and a number for each verdict that has findings.
pub fn badges(counts: Counts) -> Markup {
    html! {
        @for verdict in Verdict::ALL.into_iter().filter(|&verdict| counts.get(verdict) > 0) {
            span.badge.(verdict.name()) {
                i aria-hidden="true" { (sign(verdict)) } (grouped(counts.get(verdict)))
                @if verdict == Verdict::Review { " for" } " " (verdict.name())
                @if verdict == Verdict::Violation && counts.get(verdict) > 1 { "s" }
            }
            " "
        }
    }
}

/// The verdict on `what`, which is "log" or "design". `caveat` says what that verdict does not cover.
pub fn banner(what: &str, against: &str, counts: Counts, caveat: Markup) -> Markup {
    let (like, word, sentence) = match counts.overall() {
        Overall::Violation => (Verdict::Violation, "Violation", format!("the {what} breaks {against}")),
        Overall::Inconclusive => (Verdict::Undecidable, "Inconclusive", format!("the {what} leaves questions open")),
        Overall::Compliant => (Verdict::Cleared, "Compliant", format!("the {what} shows no breach of {against}")),
    };
    html! {
        section.banner.(like.name()) {
            i aria-hidden="true" { (sign(like)) }
            div {
                p.verdict { strong { (word) } ": " (sentence) }
                p { (tally(counts)) ". " (caveat) }
            }
        }
    }
}

pub fn time(policy: &PolicyFile, time: Time) -> Markup {
    html! { @if time > Time::MIN { time datetime=(time) { (local_time(policy, time)) } } }
}

/// A name from a log, cut to a length that a table can hold.
pub fn name(name: &str) -> Markup {
    html! { bdi { (shortened(name, 80)) } }
}

/// A message or advice, in which a key or an event stands between backticks. Any other backtick stays.
pub fn prose(text: &str) -> Markup {
    let parts: Vec<_> = text.split('`').collect();
    let is_key =
        |part: &&str| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || " ._-=[]".contains(c));
    let has_keys = parts.len() % 2 == 1 && parts.iter().skip(1).step_by(2).all(is_key);
    html! {
        @if has_keys {
            @for (index, part) in parts.iter().enumerate() {
                @if index % 2 == 1 { code.key { (part) } } @else { (part) }
            }
        } @else { (text) }
    }
}

/// The lines and the proof that an entry rests on, and what people have said of it.
pub fn grounds(entry: &Entry<'_>, policy: &PolicyFile) -> Markup {
    html! {
        @if !entry.evidence.is_empty() {
            ul.evidence {
                @for (at, note) in &entry.evidence {
                    li { code { (at) } " " @if let Some(when) = at.time { (time(policy, when)) " " } span { (note) } }
                }
            }
        }
        @if !entry.proof.is_empty() {
            ol.proof {
                @for step in entry.proof {
                    li value=(step.number) {
                        b { (step.claim) }
                        ": " (step.reason) " " code {
                            (entry.at.iter().fold(step.grounds(), |text, at| text.replace(at.file, at.name)))
                        }
                    }
                }
            }
        }
        (remarks(entry, policy))
    }
}

/// The reason that the event states, the document that the policy links to, and any decision.
pub fn remarks(entry: &Entry<'_>, policy: &PolicyFile) -> Markup {
    html! {
        @if let Some(reason) = entry.reason { p.remark { "Stated reason: " q { (reason) } } }
        @if let Some(doc) = entry.doc {
            p.remark {
                "See "
                @if doc.starts_with("https://") { a href=(doc) rel="noreferrer" { (doc) } } @else { (doc) }
            }
        }
        @if let Some(decided @ Decided { decision, was, .. }) = entry.decided {
            p.remark {
                "Was " (was.name()) "; " b { (decision.ruling.name()) }
                " by " (name(&decision.by)) " on " (time(policy, decision.time))
                (ruling::standing(decided, policy))
                @if !decision.note.is_empty() { ": " q { (decision.note) } }
            }
        }
    }
}

/// The line of the policy that an entry breaks, and what to do about it.
pub fn remedy(entry: &Entry<'_>, policy: &PolicyFile) -> Markup {
    html! {
        dl.remedy {
            @if let Some((at, clause)) = entry.clause_at(policy).zip(entry.clause) {
                dt { "Policy" }
                dd { code { (at) } " " code.source { (clause.text()) } }
            }
            @if entry.verdict != Verdict::Cleared { dt { "To do" } dd { (prose(&entry.advice)) } }
        }
    }
}
