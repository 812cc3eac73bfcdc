//! The design: its verdict, its picture and the proofs of its findings.

use maud::html;
use probity_model::Rule;
use probity_model::text::counted;
use probity_report::html::{design, findings, scope, sections};
use probity_report::triage::Agenda;
use probity_report::{Content, Examined};

use super::page::{Page, Problem, missing};
use crate::query::link;
use crate::{Design, Workbench};

pub fn page(bench: &Workbench) -> Result<Page, Problem> {
    let Design { assessment, diagram } =
        bench.design.as_ref().ok_or_else(|| missing("There is no design. Start `probity serve` with --design."))?;
    let (examined, policy) = (Examined::Design(assessment), &*bench.policy);
    let content = Content { examined, policy, baseline: None };
    let drifts = bench.outcome.findings.iter().filter(|finding| finding.rule == Rule::DesignDrift).count() as u64;
    let body = html! {
        h1.unseen { "Design" }
        (scope::banner(examined, policy))
        @if drifts > 0 {
            p.notice {
                "The log departs from this design in "
                a href=(link("findings", &[("rule", Rule::DesignDrift.name())])) {
                    (counted(drifts, "finding", "findings"))
                }
                "."
            }
        }
        section.card { h2 { "Conformance" } (design::conformance(assessment)) }
        section.card { h2 { "Entities and flows" } (design::picture(diagram)) }
        @if !assessment.flaws.is_empty() {
            section.card { h2 { "Findings and proofs" } (findings(&sections(examined.entries(), &Agenda::default()), &content)) }
        }
        @if let Some(list) = scope::assumptions(examined) { section.card { h2 { "What was assumed" } (list) } }
        section.card { h2 { "What was not checked" } (scope::limits(examined, policy)) }
    };
    Ok(Page { title: "Design".to_owned(), tab: "design", body })
}
