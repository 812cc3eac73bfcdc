//! The text of a drafted mapping.

use probity_model::text::{counted, listed, toml_string};

use super::column::Column;
use super::guess::{Action, Guess};
use super::page::{Page, Question};
use super::proposal::{Event, Setting};
use super::rules::{Rule, rules};
use super::sample::Sample;
use super::verbs::FAILURE;
use super::words::{Vocabulary, words};
use crate::mapping::BLANK;

const HOW_TO: &str = r#"#
# Check [fields]. Then, on each `refuse` line, say what that action does to personal data. If the line
# proposes an `emit` that is right, delete all that stands before that word. If not, write your own:
#
#   emit = [{ event = "use", purpose = "billing" }, { event = "forward", to = "bank" }]
#   emit = []    # nothing
#
# Other events are collect, consent, withdraw, delete_request, access_request and delete; `probity schema event`
# has them all. Until an action is named, its records are undecidable.
version = 1"#;
const MAX_CANDIDATES: usize = 3;

/// The names that the mappings of one project must share.
pub(super) struct Terms {
    pub data_type: String,
    /// Whether another source has another type, which a request must cover too.
    pub has_other_types: bool,
    /// Where this source keeps data. None outside a project.
    pub place: Option<String>,
    /// The place that backups are copies of.
    pub backed_up: String,
}

impl Default for Terms {
    fn default() -> Terms {
        Terms { data_type: "data".to_owned(), has_other_types: false, place: None, backed_up: "db".to_owned() }
    }
}

pub(super) struct Draft {
    pub page: Page,
    /// All the events that it proposes.
    pub events: Vec<Event>,
}

/// `advice` goes at the top, as a comment.
pub(super) fn write(sample: &Sample, guess: &Guess<'_>, terms: &Terms, advice: Option<&str>) -> Draft {
    let setting = Setting::new(sample, guess, &terms.backed_up);
    let mut rules = rules(sample, guess, &setting);
    for event in rules.iter_mut().flat_map(|rule| rule.proposal.iter_mut().flatten()) {
        let is_for_every_type = ["delete_request", "access_request", "refuse", "cancel", "withdraw"]
            .contains(&event.kind)
            || event.get("subject") == Some("*")
            || event.get("to") == Some(&setting.subject);
        if terms.has_other_types && is_for_every_type {
            *event = event.clone().with("type", "");
        }
    }
    let events = Vec::from_iter(rules.iter().flat_map(|rule| rule.proposal.iter().flatten()).cloned());
    let mut page = Page::default();
    page.add(format!("# A draft, from {}.", counted(sample.records, "record", "records")));
    if let Some(advice) = advice {
        page.add(format!("# {advice}"));
    }
    page.add(HOW_TO);
    for line in location(sample) {
        page.add(line);
    }
    clock(sample, &mut page);
    extractions(sample, guess, &events, &mut page);
    page.add("\n[fields]");
    time_and_subject(sample, guess, &events, &mut page);
    other_fields(guess, terms, &setting, &mut page);
    if guess.action.is_some() && !guess.other_actions.is_empty() && !sample.shape.is_monpoly {
        let others = guess.other_actions.iter().take(MAX_CANDIDATES).map(|other| toml_string(&other.name));
        page.add(format!(
            "\n# The actions may instead be in {}: draft again with --action COLUMN.",
            listed(others, "or")
        ));
    }
    matches(&rules, &mut page);
    Draft { page, events }
}

/// The keys that say where in the file the records are. An `[[identities]]` table takes them too.
pub(super) fn location(sample: &Sample) -> Vec<String> {
    let (shape, mut lines) = (&sample.shape, Vec::new());
    lines.extend(shape.table.iter().map(|table| format!("table = {}", toml_string(table))));
    lines.extend(shape.list.iter().map(|path| format!("records = {}", toml_string(path))));
    lines.extend(shape.layout.iter().map(|layout| format!("line = '{}'", layout.line)));
    if let Some(width) = shape.bare_width {
        let names = Vec::from_iter((1..=width).map(|number| format!("\"column{number}\"")));
        lines.push(format!("columns = [{}]  # no header was found", names.join(", ")));
    }
    lines
}

fn clock(sample: &Sample, page: &mut Page) {
    let first = sample.column("time").map_or("", Column::first_value);
    if sample.shape.is_monpoly {
        // Only a clock that gives dates in living memory is guessed at.
        let unit = match first.parse::<u64>() {
            Ok(10_000..30_000) => "d",
            Ok(900_000_000..2_500_000_000) => "s",
            Ok(900_000_000_000..2_500_000_000_000) => "ms",
            _ => BLANK,
        };
        page.ask("check what the log's clock counts");
        page.add(format!("time_unit = \"{unit}\"  # what the clock counts: d, h, m, s, ms, us or ns"));
    }
    if let Some(format) = sample.shape.layout.as_ref().and_then(|layout| layout.time_format) {
        const MONTHS: Vocabulary = Vocabulary("jan feb mar apr may jun jul aug sep oct nov dec");
        let month = words(first).first().and_then(|name| MONTHS.position(name)).unwrap_or(0) as i8 + 1;
        let year = sample.written.year() - i16::from(month > sample.written.month());
        page.add(format!("time_format = \"{format}\""));
        page.ask("check the year, which the log leaves out");
        page.add(format!("year = {year}  # of the first line; a guess from when the file was written, so check it"));
    }
}

/// The `[values]` for those parts of a message that the draft names.
fn extractions(sample: &Sample, guess: &Guess<'_>, events: &[Event], page: &mut Page) {
    let candidates =
        guess.subject.others.iter().take(MAX_CANDIDATES).chain(guess.time.others.iter().take(MAX_CANDIDATES));
    let chosen = [
        guess.subject.best,
        guess.outcome,
        guess.action.map(Action::column),
        guess.subject.kind.as_ref().map(|it| it.column),
    ];
    let named = Vec::from_iter(candidates.copied().chain(chosen.into_iter().flatten()).map(|column| &column.name));
    let templates = String::from_iter(events.iter().map(Event::to_string).chain(guess.time.best.clone()));
    let used = sample.columns.iter().filter(|it| named.contains(&&it.name) || templates.contains(&it.placeholder()));
    let used = Vec::from_iter(used.filter_map(|column| Some((&column.name, column.extraction.as_ref()?))));
    if !used.is_empty() {
        page.add("\n[values]");
    }
    for (name, extraction) in used {
        let (name, from) = (toml_string(name), toml_string(&extraction.from));
        page.add(format!("{name} = {{ from = {from}, pattern = '{}' }}", extraction.pattern));
    }
}

fn time_and_subject(sample: &Sample, guess: &Guess<'_>, events: &[Event], page: &mut Page) {
    if sample.shape.is_monpoly {
        return page.add("time = \"{time}\"");
    }
    // An inventory's events give their own times.
    if guess.inventory.is_none() || guess.time.best.is_some() {
        field("time", "when it happened", guess.time.best.clone(), &guess.time.others, page);
    }
    let is_on_places = !events.is_empty() && events.iter().all(|event| event.get("subject") == Some("*"));
    if !is_on_places || guess.subject.best.is_some() {
        let best = guess.subject.best.map(Column::placeholder);
        field("subject", "whose data it is, not who acted", best, &guess.subject.others, page);
    }
}

fn field(name: &str, meaning: &str, best: Option<String>, others: &[&Column], page: &mut Page) {
    let others = listed(others.iter().take(MAX_CANDIDATES).map(|other| toml_string(&other.placeholder())), "or");
    let others = match (&best, others.is_empty()) {
        (_, true) => String::new(),
        (Some(_), false) => format!("; or {others}"),
        (None, false) => format!("; perhaps {others}"),
    };
    if best.is_none() {
        page.ask(format!("replace {BLANK} with the column that says {meaning}"));
    }
    let best = toml_string(&best.unwrap_or(format!("{{{BLANK}}}")));
    page.add(format!("{name} = {best}  # {meaning}{others}"));
}

fn other_fields(guess: &Guess<'_>, terms: &Terms, setting: &Setting<'_>, page: &mut Page) {
    let data_type = toml_string(&terms.data_type);
    page.add(format!("type = {data_type}  # the kind of data, as the policy names it; an event may give its own"));
    if let Some(place) = terms.place.as_ref().filter(|_| !setting.is_desk) {
        page.add(format!(
            "place = {}  # where this system keeps it; a deletion here leaves other places' copies",
            toml_string(place)
        ));
    }
    let tells_failure = |value: &str| {
        let is_http = value.parse::<u16>().is_ok_and(|code| (200..600).contains(&code));
        is_http
            || FAILURE.has_any(&words(value))
            || Vocabulary("success succeeded ok true false").has_any(&words(value))
    };
    let is_attempts =
        |column: &&Column| !setting.is_desk && guess.inventory.is_none() && column.spellings().any(tells_failure);
    if let Some(outcome) = guess.outcome.filter(is_attempts) {
        page.add(format!("status = {}  # a deletion that failed deletes nothing", toml_string(&outcome.placeholder())));
    }
}

fn matches(rules: &[Rule], page: &mut Page) {
    let (mut proposed, mut unnamed) = (Vec::new(), Vec::new());
    for rule in rules {
        let count = rule.count.map(|count| format!("  # {}", counted(count, "record", "records")));
        page.add(format!("\n[[match]]{}", count.unwrap_or_default()));
        if !rule.tests.is_empty() {
            page.add(format!("when = {{ {} }}", rule.tests.join(", ")));
        }
        if let Some(note) = &rule.note {
            page.add(format!("# {note}"));
        }
        let refusal = format!("refuse = {}", toml_string(&rule.refusal));
        let Some(events) = &rule.proposal else {
            unnamed.extend(rule.count.map(|_| page.next_line()));
            page.add(refusal);
            continue;
        };
        if events.iter().any(|event| event.get("to") == Some(BLANK)) {
            page.add("# `to` is whoever received the data. If people export their own, it is the same as `subject`.");
        }
        proposed.push(page.next_line());
        page.add(format!("{refusal}  # emit = [{}]", Vec::from_iter(events.iter().map(Event::to_string)).join(", ")));
    }
    if let Some(&line) = proposed.first() {
        let text = format!("confirm or correct {}", counted(proposed.len() as u64, "proposal", "proposals"));
        page.questions.push(Question { line, text });
    }
    if let Some(&line) = unnamed.first() {
        let text =
            format!("say what {}", counted(unnamed.len() as u64, "kind of record means", "kinds of record mean"));
        page.questions.push(Question { line, text });
    }
}
