//! JSON for programs: the report, and events as JSON Lines.

use std::borrow::Cow;
use std::io::{self, Write};

use probity_model::decision::{Decided, Force};
use probity_model::intake::Provenance;
use probity_model::source::NamingGap;
use probity_model::text::is_unprintable;
use probity_model::{Counts, CustomName, Event, Field, Finding, PolicyFile, Time, Verdict, log_of};
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};
use serde_json::{Value, json};

use crate::assumptions::{self, Assumed};
use crate::parallel::word_in_order;
use crate::view::View;
use crate::{ruling, sources};

/// Escapes more than JSON requires, because JSON is often printed to a terminal.
struct TerminalSafe;

impl serde_json::ser::Formatter for TerminalSafe {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, mut text: &str) -> io::Result<()> {
        while let Some((at, c)) = text.char_indices().find(|&(_, c)| is_unprintable(c)) {
            write!(out, "{}\\u{:04x}", &text[..at], u32::from(c))?;
            text = &text[at + c.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }
}

pub(crate) fn write_value(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut text = Vec::with_capacity(1024);
    add_value(&mut text, value)?;
    out.write_all(&text)
}

fn add_value(text: &mut Vec<u8>, value: &impl Serialize) -> io::Result<()> {
    let start = text.len();
    serde_json::to_writer(&mut *text, value)?;
    // Nearly every value is ASCII, and one look at the whole is quicker than one at each string.
    if text[start..].iter().fold(0, |most, &byte| byte.max(most)) >= 0x7f {
        text.truncate(start);
        value.serialize(&mut serde_json::Serializer::with_formatter(text, TerminalSafe))?;
    }
    Ok(())
}

#[derive(Serialize)]
struct FindingJson<'a> {
    id: String,
    rule: &'a str,
    verdict: &'a str,
    file: &'a str,
    line: u64,
    time: Option<String>,
    subject: Option<&'a str>,
    #[serde(rename = "type")]
    data_type: Option<&'a str>,
    /// Only for a promise.
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline: Option<String>,
    message: Cow<'a, str>,
    advice: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    policy: Option<ClauseJson<'a>>,
    evidence: Vec<EvidenceJson<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    obligations: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    doc: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decision: Option<Value>,
}

#[derive(Serialize)]
struct ClauseJson<'a> {
    file: &'a str,
    line: usize,
    key: &'a str,
}

#[derive(Serialize)]
struct EvidenceJson<'a> {
    file: &'a str,
    line: u64,
    note: &'a str,
}

fn finding_json<'a>(finding: &'a Finding, policy: &'a PolicyFile, sources: &'a [String]) -> FindingJson<'a> {
    let evidence =
        finding.evidence().map(|e| EvidenceJson { file: log_of(e.mark, sources), line: e.mark.line, note: e.note });
    FindingJson {
        id: finding.id.to_string(),
        rule: finding.rule.name(),
        verdict: finding.verdict.name(),
        file: finding.file(sources),
        line: finding.mark.line,
        time: (finding.mark.time > Time::MIN).then(|| finding.mark.time.to_string()),
        subject: finding.subject.as_deref(),
        data_type: finding.data_type(),
        key: finding.rule.is_promise().then(|| finding.key().map_or(Value::Null, key_json)),
        deadline: finding.deadline().map(|deadline| deadline.to_string()),
        message: finding.message(),
        advice: finding.advice(),
        policy: finding.clause().map(|clause| ClauseJson {
            file: &policy.file,
            line: clause.line(),
            key: clause.key(),
        }),
        evidence: evidence.collect(),
        obligations: finding.obligations(),
        reason: finding.reason(),
        doc: finding.doc(),
        decision: finding.decided().map(decision_json),
    }
}

pub(crate) fn key_json(key: &[(CustomName, String)]) -> Value {
    Value::Object(key.iter().map(|(field, value)| (field.as_str().to_owned(), json!(value))).collect())
}

fn decision_json(decided: &Decided) -> Value {
    let Decided { decision, was, force } = decided;
    let mut object = json!({"decision": decision.ruling.name(), "by": decision.by, "time": decision.time.to_string(),
        "note": decision.note, "was": was.name()});
    if let Some(until) = decision.until {
        object["until"] = json!(until.to_string());
    }
    match *force {
        Force::Lapsed(lapse) => object["lapsed"] = json!(ruling::cause(lapse, |time| time.to_string())),
        Force::Outlasts | Force::Restores => object["outlasts_finding"] = json!(true),
        Force::Applies | Force::Overruled => {}
    }
    object
}

/// One finding as it stands in the report, with no line break. `sources` names the logs.
pub fn write_finding(
    out: &mut dyn Write,
    finding: &Finding,
    policy: &PolicyFile,
    sources: &[String],
) -> io::Result<()> {
    write_value(out, &finding_json(finding, policy, sources))
}

pub(crate) fn counts_json(counts: Counts, has_decisions: bool) -> Value {
    Verdict::ALL
        .into_iter()
        .filter(|&verdict| verdict != Verdict::Cleared || has_decisions)
        .map(|verdict| (verdict.name(), counts.get(verdict)))
        .collect()
}

pub(crate) fn provenance_json(view: &View<'_>, provenance: &Provenance) -> Value {
    let seals = view
        .outcome
        .sources
        .iter()
        .zip(&provenance.seals)
        .map(|(file, seal)| json!({"file": file, "origin": seal.origin, "lines": seal.lines, "root": seal.root}));
    json!({"probity": provenance.version, "policy_sha256": provenance.policy_sha256, "key": provenance.public_key,
        "seals": seals.collect::<Value>()})
}

fn naming_gap_json(gap: &NamingGap) -> Value {
    json!({"source": gap.source, "message": gap.message, "advice": gap.advice})
}

/// One object, with a line for each field and for each finding.
pub fn write_report(out: &mut dyn Write, view: &View<'_>) -> io::Result<()> {
    let (outcome, filter, counts) = (view.outcome, view.filter, view.outcome.counts());
    let named = |name: &String| Some(name.clone()).filter(|name| !name.is_empty());
    let next_deadline = outcome.next_deadline.as_ref().map(|next| {
        json!({"deadline": next.time.to_string(), "rule": next.rule.name(), "file": outcome.file(next.mark),
            "line": next.mark.line, "subject": named(&next.subject), "type": named(&next.data_type)})
    });
    let mut fields = vec![
        ("version", json!(1)),
        ("verdict", json!(counts.overall().name())),
        ("as_of", json!(outcome.as_of.to_string())),
        ("events", json!(outcome.events)),
        ("ignored_events", json!(outcome.ignored_events)),
        ("skipped_records", json!(outcome.skipped_records)),
        ("repeated_events", json!(outcome.repeated_events)),
        ("partial", json!(outcome.partial)),
        ("preexisting", json!(outcome.preexisting)),
        ("counts", counts_json(counts, outcome.unmatched_decisions.is_some())),
        ("rules_off", view.policy.all_off().map(|rule| rule.name()).collect()),
        ("assumptions", assumptions::json(&Assumed::of_audit(view))),
        ("next_deadline", json!(next_deadline)),
        (
            "unexercised",
            outcome.unexercised().map(|clause| json!({"line": clause.line(), "key": clause.key()})).collect(),
        ),
        ("project", json!(outcome.project)),
        ("sources", outcome.summaries.iter().map(|source| sources::json(source, outcome)).collect()),
        ("naming_gaps", outcome.naming_gaps.iter().map(naming_gap_json).collect()),
    ];
    fields.extend(outcome.provenance.iter().map(|provenance| ("provenance", provenance_json(view, provenance))));
    if !filter.is_empty() {
        let rules: Vec<_> = filter.rules.iter().map(|rule| rule.name()).collect();
        let verdicts: Vec<_> = filter.verdicts.iter().map(|verdict| verdict.name()).collect();
        fields.push((
            "filter",
            json!({"subject": filter.subjects, "type": filter.types, "rule": rules, "verdict": verdicts}),
        ));
    }
    let word = |findings: &[Finding], out: &mut Vec<u8>| {
        for finding in findings.iter().filter(|finding| filter.admits(finding, view.policy)) {
            add_item(out, &finding_json(finding, view.policy, &outcome.sources))?;
        }
        Ok(())
    };
    let mut list = FindingsList::after(fields, out)?;
    word_in_order(&outcome.findings, view.threads, word, |items| list.write(items))?;
    list.end()
}

pub(crate) fn write_object(
    out: &mut dyn Write,
    fields: Vec<(&str, Value)>,
    findings: impl Iterator<Item = impl Serialize>,
) -> io::Result<()> {
    let (mut list, mut item) = (FindingsList::after(fields, out)?, Vec::new());
    for finding in findings {
        item.clear();
        add_item(&mut item, &finding)?;
        list.write(&item)?;
    }
    list.end()
}

/// Adds a comma, and a line that has `value`.
fn add_item(items: &mut Vec<u8>, value: &impl Serialize) -> io::Result<()> {
    items.extend(b",\n    ");
    add_value(items, value)
}

/// The last field of a report.
struct FindingsList<'o> {
    out: &'o mut dyn Write,
    is_empty: bool,
}

impl<'o> FindingsList<'o> {
    fn after(fields: Vec<(&str, Value)>, out: &'o mut dyn Write) -> io::Result<FindingsList<'o>> {
        writeln!(out, "{{")?;
        for (name, value) in fields {
            write!(out, "  \"{name}\": ")?;
            write_value(out, &value)?;
            writeln!(out, ",")?;
        }
        write!(out, "  \"findings\": [")?;
        Ok(FindingsList { out, is_empty: true })
    }

    /// `items` come from [`add_item`]. The first of the list loses its comma.
    fn write(&mut self, items: &[u8]) -> io::Result<()> {
        let Some(items) = items.get(usize::from(self.is_empty)..) else { return Ok(()) };
        self.is_empty = false;
        self.out.write_all(items)
    }

    fn end(self) -> io::Result<()> {
        writeln!(self.out, "{}]\n}}", if self.is_empty { "" } else { "\n  " })
    }
}

struct EventJson<'a>(Event<'a>);

impl Serialize for EventJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let EventJson(event) = self;
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("time", &event.mark.time.to_string())?;
        object.serialize_entry("event", event.kind.name())?;
        let empty_lists = event.empty_lists();
        let custom = event.custom_fields();
        // A `status` that was kept as written stands for the built-in one too.
        let is_given = |field: &Field| {
            (event.has(*field) || empty_lists.contains(*field)) && custom.iter().all(|it| it.as_built_in() != *field)
        };
        for field in Field::ALL.iter().copied().filter(is_given).chain(custom.iter().copied()) {
            match event.all(field).count() {
                1 => object.serialize_entry(field.name(), event.required(field))?,
                _ => object.serialize_entry(field.name(), &event.all(field).collect::<Vec<_>>())?,
            }
        }
        object.end()
    }
}

/// One line of a native log.
pub fn write_event(out: &mut dyn Write, event: Event<'_>) -> io::Result<()> {
    write_value(out, &EventJson(event))?;
    writeln!(out)
}
