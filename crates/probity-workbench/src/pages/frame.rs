//! What surrounds every page.

use maud::html;
use probity_model::text::grouped;
use probity_report::html::document;
use probity_report::html::parts::name;

use super::page::Page;
use crate::Workbench;

pub fn around(bench: &Workbench, page: Page) -> String {
    let tabs = [
        Some(("./", "Overview", 0)),
        Some(("findings", "Findings", bench.outcome.findings.len())),
        Some(bench.due.as_ref().map_or(("people", "People", 0), |due| ("due", "Due", due.len()))),
        Some(("review", "Review", bench.queue().count())),
        bench.design.as_ref().map(|design| ("design", "Design", design.assessment.flaws.len())),
    ];
    let body = html! {
        a.skip href="#main" { "Skip to the content" }
        header.bar {
            div {
                span.brand { "probity" }
                nav aria-label="Views" {
                    @for (key, (route, title, count)) in (1..).zip(tabs.into_iter().flatten()) {
                        a href=(route) accesskey=(key) aria-current=[(route == page.tab).then_some("page")] {
                            (title) @if count > 0 { " " span { (grouped(count as u64)) } }
                        }
                    }
                }
                span.whose { (name(bench.policy.controller.as_ref().unwrap_or(&bench.policy.file))) }
            }
        }
        main #main.bench tabindex="-1" { (page.body) }
    };
    document(&format!("{} · probity", page.title), html! { link rel="stylesheet" href="style.css"; }, body)
}
