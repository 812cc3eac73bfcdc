//! How each duty stands at the instant judged.

use std::collections::{BTreeMap, HashMap};

use probity_model::policy::{Action, Liability, Obligation};
use probity_model::{Kind, Mark, PolicyFile, Time};

use super::matching::{Matching, Spans};
use super::pool::Span;
use super::{DatumRecord, Deed, Duty, Ledger, ObligationId, SubjectRecord};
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

/// A deed's spans if every doubt goes in its favour, and those that need no such favour.
#[derive(Default)]
struct Reach {
    possible: Spans,
    proved: Spans,
    lacks_channel: bool,
}

impl Ledger {
    /// Reports every duty, each once.
    pub fn settle(self, file: &PolicyFile, as_of: Time, mut report: impl FnMut(Settled<'_>)) {
        for (subject, mut record) in self.subjects {
            for (data_type, mut datum) in std::mem::take(&mut record.data) {
                datum.open_timed_duties(file, as_of);
                datum.duties.sort_by_key(|duty| (duty.opens, duty.obligation));
                let mut report = |duties: Vec<&Duty>, actions, standing| {
                    report(Settled { subject: &subject, data_type: &data_type, duties, actions, standing });
                };
                let mut competing = Vec::new();
                for duty in &datum.duties {
                    match duty.obligation.of(file).action {
                        Action::Manual { .. } => report(vec![duty], Vec::new(), Standing::Manual),
                        Action::Notify { .. } | Action::Done { .. } => competing.push(duty),
                        Action::Delete | Action::Anonymize => match datum.first_deletion(duty.opens) {
                            Some(gone) if gone.time <= duty.closes => report(vec![duty], vec![gone], Standing::Met),
                            late => report(
                                vec![duty],
                                Vec::from_iter(late),
                                Standing::Short { is_missed: is_missed(duty, as_of) },
                            ),
                        },
                    }
                }
                Contest::new(file, &record, &data_type, competing).settle(as_of, report);
            }
        }
    }
}

fn is_missed(duty: &Duty, as_of: Time) -> bool {
    duty.is_certain && duty.closes < as_of
}

impl DatumRecord {
    fn first_deletion(&self, from: Mark) -> Option<Mark> {
        self.holdings
            .get(self.holdings.partition_point(|holding| holding.ended.is_some_and(|ended| ended < from)))?
            .ended
    }
}

/// One datum's duties to notify or do, and the deeds that could meet them.
///
/// Each obligation has a lane, and one more for each id of a triggering event. A span runs from a
/// position among the deeds to a time: a duty's to its deadline, a deed's to its delivery.
struct Contest<'a> {
    duties: Vec<&'a Duty>,
    duty_spans: Vec<Spans>,
    deeds: Vec<&'a Deed>,
    reaches: Vec<Reach>,
}

impl<'a> Contest<'a> {
    fn new(file: &'a PolicyFile, record: &'a SubjectRecord, data_type: &'a str, duties: Vec<&'a Duty>) -> Contest<'a> {
        let mut deeds = Vec::new();
        if let Some((first, last)) =
            duties.first().map(|duty| duty.opens).zip(duties.iter().map(|duty| duty.closes).max())
        {
            for (_, all) in record.deeds.covering_term(Term::new(file, data_type)) {
                deeds.extend(
                    all[all.partition_point(|deed| deed.mark < first)..]
                        .iter()
                        .take_while(|deed| deed.mark.time <= last),
                );
            }
        }
        deeds.sort_by_key(|deed| deed.mark);

        let mut lanes = HashMap::<(ObligationId, Option<&str>), u32>::new();
        let mut obligations = BTreeMap::new();
        let spans_of = |duty: &&'a Duty| {
            obligations.insert(duty.obligation, duty.obligation.of(file));
            let start = deeds.partition_point(|deed| deed.mark < duty.opens) as i64;
            let keys = duty.trigger_id.as_deref().map(Some).into_iter().chain([None]);
            let lane = |key| {
                let next = lanes.len() as u32;
                *lanes.entry((duty.obligation, key)).or_insert(next)
            };
            keys.map(lane).map(|lane| Span { lane, start, end: duty.closes.nanos() }).collect()
        };
        let duty_spans = duties.iter().map(spans_of).collect();

        let reach_of = |(&deed, start): (&&Deed, i64)| {
            let mut reach = Reach::default();
            for (&id, obligation) in &obligations {
                let trigger = deed.target.as_deref().filter(|&target| target != obligation.id);
                if let Some(&lane) = lanes.get(&(id, trigger)) {
                    reach.extend(Span { lane, start, end: deed.mark.time.nanos() }, deed, obligation, record);
                }
            }
            reach
        };
        Contest { reaches: deeds.iter().zip(0..).map(reach_of).collect(), duties, duty_spans, deeds }
    }

    fn settle(&self, as_of: Time, mut report: impl FnMut(Vec<&'a Duty>, Vec<Mark>, Standing)) {
        let mut report = |duties: &[usize], deeds: &[usize], standing| {
            report(
                duties.iter().map(|&duty| self.duties[duty]).collect(),
                deeds.iter().map(|&deed| self.deeds[deed].mark).collect(),
                standing,
            );
        };
        let possible: Vec<_> = self.reaches.iter().map(|reach| reach.possible.clone()).collect();
        let mut proved: Vec<_> = self.reaches.iter().map(|reach| reach.proved.clone()).collect();
        let (hopeful, mut is_left) = (Matching::new(&self.duty_spans, &possible), vec![true; self.duties.len()]);
        for group in hopeful.groups() {
            let overdue = group.duties.iter().filter(|&&duty| is_missed(self.duties[duty], as_of));
            let overdue: Vec<_> = overdue.map(|&duty| self.duty_spans[duty].clone()).collect();
            let deeds: Vec<_> = group.actions.iter().map(|&deed| possible[deed].clone()).collect();
            report(
                &group.duties,
                &group.actions,
                Standing::Short { is_missed: !Matching::new(&overdue, &deeds).is_complete() },
            );
            group.duties.iter().for_each(|&duty| is_left[duty] = false);
            group.actions.iter().for_each(|&deed| proved[deed].clear());
        }

        // The rest are met if every doubt goes their way. Match them again with no such favour.
        let left: Vec<_> = (0..self.duties.len()).filter(|&duty| is_left[duty]).collect();
        let spans: Vec<_> = left.iter().map(|&duty| self.duty_spans[duty].clone()).collect();
        let strict = Matching::new(&spans, &proved);
        for group in strict.groups() {
            let duties: Vec<_> = group.duties.iter().map(|&index| left[index]).collect();
            let deeds: Vec<_> = duties.iter().filter_map(|&duty| hopeful.action_of[duty]).collect();
            report(
                &duties,
                &deeds,
                Standing::Unproved { lacks_channel: deeds.iter().any(|&deed| self.reaches[deed].lacks_channel) },
            );
            duties.iter().for_each(|&duty| is_left[duty] = false);
        }
        for (&duty, deed) in left.iter().zip(strict.action_of).filter(|&(&duty, _)| is_left[duty]) {
            report(&[duty], deed.as_slice(), Standing::Met);
        }
    }
}

impl Reach {
    /// Adds `span`, if `deed` is the kind of action that `obligation` asks for.
    fn extend(&mut self, mut span: Span, deed: &Deed, obligation: &Obligation, record: &SubjectRecord) {
        let lacks_channel = match (&obligation.action, deed.kind, deed.label.as_deref()) {
            (Action::Notify { channel: None }, Kind::Notify, _) => false,
            (Action::Notify { .. }, Kind::Notify, None) => true,
            (Action::Notify { channel: Some(wanted) }, Kind::Notify, Some(label))
            | (Action::Done { name: wanted }, Kind::Done, Some(label))
                if wanted == label =>
            {
                false
            }
            _ => return,
        };
        let has_arrived = obligation.liability == Liability::Means
            || match deed.id.as_ref().and_then(|id| record.deliveries.get(id)) {
                None => false,
                Some(None) => return,
                Some(Some(delivered)) => {
                    span.end = span.end.max(delivered.nanos());
                    true
                }
            };
        self.lacks_channel |= lacks_channel;
        self.possible.push(span);
        self.proved.extend((has_arrived && !lacks_channel).then_some(span));
    }
}
