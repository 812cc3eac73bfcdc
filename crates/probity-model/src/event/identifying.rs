//! Gives each event's subject the one name that its person has in reports.

use std::borrow::Cow;

use super::batch::Batch;
use super::slice::Slice;
use super::vocabulary::Field;
use crate::identities::{Identities, Identity, compared_form};
use crate::name::EVERYTHING;

const AMBIGUOUS: &str = "the tables of identities give its subject's name to several people, so whose it is was not \
    guessed; mend those tables, or narrow them with `when`";

impl Batch {
    /// Replaces each subject, and each `to` or `origin` that names the event's subject.
    pub fn identify(&mut self, identities: &Identities) {
        for index in 0..self.len() {
            let mut is_ambiguous = false;
            for at in self.places_of_values(index) {
                if self.values[at].field == Field::Subject && self.value_at(at) != EVERYTHING {
                    is_ambiguous |= self.identify_subject(at, identities);
                }
            }
            for at in self.places_of_values(index) {
                if matches!(self.values[at].field, Field::To | Field::Origin) {
                    self.identify_party(index, at, identities);
                }
            }
            self.hash_subject_again(index);
            if is_ambiguous {
                self.annotate(index, Field::Doubt, AMBIGUOUS);
            }
        }
    }

    /// Returns whether the name leads to several people.
    fn identify_subject(&mut self, at: usize, identities: &Identities) -> bool {
        let name = self.value_at(at);
        let identity = identities.identify(name);
        match (identity, compared_form(name)) {
            (Identity::Person(person), _) => self.replace_value(at, person),
            (_, Cow::Borrowed(same)) if same == name => {}
            (_, spelling) => {
                let spelling = spelling.into_owned();
                self.replace_value(at, &spelling);
            }
        }
        identity == Identity::Ambiguous
    }

    fn identify_party(&mut self, index: usize, at: usize, identities: &Identities) {
        let party = self.value_at(at);
        let person = identities.subject(party);
        let is_subject = match self.get(index).and_then(|event| event.get(Field::Subject)) {
            Some(subject) => subject == person,
            // Only the audit knows whose data a ref holds, and it compares that subject with this name.
            None => identities.identify(party) != Identity::Unknown,
        };
        if is_subject {
            let person = person.into_owned();
            self.replace_value(at, &person);
        }
    }

    fn value_at(&self, at: usize) -> &str {
        let Slice { start, end, .. } = self.values[at];
        &self.text[start as usize..end as usize]
    }

    fn replace_value(&mut self, at: usize, value: &str) {
        if self.value_at(at) != value {
            let start = self.text.len();
            self.text.push_str(value);
            self.values[at] = Slice::new(self.values[at].field, start..self.text.len());
        }
    }
}
