//! Runs the engine under test, through the same parsers as a user's files.

use std::sync::Arc;

use jiff::Timestamp;
use probity_audit::{Abstraction, Audit, Options, Sampling};
use probity_model::{Batch, Event, Field, Finding, Outcome, PolicyFile, TextFile, Time};
use probity_run::Plan;
use serde_json::{Value, json};

use crate::case::Case;

pub struct Engine {
    file: Arc<PolicyFile>,
    options: Options,
}

impl Engine {
    /// An engine with the policy and options of `case`.
    pub fn new(case: &Case) -> Engine {
        let Plan { policy, options, .. } = plan(case);
        Engine { file: policy.parsed, options }
    }

    /// Reads a log whose lines are numbered from 1.
    pub fn read(&self, log: &[impl ToString]) -> Batch {
        self.read_numbered((1..).zip(log))
    }

    pub fn read_numbered<'a, T: ToString + 'a>(&self, log: impl IntoIterator<Item = (u64, &'a T)>) -> Batch {
        let mut batch = Batch::default();
        for (line, event) in log {
            let json = event.to_string();
            probity_input::parse_line(json.as_bytes(), 0, line, &self.file, &mut batch)
                .unwrap_or_else(|error| panic!("{error} in {json}"));
        }
        batch.sort();
        batch
    }

    /// A log with nothing to judge has no findings.
    pub fn audit(&self, log: &Batch) -> Vec<Finding> {
        self.outcome(log.iter(), 0).map_or(Vec::new(), |outcome| outcome.findings)
    }

    pub fn outcome<'a>(&self, log: impl Iterator<Item = Event<'a>>, sample: usize) -> Option<Outcome> {
        let mut audit = Audit::new(self.file.clone(), self.options);
        if let Some(sample) = Sampling::new(sample, 0, &[]).monitor() {
            audit.plug_in(sample);
        }
        audit.feed_all(&Vec::from_iter(log));
        audit.finish(vec!["log.jsonl".to_owned()]).ok()
    }

    /// The abstract trace, as lines of JSON.
    pub fn trace(&self, log: &Batch) -> Vec<Value> {
        let mut abstraction = Abstraction::new(&self.file);
        log.iter().flat_map(|event| Vec::from_iter(abstraction.feed(event).iter().map(to_json))).collect()
    }
}

/// With the policy and options of `case`.
pub fn plan(case: &Case) -> Plan {
    let source = TextFile { file: "policy.toml".to_owned(), text: case.file.to_string() };
    let policy = source.clone().try_into().unwrap_or_else(|error| panic!("{error:?} in\n{}", source.text));
    let as_of = case.as_of.map(|as_of| Time::from_nanos(as_of.as_nanosecond()));
    Plan { options: Options { as_of, partial: case.partial, preexisting: case.preexisting }, ..Plan::new(policy) }
}

pub fn timestamp(time: Time) -> Timestamp {
    Timestamp::from_nanosecond(time.nanos()).unwrap()
}

fn to_json(event: Event<'_>) -> Value {
    let mut object = json!({ "time": event.mark.time.to_string(), "event": event.kind.name() });
    for field in event.empty_lists().iter() {
        object[field.name()] = json!([]);
    }
    for &field in Field::ALL.iter().filter(|&&field| event.has(field)) {
        let values = Vec::from_iter(event.all(field));
        object[field.name()] = if let [only] = values[..] { json!(only) } else { json!(values) };
    }
    object
}
