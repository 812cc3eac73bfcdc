//! One person's timeline: a bar for each copy, and above the bars what was done with the data.

use std::collections::{BTreeSet, HashSet};

use maud::{Markup, html};
use probity_model::text::{grouped, listed, shortened};
use probity_model::{Finding, Kind, Time};
use probity_report::View;
use probity_report::html::parts::sign;
use probity_report::story::{DutyFacts, Fate, PeriodInForce, Provenance, Stay, Step, Story, Until};

use super::axis::{self, DAY};
use super::patterns;
use super::rows::{self, Row};
use crate::pages::widgets::finding_link;

const WIDTH: i32 = 1120;
/// The plot's edges. Names are to its left, and each bar's fate to its right.
const LEFT: i32 = 250;
const RIGHT: i32 = 930;
const TOP: i32 = 26;

/// Each marker's meaning and its shape about the origin.
const MARKERS: [(&str, &str); 5] = [
    ("use", "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0"),
    ("forward", "M-4-5 6 0-4 5z"),
    ("request", "M0-6 6 0 0 6-6 0z"),
    ("delete order", "M-5-2.5-2.5-5 0-2.5 2.5-5 5-2.5 2.5 0 5 2.5 2.5 5 0 2.5-2.5 5-5 2.5-2.5 0z"),
    ("other event", "M-3.5-3.5h7v7h-7z"),
];
const MARKER_WIDTH: i32 = 11;
const DEADLINE: &str = "M0-9v18M-3-9h6M-3 9h6";

struct Plot<'a> {
    view: &'a View<'a>,
    first: Time,
    last: Time,
}

pub fn draw(story: &Story, findings: &[&Finding], view: &View<'_>) -> Markup {
    let (plot, as_of) = (Plot::new(story, findings, view), view.outcome.as_of);
    let mut bottom = TOP;
    let place = |row| {
        let top = bottom;
        bottom += match &row {
            Row::Events { findings, .. } if !findings.is_empty() => 56,
            Row::Events { .. } => 36,
            _ => 28,
        };
        (row, top, bottom)
    };
    let rows: Vec<_> = rows::of(story, findings, view.policy, as_of).into_iter().map(place).collect();
    html! {
        (patterns())
        div.scroll { svg.chart.timeline viewBox={ "0 0 " (WIDTH) " " (bottom + 22) } role="group"
            aria-label="Timeline. The tables below say the same in words." {
            @for (time, label) in axis::ticks(&view.policy.calendar, plot.first, plot.last, 8) {
                line.grid x1=(plot.x(time)) x2=(plot.x(time)) y1=(TOP - 6) y2=(bottom + 4) {}
                text.tick x=(plot.x(time)) y="12" text-anchor="middle" { (label) }
            }
            @if as_of <= plot.last {
                line.judged x1=(plot.x(as_of)) x2=(plot.x(as_of)) y1=(TOP - 6) y2=(bottom + 6) {}
                text.tick x=(plot.x(as_of)) y=(bottom + 19) text-anchor="middle" { "judged " (plot.date(as_of)) }
            }
            @for (row, top, bottom) in &rows {
                @let y = bottom - 14;
                @match row {
                    Row::Events { data_type, steps, findings } => {
                        line.grid x1="0" x2=(WIDTH) y1=(top + 4) y2=(top + 4) {}
                        text.lane x="0" y=(y + 4) { (shortened(data_type.unwrap_or("The person"), 30)) }
                        @if data_type.is_some_and(|name| story.stays.iter().all(|stay| stay.data_type != name)) {
                            text.fate x=(RIGHT + 14) y=(y + 4) { "no collection in the log" }
                        }
                        (plot.findings(findings, y - 22))
                        (plot.markers(steps, y))
                    }
                    Row::Stay(stay) => (plot.stay(stay, y)),
                    Row::PeriodsInForce(periods) => (plot.periods(periods, y)),
                    Row::Duties(duties) => (plot.duties(duties, y)),
                    Row::Omitted(count, what) => text.tick x="12" y=(y + 4) {
                        "Not drawn: " (grouped(*count as u64)) " more " (what)
                    }
                }
            }
        } }
        (legend())
    }
}

impl<'a> Plot<'a> {
    /// From the first event to the last, or to the instant judged while anything is open. A
    /// deadline far ahead would squeeze all else, so it is only given in words.
    fn new(story: &Story, findings: &[&Finding], view: &'a View<'a>) -> Plot<'a> {
        let as_of = view.outcome.as_of;
        let [first, last] = [story.steps.first(), story.steps.last()].map(|step| step.map_or(as_of, |it| it.mark.time));
        let held = || story.stays.iter().filter(|stay| stay.ended.is_none());
        let limits =
            held().filter_map(|stay| if let Until::Deadline(time, _) = stay.until { Some(time) } else { None });
        let limits = limits.chain(story.duties.iter().map(|duty| duty.closes));
        let deadlines: Vec<_> = findings.iter().filter_map(|finding| finding.deadline()).chain(limits).collect();
        let is_open = held().next().is_some() || deadlines.iter().any(|&deadline| deadline > last);
        let (first, last) = (first.nanos(), if is_open { as_of } else { last }.nanos());
        let near = deadlines.iter().map(|time| time.nanos()).filter(|&time| time - last <= (last - first) / 2);
        let last = near.fold(last, i128::max);
        let margin = if last == first { 86_400_000_000_000 } else { (last - first) / 40 };
        Plot { view, first: Time::from_nanos(first - margin), last: Time::from_nanos(last + margin) }
    }

    fn x(&self, time: Time) -> i32 {
        let (part, whole) = (time.nanos() - self.first.nanos(), self.last.nanos() - self.first.nanos());
        LEFT + (i128::from(RIGHT - LEFT) * part.clamp(0, whole) / whole.max(1)) as i32
    }

    fn date(&self, time: Time) -> String {
        axis::name(&self.view.policy.calendar, time, DAY)
    }

    fn bar(&self, class: &str, [from, to]: [Time; 2], y: i32, height: i32) -> Markup {
        let width = (self.x(to) - self.x(from)).max(3);
        html! { rect class=(class) x=(self.x(from)) y=(y - height / 2) width=(width) height=(height) rx="3" {} }
    }

    fn deadline(&self, time: Time, why: &str, y: i32) -> Markup {
        html! {
            @if time <= self.last {
                path.deadline d=(DEADLINE) transform=(shift(self.x(time), y)) {
                    title { "due " (self.view.time(time)) ": " (why) }
                }
            }
        }
    }

    fn stay(&self, stay: &Stay, y: i32) -> Markup {
        let as_of = self.view.outcome.as_of;
        let (end, overdue) = (stay.ended.map_or(as_of, |(mark, _)| mark.time), stay.overdue_since(as_of));
        let label = match (&stay.address, &stay.place) {
            (Some(address), Some(place)) => format!("{address} in {place}"),
            (Some(name), None) => name.clone(),
            (None, Some(place)) if stay.is_snapshot => format!("snapshot in {place}"),
            (None, Some(place)) => format!("in {place}"),
            (None, None) => "copy".to_owned(),
        };
        let (label, is_older) = match &stay.provenance {
            Provenance::Derived(bindings) => {
                let types = BTreeSet::from_iter(bindings.iter().map(|binding| binding.data_type.as_str()));
                (format!("{label}, bound by {}", listed(types, "and")), false)
            }
            Provenance::Adopted(_) if stay.is_snapshot => (label, false),
            Provenance::Adopted(Some(since)) => (format!("{label}, since {}", self.date(*since)), true),
            Provenance::Adopted(None) => (format!("{label}, age unknown"), true),
            Provenance::Collected => (label, false),
        };
        let height = if stay.is_snapshot { 8 } else { 14 };
        let fate = match (stay.ended, overdue, &stay.until) {
            (Some((_, ending)), Some(due), _) => format!("{} {} late", ending.name(), end.since(due)),
            (Some((_, ending)), None, _) => format!("{} {}", ending.name(), self.date(end)),
            (None, Some(due), _) => format!("still held, {} late", end.since(due)),
            (None, None, Until::Deadline(due, _)) => format!("held, due {}", self.date(*due)),
            (None, None, Until::Release) => "held under a legal hold".to_owned(),
            (None, None, Until::Manual(_)) => "held, no fixed deadline".to_owned(),
            (None, None, Until::Unlimited) => "held, no deadline".to_owned(),
        };
        html! {
            g.stay {
                title {
                    (label) ": from " (self.view.time(stay.began.time)) " (" (self.view.cite(stay.began)) "); " (fate)
                }
                text x="12" y=(y + 4) { (shortened(&label, 34)) }
                @if is_older { line.older x1=(LEFT) x2=(self.x(stay.began.time)) y1=(y) y2=(y) {} }
                (self.bar(if stay.ended.is_some() { "gone" } else { "held" }, [stay.began.time, end], y, height))
                @if let Some(due) = overdue { (self.bar("late", [due.max(stay.began.time), end], y, height)) }
                @if stay.ended.is_none() {
                    path.(if overdue.is_some() { "tone violation" } else { "held" }) d="M-3-7h3l7 7-7 7h-3z"
                        transform=(shift(self.x(end), y)) {}
                }
                @if let Until::Deadline(due, why) = stay.until { (self.deadline(due, why, y)) }
                text.fate.alarm[overdue.is_some()] x=(RIGHT + 14) y=(y + 4) { (fate) }
            }
        }
    }

    fn periods(&self, periods: &[&PeriodInForce], y: i32) -> Markup {
        let (as_of, latest) = (self.view.outcome.as_of, periods[periods.len() - 1]);
        let (title, class, lifted) = match latest.kind {
            Kind::Hold => ("Legal hold", "spell hold", "released"),
            Kind::Restrict => ("Restriction", "spell hold", "lifted"),
            Kind::Pause => ("Requests paused", "spell hold", "resumed"),
            _ => ("Consent", "spell consent", "withdrawn"),
        };
        let title = latest.basis.as_ref().map_or(title.to_owned(), |basis| format!("Basis \"{basis}\""));
        let label = format!("{title} {}", latest.scope);
        let fate = match (latest.lapsed(as_of), latest.ended, latest.narrowed) {
            (Some(lapse), ..) if lapse.is_whole => format!("lapsed {}", self.date(lapse.time)),
            (_, Some(mark), _) => format!("{lifted} {}", self.date(mark.time)),
            (_, None, Some(mark)) => format!("partly {lifted} {}", self.date(mark.time)),
            (Some(lapse), None, None) => format!("partly lapsed {}", self.date(lapse.time)),
            (None, None, None) => "in force".to_owned(),
        };
        let mut drawn = HashSet::new();
        html! {
            g {
                title { (label) ": " (fate) }
                text x="12" y=(y + 4) { (shortened(&label, 34)) }
                @for period in periods {
                    @let lapse = period.lapsed(as_of);
                    @let stopped = period.ended.map_or(as_of, |mark| mark.time);
                    @let end = lapse.filter(|lapse| lapse.is_whole).map_or(stopped, |lapse| lapse.time);
                    @let narrowings = [period.narrowed.map(|mark| mark.time), lapse.map(|lapse| lapse.time)];
                    @let narrowed = narrowings.into_iter().flatten().min().filter(|&time| time < end);
                    @if drawn.insert((self.x(period.began.time), self.x(end))) {
                        (self.bar(class, [period.began.time, narrowed.unwrap_or(end)], y, 8))
                        @if let Some(time) = narrowed { (self.bar(&format!("{class} partial"), [time, end], y, 8)) }
                    }
                }
                text.fate x=(RIGHT + 14) y=(y + 4) { (fate) }
            }
        }
    }

    /// Each duty's window, from its trigger to its deadline.
    fn duties(&self, duties: &[&DutyFacts], y: i32) -> Markup {
        let is_met = |duty: &DutyFacts| matches!(duty.fate, Fate::MetBy(_));
        let (met, mut drawn) = (duties.iter().filter(|duty| is_met(duty)).count() as u64, HashSet::new());
        html! {
            text x="12" y=(y + 4) { "Duty " (shortened(&duties[0].id, 28)) }
            @for duty in duties.iter().filter(|duty| drawn.insert((self.x(duty.opens), is_met(duty)))) {
                g {
                    title { (duty.task) ": " (probity_report::story::fate(duty, self.view).1) }
                    (self.bar(if is_met(duty) { "duty met" } else { "duty" }, [duty.opens, duty.closes], y, 8))
                    (self.deadline(duty.closes, &duty.id, y))
                }
            }
            text.fate x=(RIGHT + 14) y=(y + 4) {
                (grouped(met)) " of " (grouped(duties.len() as u64)) " shown to be met"
            }
        }
    }

    /// Events of one shape that would hide each other share a marker, and one of another shape steps aside.
    fn markers(&self, steps: &[&Step], y: i32) -> Markup {
        let (mut placed, mut latest) = (Vec::<(i32, usize, &Step, u64)>::new(), [None::<(i32, usize)>; MARKERS.len()]);
        for &step in steps {
            let shape = match step.kind {
                Some(Kind::Use) => 0,
                Some(Kind::Forward) => 1,
                Some(Kind::DeleteRequest | Kind::AccessRequest | Kind::Unregister) => 2,
                Some(Kind::DeleteOrder) => 3,
                _ => 4,
            };
            let x = self.x(step.mark.time);
            match latest[shape].filter(|&(taken, _)| x - taken < MARKER_WIDTH / 2) {
                Some((_, index)) => placed[index].3 += 1,
                None => {
                    let free = placed.last().map_or(x, |&(taken, ..)| taken + MARKER_WIDTH);
                    latest[shape] = Some((x, placed.len()));
                    placed.push((free.clamp(x, x + 2 * MARKER_WIDTH), shape, step, 0));
                }
            }
        }
        html! {
            @for (x, shape, step, others) in placed {
                path class={ "marker m" (shape) } d=(MARKERS[shape].1) transform=(shift(x, y)) {
                    title {
                        (self.view.time(step.mark.time)) ": " (shortened(&step.text, 200))
                        @if others > 0 { " (and " (grouped(others)) " more)" }
                    }
                }
            }
        }
    }

    /// `findings` come gravest first, and the gravest of those that would overlap is the one drawn.
    fn findings(&self, findings: &[&Finding], y: i32) -> Markup {
        let mut spots = Vec::<(i32, Vec<&Finding>)>::new();
        for &finding in findings {
            let x = self.x(finding.mark.time);
            match spots.iter_mut().find(|(taken, _)| (taken - x).abs() < 14) {
                Some((_, others)) => others.push(finding),
                None => spots.push((x, vec![finding])),
            }
        }
        html! {
            @for (x, group) in &spots {
                @for (due, finding) in group.iter().filter_map(|it| Some((it.deadline()?, it))).take(1) {
                    line.allowed x1=(x) x2=(self.x(due)) y1=(y) y2=(y) {}
                    (self.deadline(due, finding.rule.name(), y))
                }
            }
            @for (x, group) in &spots {
                @let words = group.iter().take(4).map(|it| format!("{} ({})", it.rule, it.verdict.name()));
                a.flag.(group[0].verdict.name()) href=(finding_link(group[0])) {
                    title { (listed(words.chain((group.len() > 4).then(|| "more".to_owned())), "and")) }
                    line x1=(x) x2=(x) y1=(y) y2=(y + 15) {}
                    circle.tone cx=(x) cy=(y) r="8" {}
                    text x=(x) y=(y + 4) text-anchor="middle" { (sign(group[0].verdict)) }
                }
            }
        }
    }
}

fn shift(x: i32, y: i32) -> String {
    format!("translate({x} {y})")
}

fn legend() -> Markup {
    let key = |word: &str, shape: Markup| {
        html! {
            li { svg.timeline width="22" height="20" viewBox="-11 -10 22 20" aria-hidden="true" { (shape) } (word) }
        }
    };
    html! {
        ul.legend {
            (key("copy, now gone", html! { rect.gone x="-10" y="-6" width="20" height="12" rx="3" {} }))
            (key("still held", html! { path.held d="M-10-6h14l6 6-6 6h-14z" {} }))
            (key("older than the log", html! { line.older x1="-10" x2="10" y1="0" y2="0" {} }))
            (key("overdue", html! { rect.late x="-10" y="-6" width="20" height="12" rx="3" {} }))
            (key("deadline", html! { path.deadline d=(DEADLINE) {} }))
            @for (index, (word, shape)) in MARKERS.into_iter().enumerate() {
                (key(word, html! { path class={ "marker m" (index) } d=(shape) {} }))
            }
            (key("finding", html! {
                g.flag.violation { circle.tone r="8" {} text y="4" text-anchor="middle" { "!" } }
            }))
        }
    }
}
