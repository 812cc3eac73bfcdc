//! FM §2, transcribed: the abstract state of Fig. 1, and the properties A1 to A7.
//!
//! Values, origins, reasons and break-glass records are left out, since no property reads them.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use crate::case::policy::{Delay, PolicyFile};

/// Definition 1, with the paper's names.
#[derive(Clone)]
pub struct Policy {
    /// Authorised purposes.
    pub ap: Vec<&'static str>,
    /// Deletion delay.
    pub dd: SignedDuration,
    /// Request delay.
    pub rd: SignedDuration,
    /// Authorised contexts.
    pub cx: Vec<&'static str>,
    /// Whether forwarding is allowed.
    pub fw: bool,
}

/// A subject and a type.
pub type Datum<'a> = (&'a str, &'a str);

#[derive(Clone)]
pub enum Event<'a> {
    Disclosure(Datum<'a>, Policy),
    DeleteReq(Datum<'a>),
    AccessReq(Datum<'a>),
    Delete(Datum<'a>),
    /// With the third party.
    DeleteOrder(Datum<'a>, &'a str),
    /// With the recipient.
    Forward(Datum<'a>, &'a str),
    /// With the purpose.
    Use(Datum<'a>, &'a str),
    BreakGlass,
    Context(&'a str),
}

pub type Trace<'a> = [(Timestamp, Event<'a>)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    A1,
    A2,
    A3,
    A4,
    A5,
    A6,
    A7,
}

struct Entry<'a> {
    t: Timestamp,
    policy: &'a Policy,
    /// Each with the index of the forward.
    receivers: Vec<(&'a str, usize)>,
}

#[derive(Default)]
struct State<'a> {
    data: BTreeMap<Datum<'a>, Entry<'a>>,
    context: Option<&'a str>,
}

impl<'a> State<'a> {
    fn apply(&mut self, j: usize, t: Timestamp, event: &'a Event<'a>) {
        match *event {
            Event::Disclosure(datum, ref policy) => {
                self.data.insert(datum, Entry { t, policy, receivers: Vec::new() });
            }
            Event::Delete(datum) => {
                self.data.remove(&datum);
            }
            Event::Forward(datum, rec) if rec != datum.0 => {
                self.data.entry(datum).and_modify(|entry| entry.receivers.push((rec, j)));
            }
            Event::Context(ct) => self.context = Some(ct),
            _ => {}
        }
    }
}

/// The properties that `trace` breaks, once for each event and datum that breaks one.
pub fn broken(trace: &Trace) -> Vec<Property> {
    let (mut state, mut broken) = (State::default(), Vec::new());
    for (i, (t, event)) in trace.iter().enumerate() {
        for (&datum, entry) in &state.data {
            broken.extend((*t > entry.t + entry.policy.dd).then_some(Property::A1));
            broken.extend(broken_by_event(trace, i, state.context, datum, entry));
        }
        state.apply(i, *t, event);
    }
    broken
}

/// A2 to A7 for event `i`, given one entry of the state before it.
fn broken_by_event(trace: &Trace, i: usize, context: Option<&str>, datum: Datum, entry: &Entry) -> Vec<Property> {
    let (t, event) = &trace[i];
    let Entry { policy, receivers, .. } = entry;
    let mut in_time = trace.iter().filter(|(later, _)| t < later && *later <= *t + policy.rd).map(|(_, event)| event);
    let is_ordered = |tp: &str| {
        let alpha = receivers.iter().filter(|(to, _)| *to == tp).map(|&(_, n)| n).max().unwrap();
        trace[alpha + 1..i].iter().any(|(_, it)| matches!(*it, Event::DeleteOrder(of, to) if of == datum && to == tp))
    };
    let conclusions = match *event {
        Event::Delete(of) if of == datum => vec![(Property::A2, receivers.iter().all(|(tp, _)| is_ordered(tp)))],
        Event::DeleteReq(of) if of == datum => {
            vec![(Property::A3, in_time.any(|it| matches!(*it, Event::Delete(of) if of == datum)))]
        }
        Event::AccessReq(of) if of == datum => {
            vec![(
                Property::A4,
                in_time.any(|it| matches!(*it, Event::Forward(of, rec) if of == datum && rec == datum.0)),
            )]
        }
        Event::Use(of, purpose) if of == datum => vec![
            (Property::A5, policy.ap.contains(&purpose)),
            (Property::A6, context.is_none_or(|ct| policy.cx.contains(&ct))),
        ],
        Event::Forward(of, rec) if of == datum && rec != datum.0 => vec![(Property::A7, policy.fw)],
        _ => Vec::new(),
    };
    conclusions.into_iter().filter(|(_, holds)| !holds).map(|(property, _)| property).collect()
}

/// Reads a line of the engine's trace. It panics on anything that is not an abstract event of FM's.
pub fn read<'a>(line: &'a Value, file: &PolicyFile) -> (Timestamp, Event<'a>) {
    let field = |name: &str| line[name].as_str().unwrap_or_else(|| panic!("no single {name} in {line}"));
    let datum = || (field("subject"), field("type"));
    let event = match field("event") {
        "collect" => Event::Disclosure(datum(), policy_of(file, field("type"))),
        "delete_request" => Event::DeleteReq(datum()),
        "access_request" => Event::AccessReq(datum()),
        "delete" => Event::Delete(datum()),
        "delete_order" => Event::DeleteOrder(datum(), field("to")),
        "forward" => Event::Forward(datum(), field("to")),
        "use" => Event::Use(datum(), field("purpose")),
        "break_glass" => Event::BreakGlass,
        "context" => Event::Context(field("context")),
        _ => panic!("not an abstract event: {line}"),
    };
    (field("time").parse().unwrap(), event)
}

fn policy_of(file: &PolicyFile, data_type: &str) -> Policy {
    let policy = file.default_for(data_type, Timestamp::MAX).unwrap();
    let usage = policy.usage.clone().unwrap();
    let duration = |delay: Delay| SignedDuration::from_secs(delay.period().unwrap().seconds);
    Policy {
        ap: usage.purposes.unwrap(),
        dd: duration(policy.delete.retention),
        rd: duration(policy.requests.within),
        cx: usage.contexts.unwrap(),
        fw: policy.forward.is_some(),
    }
}
