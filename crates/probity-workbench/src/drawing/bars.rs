//! Numbers of findings as stacked bars.

use std::collections::HashMap;

use maud::{Markup, html};
use probity_model::text::{grouped, listed};
use probity_model::{Counts, Verdict};

use super::axis::{self, DAY, HOUR, MONTH, YEAR};
use crate::Workbench;
use crate::index::Row;
use crate::pages::widgets::total;
use crate::query::link;

const WIDTH: f32 = 1120.0;
const MARGIN: f32 = 44.0;
const TOP: f32 = 10.0;
const BASE: f32 = 140.0;
/// A lone finding must show beside thousands.
const THINNEST: f32 = 3.0;

fn in_words(counts: Counts) -> String {
    let present = Verdict::ALL.into_iter().filter(|&verdict| counts.get(verdict) > 0);
    listed(present.map(|verdict| format!("{} {}", verdict.name(), grouped(counts.get(verdict)))), "and")
}

/// Each verdict's start and length, if `most` findings are `room` long.
fn stack(counts: Counts, most: u64, room: f32) -> Vec<(Verdict, f32, f32)> {
    let mut end = 0.0;
    let segment = |verdict| {
        let length = (counts.get(verdict) as f32 / most as f32 * room).max(THINNEST).round();
        end += length;
        (verdict, end - length, length)
    };
    Verdict::ALL.into_iter().filter(|&verdict| counts.get(verdict) > 0).map(segment).collect()
}

pub fn across(counts: Counts, most: u64) -> Markup {
    html! {
        svg.across width="160" height="14" role="img" aria-label=(in_words(counts)) {
            title { (in_words(counts)) }
            @for (verdict, x, width) in stack(counts, most, 146.0) {
                rect.fill.(verdict.name()) x=(x + 0.5) y="1.5" width=(width) height="11" {}
            }
        }
    }
}

/// A column for each hour, day, month or year, which links to its findings.
pub fn over_time(bench: &Workbench) -> Markup {
    let (outcome, calendar) = (&bench.outcome, &bench.policy.calendar);
    let (unit, step, word) = match (outcome.last_event.nanos() - outcome.first_event.nanos()) / 86_400_000_000_000 {
        0..2 => (HOUR, "1h", "hour"),
        2..90 => (DAY, "1d", "day"),
        90..3000 => (MONTH, "1mo", "month"),
        _ => (YEAR, "1y", "year"),
    };
    let mut verdicts = HashMap::<&str, Vec<_>>::new();
    for (finding, Row { time, .. }) in bench.ranked() {
        verdicts.entry(time.get(..unit).unwrap_or_default()).or_default().push(finding.verdict);
    }
    let starts = axis::series(calendar, outcome.first_event, unit, step, outcome.last_event);
    let mut names: Vec<_> = starts.into_iter().map(|time| axis::name(calendar, time, unit)).collect();
    // An hour repeats when the clocks go back.
    names.dedup();
    let counts_of = |name: &String| Counts::of_verdicts(verdicts.get(name.as_str()).into_iter().flatten().copied());
    let tallest = names.iter().map(|name| total(counts_of(name))).max().unwrap_or(0).max(2);
    let most = tallest.next_multiple_of(2 * 10_u64.pow((tallest / 2).ilog10()));
    let slot = (WIDTH - MARGIN) / names.len() as f32;
    let (thickness, every) = ((slot * 0.66).min(48.0), names.len().div_ceil(if unit == HOUR { 8 } else { 12 }));
    let all = outcome.counts();
    html! {
        div.heading {
            h2 { "Findings by " (word) }
            ul.legend {
                @for verdict in Verdict::ALL.into_iter().filter(|&verdict| all.get(verdict) > 0) {
                    li {
                        svg width="14" height="14" aria-hidden="true" {
                            rect.fill.(verdict.name()) x="1.5" y="1.5" width="11" height="11" {}
                        }
                        (verdict.name())
                    }
                }
            }
        }
        div.scroll { svg.chart viewBox={ "0 0 " (WIDTH) " " (BASE + 24.0) } role="group"
            aria-label={ "Findings by " (word) } {
            @for count in [0, most / 2, most] {
                @let y = BASE - (BASE - TOP) * count as f32 / most as f32;
                line.grid x1=(MARGIN) x2=(WIDTH) y1=(y) y2=(y) {}
                text.tick x=(MARGIN - 8.0) y=(y + 4.0) text-anchor="end" { (grouped(count)) }
            }
            @for (index, name) in names.iter().enumerate() {
                @let (counts, middle) = (counts_of(name), MARGIN + slot * (index as f32 + 0.5));
                @let label = if unit == HOUR { format!("{name}:00") } else { name.clone() };
                @if index % every == 0 && middle < WIDTH - 24.0 {
                    text.tick x=(middle) y=(BASE + 19.0) text-anchor="middle" { (label) }
                }
                @if total(counts) > 0 {
                    a href=(link("findings", &[("when", name)])) {
                        title { (label) ": " (in_words(counts)) }
                        rect.hit x=(middle - slot / 2.0) y="0" width=(slot) height=(BASE) {}
                        @for (verdict, start, height) in stack(counts, most, BASE - TOP) {
                            rect.fill.(verdict.name()) x=(middle - thickness / 2.0) y=(BASE - start - height)
                                width=(thickness) height=(height) {}
                        }
                    }
                }
            }
        } }
    }
}
