//! Findings as SARIF 2.1.0, for code review.

mod limits;

use std::collections::BTreeSet;
use std::io::{self, Write};

use probity_model::text::{counted, grouped, printable, shortened};
use probity_model::{PolicyFile, Rule, Verdict};
use serde_json::{Value, json};

use self::limits::{MAX_DESCRIPTION, MAX_MESSAGE, MAX_RELATED_LOCATIONS, Selection, open_entries};
use crate::json::{counts_json, key_json, write_value};
use crate::manual;
use crate::{Citation, Content, Entry, Examined, assumptions, ruling};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// One run, with a line for each result. Returns a warning if some findings did not fit.
pub fn write(out: &mut dyn Write, content: &Content<'_>) -> io::Result<Option<String>> {
    let rules = Vec::from_iter(open_entries(content).map(|entry| entry.rule).collect::<BTreeSet<_>>());
    let Selection { results, left_out } = Selection::of(content, |entry| result(entry, &rules, content))?;
    let warning = (left_out.total() > 0).then(|| {
        format!(
            "to stay within GitHub's limits, the SARIF has the gravest {} and leaves out {} ({}); \
             --format json has them all",
            counted(results.len() as u64, "finding", "findings"),
            grouped(left_out.total()),
            crate::text::summary::tally(left_out)
        )
    });
    let mut properties = properties(content);
    properties["leftOut"] = json!(left_out.total());
    let descriptors: Vec<_> = rules.iter().map(|&rule| descriptor(rule, content.policy)).collect();
    let driver = json!({"name": "probity", "semanticVersion": env!("CARGO_PKG_VERSION"), "rules": descriptors});
    write!(out, "{{\"$schema\":\"{SCHEMA}\",\"version\":\"2.1.0\",\"runs\":[{{\n  \"properties\":")?;
    write_value(out, &properties)?;
    write!(out, ",\n  \"tool\":")?;
    write_value(out, &json!({"driver": driver}))?;
    write!(out, ",\n  \"invocations\":")?;
    write_value(out, &[invocation(content, warning.as_deref())])?;
    write!(out, ",\n  \"results\":[")?;
    for (index, result) in results.iter().enumerate() {
        write!(out, "{}\n    ", if index == 0 { "" } else { "," })?;
        out.write_all(result)?;
    }
    writeln!(out, "\n  ]\n}}]}}")?;
    Ok(warning)
}

/// What the reader should know, and is no alert.
fn invocation(content: &Content<'_>, warning: Option<&str>) -> Value {
    let mut notifications = Vec::new();
    if let Some(warning) = warning {
        notifications.push(json!({"level": "warning", "message": message(warning)}));
    }
    for assumed in content.examined.assumptions() {
        let locations = assumed.first.map(|first| json!({"physicalLocation": place(first.file, first.line)}));
        let message = message(&assumed.summary());
        notifications.push(json!({"level": "note", "message": message, "locations": Value::from_iter(locations)}));
    }
    for summary in crate::design::unchecked::summaries(content.examined) {
        notifications.push(json!({"level": "note", "message": message(&summary)}));
    }
    json!({"executionSuccessful": true, "toolExecutionNotifications": notifications})
}

/// An empty list of results does not mean "compliant" if the list was narrowed, so the run says which.
fn properties(content: &Content<'_>) -> Value {
    let counts = content.examined.counts();
    let mut properties = json!({
        "verdict": counts.overall().name(),
        "counts": counts_json(counts, true),
        "rulesOff": Vec::from_iter(content.policy.all_off().map(Rule::name)),
        "assumptions": assumptions::json(&content.examined.assumptions()),
    });
    if let Examined::Design(assessment) = content.examined {
        properties["notChecked"] = crate::design::unchecked::json(&assessment.unchecked, content.policy);
    }
    if let Examined::Logs(view, _) = content.examined {
        properties["asOf"] = json!(view.outcome.as_of.to_string());
        properties["filtered"] = json!(!view.filter.is_empty());
        if let Some(provenance) = &view.outcome.provenance {
            properties["provenance"] = crate::json::provenance_json(view, provenance);
        }
    }
    properties
}

fn descriptor(rule: Rule, policy: &PolicyFile) -> Value {
    let doc = manual::doc(rule);
    json!({
        "id": rule.name(),
        "shortDescription": message(&shortened(manual::summary(rule, policy), MAX_DESCRIPTION)),
        "fullDescription": message(&shortened(doc.checks, MAX_DESCRIPTION)),
        "help": message(&format!("{} GDPR: {}.", doc.why, doc.gdpr)),
        "properties": {"tags": ["privacy"]},
    })
}

fn result(entry: &Entry<'_>, rules: &[Rule], content: &Content<'_>) -> Value {
    // The kinds `open` and `review` must have the level `none`, and some viewers then show nothing.
    let level = match entry.verdict {
        Verdict::Violation => "error",
        Verdict::Undecidable | Verdict::Review => "warning",
        Verdict::Pending | Verdict::Cleared => "note",
    };
    let about = [("subject", entry.subject), ("type", entry.data_type), ("entity", entry.entity)];
    let about: Vec<_> = about.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
    let words: Vec<_> = about.iter().map(|(name, value)| format!("{name} {value}")).collect();
    let whose = if words.is_empty() { String::new() } else { format!(" ({})", words.join(", ")) };
    let what = format!("{}: {}{whose}", entry.verdict.name(), entry.message);
    let mut text = format!("{}. {}", shortened(&what, MAX_MESSAGE), entry.advice);
    if let Some(decided) = entry.decided {
        let (ruling, by) = (decided.decision.ruling.name(), shortened(&decided.decision.by, 200));
        text += &format!(" It was {ruling} by {by}{}.", ruling::standing(decided, content.policy));
    }

    let clause = entry.clause_at(content.policy);
    let whole_policy = Citation { file: &content.policy.file, name: "", line: 1, time: None };
    let at = entry.at.or(clause).unwrap_or(whole_policy);
    let evidence = entry.evidence.iter().map(|(at, note)| (at.file, at.line, (*note).to_owned()));
    let proof = entry.proof.iter().map(|step| match &step.line {
        Some(line) => (line.file.as_str(), line.number.into(), step.to_string()),
        None => (at.file, at.line, step.to_string()),
    });
    let broken = clause.zip(entry.clause).map(|(at, clause)| (at.file, at.line, format!("the policy: {clause}")));
    let related = evidence.chain(proof).take(MAX_RELATED_LOCATIONS - 1).chain(broken).enumerate().map(
        |(id, (file, line, note))| json!({"id": id, "physicalLocation": place(file, line), "message": message(&shortened(&note, MAX_MESSAGE))}),
    );
    let deadline = entry.deadline.map(|deadline| deadline.to_string());
    let properties = [("verdict", entry.verdict.name())].into_iter().chain(about);
    // GitHub follows an alert by the second alone. A hash of the line would merge the findings that share one.
    let fingerprints =
        json!({"probityId/v1": entry.id.to_string(), "primaryLocationLineHash": format!("{}:1", entry.id)});
    let mut result = json!({
        "ruleId": entry.rule.name(),
        "ruleIndex": rules.partition_point(|&rule| rule < entry.rule),
        "level": level,
        "message": message(&text),
        "locations": [{"physicalLocation": place(at.file, at.line)}],
        "relatedLocations": Value::from_iter(related),
        "partialFingerprints": fingerprints,
        "suppressions": [],
        "properties": Value::from_iter(properties.chain(deadline.as_deref().map(|time| ("deadline", time)))),
    });
    if let Some(key) = entry.key {
        result["properties"]["key"] = key_json(key);
    }
    if let Some(is_new) = content.is_new(entry) {
        result["baselineState"] = json!(if is_new { "new" } else { "unchanged" });
    }
    result
}

/// Even in plain text, SARIF reads `{0}` as a placeholder and `[a](b)` as a link.
fn message(text: &str) -> Value {
    json!({"text": printable(text).replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}

fn place(file: &str, line: u64) -> Value {
    json!({"artifactLocation": {"uri": uri(file)}, "region": {"startLine": line.max(1)}})
}

fn uri(file: &str) -> String {
    let path = file.replace(std::path::MAIN_SEPARATOR, "/");
    let is_absolute = std::path::Path::new(file).is_absolute();
    let encode = |byte: u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        b':' if is_absolute => ":".to_owned(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let path: String = path.trim_start_matches("./").trim_start_matches('/').bytes().map(encode).collect();
    if is_absolute { format!("file:///{path}") } else { path }
}
