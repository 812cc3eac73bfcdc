//! HTML: the report as one file, and the parts that it shares with the workbench.

pub mod agenda;
pub mod design;
mod findings;
pub mod parts;
mod report;
pub mod scope;
pub mod sources;

pub use findings::{findings, sections};
use maud::{DOCTYPE, Markup, html};
use probity_model::text::printable;
pub use report::write;

pub const STYLE: &str = include_str!("style.css");

/// A whole page. `maud` has escaped the markup in its text, and here control characters are spelt
/// out too, so that a name cannot reorder or hide the words around it. `head` must be trusted.
pub fn document(title: &str, head: Markup, body: Markup) -> String {
    let safe = |markup: Markup| maud::PreEscaped(printable(&markup.0).into_owned());
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                (head)
                (safe(html! { title { (title) } }))
                link rel="icon" href="data:,";
            }
            body { (safe(body)) }
        }
    };
    page.into_string() + "\n"
}
