//! Replaces identifiers by keyed hashes, so that a log gives the same findings and names nobody.

use std::borrow::Cow;
use std::collections::BTreeMap;

use foldhash::HashSet;
use hmac::digest::{Key, KeyInit};
use hmac::{Hmac, Mac};
use probity_model::name::ancestors;
use probity_model::{Batch, Event, Field, Kind, Mark};
use sha2::Sha256;

use super::distinct::Distinct;
use super::identifiers::{Identifiers, is_number};
use super::mask::{Mask, PolicyNames};
use super::role::{Role, SOME_DOUBT, SOME_REASON};
use crate::PrivateKey;

/// A first pass over a log. A recipient may turn out to be a subject only on a later line.
#[derive(Default)]
pub struct Census {
    identifiers: Identifiers,
    parties: HashSet<String>,
    labels: HashSet<String>,
    types: HashSet<String>,
    /// Each recipient of a whole place, with the first such event.
    bulk_recipients: BTreeMap<String, Mark>,
}

impl Census {
    pub fn see(&mut self, event: &Event<'_>, policy: &PolicyNames) {
        for to in event.all(Field::To).filter(|_| event.is_on_whole_place()) {
            self.bulk_recipients.entry(to.to_owned()).or_insert(event.mark);
        }
        for (field, value) in event.values() {
            if field == Field::Type && !self.types.contains(value) {
                self.types.insert(value.to_owned());
            }
            match policy.fields.role_of(field) {
                _ if field == Field::Subject && event.is_on_whole_place() => {}
                Role::Subject | Role::Ref => self.identifiers.insert(value),
                Role::Party if !self.parties.contains(value) => {
                    self.parties.insert(value.to_owned());
                }
                Role::Label if !self.labels.contains(value) => {
                    self.labels.insert(value.to_owned());
                }
                _ => {}
            }
        }
    }

    /// Notes a name that the tables of identities replace in subjects, but that may stand in other fields.
    pub fn see_other_name(&mut self, name: &str) {
        self.identifiers.insert(name);
    }

    /// An error has the event whose findings no pseudonyms could keep, and why.
    pub fn pseudonymiser(self, key: &PrivateKey, policy: PolicyNames) -> Result<Pseudonymiser, (Mark, &'static str)> {
        let Census { identifiers, parties, labels, types, bulk_recipients } = self;
        let mentions = |name: &str| {
            identifiers.occur_in(name, |part| !is_number(name, part)) || crate::personal::likeness(name).is_some()
        };
        let is_person = |name: &str| ancestors(name).any(|wider| identifiers.contains(wider)) || mentions(name);
        let hider = Pseudonymiser {
            parties: Mask::new(&policy, parties.iter().map(String::as_str), is_person),
            labels: Mask::new(&policy, labels.iter().map(String::as_str), mentions),
            // Signatures and pseudonyms do not share a key.
            mac: keyed(&keyed(key.seed()).chain_update("probity pseudonyms 1").finalize().into_bytes().into()),
            policy,
            types,
        };
        let person = |name: &str| hider.pseudonym("s-", name);
        let has_two_roles = |to: &str| identifiers.contains(to) && hider.parties.apply(to, person) != person(to);
        let cause = "a whole place goes to a subject here whose name the policy also covers, and one pseudonym cannot \
            stand for both; give that recipient another name than the subject's";
        let first = bulk_recipients.into_iter().filter(|(to, _)| has_two_roles(to)).map(|(_, mark)| mark).min();
        first.map_or(Ok(hider), |mark| Err((mark, cause)))
    }
}

/// HMAC pads a short key with zeros.
fn keyed(key: &[u8; 32]) -> Hmac<Sha256> {
    let mut padded = Key::<Hmac<Sha256>>::default();
    padded[..key.len()].copy_from_slice(key);
    KeyInit::new(&padded)
}

pub struct Pseudonymiser {
    mac: Hmac<Sha256>,
    policy: PolicyNames,
    parties: Mask,
    labels: Mask,
    types: HashSet<String>,
}

/// What one pass remembers from event to event.
#[derive(Default)]
pub struct Pass {
    distinct: Distinct,
    output: Batch,
}

impl Pseudonymiser {
    /// The letter keeps subject 7, ref 7 and event 7 apart.
    fn pseudonym(&self, letter: &str, value: &str) -> String {
        let hash = self.mac.clone().chain_update(letter).chain_update(value).finalize().into_bytes();
        format!("{letter}{hash:.32x}")
    }

    /// `holder_of` gives the subject whose data a ref holds.
    pub fn apply<'p, 'e, 'h>(
        &self,
        event: &Event<'e>,
        holder_of: impl Fn(&str) -> Option<&'h str>,
        pass: &'p mut Pass,
    ) -> Option<Event<'p>> {
        let subject = event.get(Field::Subject).or_else(|| holder_of(event.get(Field::Ref)?));
        let owner = subject.filter(|_| matches!(event.kind, Kind::Forward | Kind::Notify));
        let person = |name: &str| self.pseudonym("s-", name);
        let hide = |(field, value): (Field, &'e str)| {
            let hidden: Cow<'_, str> = match self.policy.fields.role_of(field) {
                _ if field == Field::Subject && event.is_on_whole_place() => value.into(),
                Role::Subject => person(value).into(),
                Role::Party if Some(value) == owner => person(value).into(),
                Role::Party => self.parties.apply(value, person),
                Role::Label => self.labels.apply(value, person),
                Role::Source if self.types.contains(value) && holder_of(value) != subject => {
                    self.labels.apply(value, person)
                }
                Role::Ref | Role::Source => self.pseudonym("r-", value).into(),
                Role::Id if value.is_empty() => return None,
                // A `for` may name an obligation.
                Role::Id if !self.policy.contains(value) => self.pseudonym("e-", value).into(),
                Role::Id | Role::Choice => value.into(),
                // It shows that the subject came back after an erasure.
                Role::FreeText | Role::Key if field == Field::Origin && Some(value) == event.get(Field::Subject) => {
                    person(value).into()
                }
                Role::Key if value.trim().is_empty() && !field.is_custom() => return None,
                Role::Key if self.policy.fields.needs_as_written(field, value) => value.into(),
                Role::Key => self.pseudonym("k-", value).into(),
                Role::FreeText if field == Field::Reason && event.kind == Kind::Refuse && !value.trim().is_empty() => {
                    SOME_REASON.into()
                }
                Role::Doubt => SOME_DOUBT.into(),
                Role::FreeText => return None,
            };
            Some((field, hidden))
        };
        pass.output.clear();
        pass.distinct.forget_before(event.mark.time);
        pass.distinct.push(&mut pass.output, event.kind, event.mark, event.values().filter_map(hide).collect());
        pass.output.get(0)
    }
}
