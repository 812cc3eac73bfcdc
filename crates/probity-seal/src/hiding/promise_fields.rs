//! What promises need of the fields that they read, as far as hiding those goes.

use std::collections::BTreeMap;
use std::sync::Arc;

use probity_model::policy::promise::{Measure, Pattern};
use probity_model::policy::{FieldTest, Taxonomy};
use probity_model::{CustomName, Field, Number, PolicyFile};

use super::role::Role;

pub struct PromiseFields {
    read: BTreeMap<&'static str, Reading>,
    taxonomy: Arc<Taxonomy>,
}

/// How promises read the fields of one name, on any event.
#[derive(Default)]
struct Reading {
    tests: Vec<FieldTest>,
    is_summed: bool,
    /// That of a built-in field whose values must stay equal to its own.
    shared_role: Option<Role>,
}

/// That of the built-in field of this name, if it is hidden in a way that keeps equal values equal.
fn role_by_name(name: CustomName) -> Option<Role> {
    let role = Role::of(Field::from_name(name.as_str())?);
    matches!(role, Role::Subject | Role::Ref | Role::Id | Role::Party | Role::Label).then_some(role)
}

impl PromiseFields {
    pub fn of(file: &PolicyFile) -> PromiseFields {
        let mut read = BTreeMap::<_, Reading>::new();
        for promise in &file.promises {
            for name in promise.kinds().into_iter().flat_map(|kind| promise.fields_read(kind)) {
                let reading = read.entry(name.as_str()).or_default();
                reading.shared_role = role_by_name(name).or(reading.shared_role);
            }
            for test in promise.matches().into_iter().flat_map(|(_, stated)| stated.tests()) {
                read.entry(test.field.as_str()).or_default().tests.push(test.clone());
                for (one, other) in test.compared().flat_map(|other| [(test.field, other), (other, test.field)]) {
                    let reading = read.entry(one.as_str()).or_default();
                    reading.shared_role = reading.shared_role.or(role_by_name(other));
                }
            }
            if let Pattern::Limit { measure: Measure::Sum(name), .. } = promise.pattern.value {
                read.entry(name.as_str()).or_default().is_summed = true;
            }
        }
        PromiseFields { read, taxonomy: file.taxonomy.clone() }
    }

    pub(crate) fn role_of(&self, field: Field) -> Role {
        let plain = Role::of(field);
        match self.read.get(field.name()).filter(|_| plain == Role::FreeText) {
            None => plain,
            // Built-in rules read its words too.
            Some(_) if field == Field::WRITTEN_STATUS => Role::Label,
            Some(reading) if field.is_custom() => reading.shared_role.unwrap_or(Role::Key),
            Some(_) => Role::Key,
        }
    }

    /// Whether a promise must see the value itself, and not only which others it equals. It is then one that the
    /// policy names, a flag, or a number that is compared or added.
    pub(crate) fn needs_as_written(&self, field: Field, value: &str) -> bool {
        let Some(Reading { tests, is_summed, .. }) = self.read.get(field.name()) else { return false };
        let is_numeric = *is_summed || tests.iter().any(FieldTest::needs_a_number);
        matches!(value, "true" | "false")
            || is_numeric && Number::parse(value).is_some()
            || tests.iter().any(|test| test.names(value, &self.taxonomy))
    }
}
