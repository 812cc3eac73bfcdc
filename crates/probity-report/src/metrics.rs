//! An audit in the text format of Prometheus. It names rules and sources, and no person.

use std::collections::BTreeMap;
use std::fmt::Write;

use probity_model::{Outcome, Time, Verdict};

use crate::sources;

/// Each figure that counts time is as of `now`.
pub fn text(outcome: &Outcome, now: Time) -> String {
    let seconds = |from: Time, to: Time| ((to.nanos() - from.nanos()) / 1_000_000_000).to_string();
    let mut findings = BTreeMap::<_, u64>::new();
    for finding in &outcome.findings {
        *findings.entry((finding.rule.name(), finding.verdict.name())).or_default() += 1;
    }
    let by_rule = findings
        .iter()
        .map(|((rule, verdict), count)| (labels(&[("rule", rule), ("verdict", verdict)]), count.to_string()));
    let counts = outcome.counts();
    let by_verdict =
        Verdict::ALL.map(|verdict| (labels(&[("verdict", verdict.name())]), counts.get(verdict).to_string()));
    let next = outcome.next_deadline.iter().map(|next| (String::new(), seconds(now, next.time)));
    let mut last_events = BTreeMap::new();
    for source in &outcome.summaries {
        let last = last_events.entry(sources::name(source)).or_default();
        *last = source.span.map(|(_, last)| last).max(*last);
    }
    let lag = |last: Option<Time>| last.map_or("+Inf".to_owned(), |last| seconds(last, now));
    let lags = last_events.into_iter().map(|(name, last)| (labels(&[("source", name)]), lag(last)));

    let mut text = String::new();
    let mut gauge = |name: &str, help: &str, samples: Vec<(String, String)>| {
        let _ = writeln!(text, "# HELP probity_{name} {help}\n# TYPE probity_{name} gauge");
        for (labels, value) in samples {
            let _ = writeln!(text, "probity_{name}{labels} {value}");
        }
    };
    gauge("findings", "The findings that stand, by rule and verdict.", by_rule.collect());
    gauge("verdicts", "The findings that stand, by verdict. It has every verdict, even with none.", by_verdict.into());
    gauge("next_deadline_seconds", "The time until the first deadline after the instant judged.", next.collect());
    gauge("source_lag_seconds", "The time since the last event of a source that has been judged.", lags.collect());
    gauge(
        "judged_lag_seconds",
        "The time since the instant judged.",
        vec![(String::new(), seconds(outcome.as_of, now))],
    );
    text
}

fn labels(pairs: &[(&str, &str)]) -> String {
    let escaped = |value: &str| value.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
    format!(
        "{{{}}}",
        Vec::from_iter(pairs.iter().map(|(name, value)| format!("{name}=\"{}\"", escaped(value)))).join(",")
    )
}
