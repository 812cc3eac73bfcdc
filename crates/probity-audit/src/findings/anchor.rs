//! Where a finding is reported, and the id that follows from that.

use hashbrown::HashMap;
use probity_model::{Event, Field, Finding, FindingId, Rule};
use sha2::{Digest, Sha256};

use crate::state::Origin;

/// The event that a finding is reported at, and the datum that it is about.
#[derive(Clone, Copy)]
pub struct Anchor<'a> {
    pub origin: Origin,
    pub subject: Option<&'a str>,
    pub data_type: Option<&'a str>,
}

impl<'a> Anchor<'a> {
    /// For an event that may name several types, in which case the finding names none.
    pub fn stated(event: &Event<'a>, subject: &'a str) -> Anchor<'a> {
        let data_type = event.get(Field::Type).filter(|&first| event.all(Field::Type).all(|other| other == first));
        Anchor { origin: Origin::of(event), subject: Some(subject), data_type }
    }

    /// For an event whose `ref` holds this subject and type, if it holds any.
    pub fn held_or_stated(event: &Event<'a>, held: Option<(&'a str, &'a str)>) -> Anchor<'a> {
        match held {
            Some(identity) => Anchor::datum(Origin::of(event), identity),
            None => Anchor { subject: event.get(Field::Subject), ..Anchor::stated(event, "") },
        }
    }

    /// For a finding about the event as a whole, which may name any number of subjects.
    pub fn whole_event(event: &Event<'a>) -> Anchor<'a> {
        Anchor { subject: event.all(Field::Subject).min(), ..Anchor::stated(event, "") }
    }

    /// Neither the verdict nor the wording is part of an id: a duty keeps it as it falls overdue.
    pub fn id(&self, rule: Rule, party: &str) -> FindingId {
        digest(&[
            rule.name().as_bytes(),
            self.subject.unwrap_or_default().as_bytes(),
            self.data_type.unwrap_or_default().as_bytes(),
            party.as_bytes(),
            &self.origin.mark.time.nanos().to_be_bytes(),
            &self.origin.fingerprint.to_be_bytes(),
        ])
    }

    pub fn datum(origin: Origin, (subject, data_type): (&'a str, &'a str)) -> Anchor<'a> {
        Anchor { origin, subject: Some(subject), data_type: Some(data_type) }
    }
}

/// The id of the finding that has `repeats` before it with the id `first`.
pub fn id_of_repeat(first: FindingId, repeats: u64) -> FindingId {
    if repeats == 0 { first } else { digest(&[&first.0.to_be_bytes(), &repeats.to_be_bytes()]) }
}

/// Events that say the same thing at the same instant give the same id. Tells them apart by their order.
pub fn number_repeats(findings: &mut [Finding]) {
    // Sorting the findings themselves would need half their memory again.
    let mut in_order = Vec::from_iter(0..findings.len());
    in_order.sort_by_key(|&index| findings[index].mark);
    let (mut instant, mut seen) = (None, HashMap::<FindingId, u64>::default());
    for index in in_order {
        let finding = &mut findings[index];
        if instant.replace(finding.mark.time) != Some(finding.mark.time) {
            seen.clear();
            seen.shrink_to(8);
        }
        let repeats = seen.entry(finding.id).or_default();
        finding.id = id_of_repeat(finding.id, *repeats);
        *repeats += 1;
    }
}

pub fn digest(parts: &[&[u8]]) -> FindingId {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_be_bytes());
        hash.update(part);
    }
    FindingId(hash.finalize()[..8].iter().fold(0, |id, &byte| id << 8 | u64::from(byte)))
}
