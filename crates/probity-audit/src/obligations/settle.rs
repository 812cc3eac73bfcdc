//! How each duty stands at the instant judged.

use std::collections::{BTreeMap, HashMap};

use probity_model::policy::{Action, Liability, Obligation};
use probity_model::{Mark, PolicyFile, Time};

use super::ledger::{DatumRecord, Duty, LoggedAction, ObligationId, SubjectRecord};
use super::matching::{Matching, Spans};
use super::pool::Span;
use crate::state::Term;

/// One duty, or a group that compete for the same actions.
pub struct Settled<'a> {
    pub subject: &'a str,
    pub data_type: &'a str,
    /// In the order in which they opened.
    pub duties: Vec<&'a Duty>,
    /// The actions that met them, or that they compete for.
    pub actions: Vec<Mark>,
    pub standing: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Met,
    /// Only a person can say.
    Manual,
    /// There are too few actions. `is_missed` if some overdue duty lacks one, whichever was meant.
    Short {
        is_missed: bool,
    },
    /// There are enough only if those that lack a channel or a delivery record count.
    Unproved {
        lacks_channel: bool,
    },
}

/// An action's spans if every doubt goes in its favour, and those that need no such favour.
#[derive(Default)]
struct Reach {
    possible: Spans,
    proved: Spans,
    lacks_channel: bool,
}

/// All that bears on one datum's duties.
pub struct DatumDuties<'a> {
    pub subject: &'a str,
    pub data_type: &'a str,
    pub record: &'a SubjectRecord,
    pub datum: &'a DatumRecord,
    /// Those that are fired by violations which could still be taken back.
    pub provisional: &'a [Duty],
}

impl DatumDuties<'_> {
    /// Reports every duty, each once.
    pub fn settle(&self, file: &PolicyFile, as_of: Time, mut report: impl FnMut(Settled<'_>)) {
        let DatumDuties { subject, data_type, record, datum, provisional } = *self;
        let timed = datum.timed_duties(file, as_of);
        let mut duties: Vec<&Duty> = datum.duties.iter().chain(provisional).chain(&timed).collect();
        let mut towards_recipients = Vec::new();
        for firing in duties.extract_if(.., |duty| duty.obligation.of(file).each_recipient.is_some()) {
            let recipients = datum.recipients_at(firing.opens);
            towards_recipients.extend(recipients.map(|it| Duty { recipient: Some(it.clone()), ..firing.clone() }));
        }
        duties.extend(&towards_recipients);
        duties.sort_by_key(|duty| (duty.opens, duty.obligation));
        let mut report =
            |duties: Vec<&Duty>, actions, standing| report(Settled { subject, data_type, duties, actions, standing });
        let mut competing = Vec::new();
        for duty in duties {
            match duty.obligation.of(file).action {
                Action::Manual { .. } => report(vec![duty], Vec::new(), Standing::Manual),
                Action::Notify { .. } | Action::Done { .. } => competing.push(duty),
                Action::Delete | Action::Anonymize => match datum.first_deletion(duty.opens) {
                    Some(gone) if gone.time <= duty.closes => report(vec![duty], vec![gone], Standing::Met),
                    late => {
                        report(vec![duty], Vec::from_iter(late), Standing::Short { is_missed: is_missed(duty, as_of) })
                    }
                },
            }
        }
        if !competing.is_empty() {
            Contest::new(file, record, data_type, competing).settle(as_of, report);
        }
    }
}

fn is_missed(duty: &Duty, as_of: Time) -> bool {
    duty.is_certain() && duty.closes < as_of
}

impl DatumRecord {
    fn first_deletion(&self, from: Mark) -> Option<Mark> {
        self.holdings
            .get(self.holdings.partition_point(|holding| holding.ended.is_some_and(|ended| ended < from)))?
            .ended
    }
}

/// One datum's duties to notify or do, and the actions that could meet them.
///
/// Each obligation has a lane for each recipient or for none, and one more for each id of a triggering event. A span runs from a
/// position among the actions to a time: a duty's to its deadline, an action's to its delivery.
struct Contest<'a> {
    duties: Vec<&'a Duty>,
    duty_spans: Vec<Spans>,
    actions: Vec<&'a LoggedAction>,
    reaches: Vec<Reach>,
}

impl<'a> Contest<'a> {
    fn new(file: &'a PolicyFile, record: &'a SubjectRecord, data_type: &'a str, duties: Vec<&'a Duty>) -> Contest<'a> {
        let mut actions = Vec::new();
        if let Some((first, last)) =
            duties.first().map(|duty| duty.opens).zip(duties.iter().map(|duty| duty.closes).max())
        {
            for (_, all) in record.actions.covering_term(Term::new(file, data_type)) {
                actions.extend(
                    all[all.partition_point(|action| action.mark < first)..]
                        .iter()
                        .take_while(|action| action.mark.time <= last),
                );
            }
        }
        actions.sort_by_key(|action| action.mark);

        let mut lanes = HashMap::<(ObligationId, Option<&str>, Option<&str>), u32>::new();
        let mut obligations = BTreeMap::new();
        let spans_of = |duty: &&'a Duty| {
            obligations.insert(duty.obligation, duty.obligation.of(file));
            let start = actions.partition_point(|action| action.mark < duty.opens) as i64;
            let keys = duty.trigger_id.as_deref().map(Some).into_iter().chain([None]);
            let lane = |key| {
                let next = lanes.len() as u32;
                *lanes.entry((duty.obligation, duty.recipient.as_deref(), key)).or_insert(next)
            };
            keys.map(lane).map(|lane| Span { lane, start, end: duty.closes.nanos() }).collect()
        };
        let duty_spans = duties.iter().map(spans_of).collect();

        let reach_of = |(&action, start): (&&LoggedAction, i64)| {
            let mut reach = Reach::default();
            for (&id, obligation) in &obligations {
                let trigger = action.target.as_deref().filter(|&target| target != obligation.id);
                let recipient = action.to.as_deref().filter(|_| obligation.each_recipient.is_some());
                if let Some(&lane) =
                    lanes.get(&(id, recipient, trigger)).filter(|_| recipient.is_some() || action.is_for_subject)
                {
                    reach.extend(Span { lane, start, end: action.mark.time.nanos() }, action, obligation, record);
                }
            }
            reach
        };
        Contest { reaches: actions.iter().zip(0..).map(reach_of).collect(), duties, duty_spans, actions }
    }

    fn settle(&self, as_of: Time, mut report: impl FnMut(Vec<&'a Duty>, Vec<Mark>, Standing)) {
        let mut report = |duties: &[usize], actions: &[usize], standing| {
            report(
                duties.iter().map(|&duty| self.duties[duty]).collect(),
                actions.iter().map(|&action| self.actions[action].mark).collect(),
                standing,
            );
        };
        let possible: Vec<_> = self.reaches.iter().map(|reach| reach.possible.clone()).collect();
        let mut proved: Vec<_> = self.reaches.iter().map(|reach| reach.proved.clone()).collect();
        let (hopeful, mut is_left) = (Matching::new(&self.duty_spans, &possible), vec![true; self.duties.len()]);
        for group in hopeful.groups() {
            let overdue = group.duties.iter().filter(|&&duty| is_missed(self.duties[duty], as_of));
            let overdue: Vec<_> = overdue.map(|&duty| self.duty_spans[duty].clone()).collect();
            let actions: Vec<_> = group.actions.iter().map(|&action| possible[action].clone()).collect();
            report(
                &group.duties,
                &group.actions,
                Standing::Short { is_missed: !Matching::new(&overdue, &actions).is_complete() },
            );
            for &duty in &group.duties {
                is_left[duty] = false;
            }
            for &action in &group.actions {
                proved[action].clear();
            }
        }

        // The rest are met if every doubt goes their way. Match them again with no such favour.
        let left: Vec<_> = (0..self.duties.len()).filter(|&duty| is_left[duty]).collect();
        let spans: Vec<_> = left.iter().map(|&duty| self.duty_spans[duty].clone()).collect();
        let strict = Matching::new(&spans, &proved);
        for group in strict.groups() {
            let duties: Vec<_> = group.duties.iter().map(|&index| left[index]).collect();
            let actions: Vec<_> = duties.iter().filter_map(|&duty| hopeful.action_of[duty]).collect();
            report(
                &duties,
                &actions,
                Standing::Unproved { lacks_channel: actions.iter().any(|&action| self.reaches[action].lacks_channel) },
            );
            for duty in duties {
                is_left[duty] = false;
            }
        }
        for (&duty, action) in left.iter().zip(strict.action_of).filter(|&(&duty, _)| is_left[duty]) {
            report(&[duty], action.as_slice(), Standing::Met);
        }
    }
}

impl Reach {
    /// Adds `span`, if `action` is the kind of action that `obligation` asks for.
    fn extend(&mut self, mut span: Span, action: &LoggedAction, obligation: &Obligation, record: &SubjectRecord) {
        let lacks_channel = match (&obligation.action, action.is_notice, action.label.as_deref()) {
            (Action::Notify { channel: None }, true, _) => false,
            (Action::Notify { .. }, true, None) => true,
            (Action::Notify { channel: Some(wanted) }, true, Some(label))
            | (Action::Done { name: wanted }, false, Some(label))
                if wanted == label =>
            {
                false
            }
            _ => return,
        };
        let has_arrived = obligation.liability == Liability::Means
            || match action.id.as_ref().and_then(|id| record.deliveries.get(id)) {
                None => false,
                Some(None) => return,
                Some(Some(delivered)) => {
                    span.end = span.end.max(delivered.nanos());
                    true
                }
            };
        self.lacks_channel |= lacks_channel;
        self.possible.push(span);
        if has_arrived && !lacks_channel {
            self.proved.push(span);
        }
    }
}
