//! Charts, as inline SVG. The style sheet colours them, and shapes or patterns say the same again.

mod axis;
pub mod bars;
mod rows;
pub mod timeline;

use maud::{Markup, html};

/// The fills that tell verdicts apart without colour. A page needs them once.
pub fn patterns() -> Markup {
    html! {
        svg.patterns aria-hidden="true" {
            pattern #stripes.undecidable width="5" height="5" patternUnits="userSpaceOnUse"
                patternTransform="rotate(45)" {
                rect.tint width="5" height="5" {}
                rect.tone width="2" height="5" {}
            }
            pattern #dots.review width="4" height="4" patternUnits="userSpaceOnUse" {
                rect.tint width="4" height="4" {}
                circle.tone cx="2" cy="2" r="1.1" {}
            }
            pattern #rules.cleared width="4" height="4" patternUnits="userSpaceOnUse" {
                rect.tint width="4" height="4" {}
                rect.tone width="4" height="1" {}
            }
            pattern #late.violation width="7" height="7" patternUnits="userSpaceOnUse" patternTransform="rotate(45)" {
                rect.tone width="7" height="7" {}
                rect.tint width="1.5" height="7" {}
            }
        }
    }
}
