//! From a promise as it is written to its selectors and joins.

use probity_model::policy::promise::{Measure, Pattern, Role};
use probity_model::policy::{Alternative, FieldTest, Promise};
use probity_model::{CustomEvents, CustomName, Field, Kind};

use super::{Read, Selectors, SightingSelector, TriggerSelector, TriggerTest};
use crate::promises::join::{Column, Join, Operand};

/// What a promise's matches are compiled with.
struct Compiler<'a> {
    promise: &'a Promise,
    events: &'a CustomEvents,
    compared: Vec<CustomName>,
    joins: Vec<Join>,
}

impl Selectors {
    /// Those for each kind that the promise names, and its joins. The first is that of the whole key.
    pub fn compile(promise: &Promise, events: &CustomEvents) -> (Vec<(Kind, Selectors)>, Vec<Join>) {
        let compared = promise.compared().into_iter().filter(|field| !promise.per.contains(field)).collect();
        let mut compiler = Compiler { promise, events, compared, joins: vec![Join::of_whole_key(promise.per.len())] };
        let all = promise.kinds().into_iter().map(|kind| (kind, compiler.selectors(kind))).collect();
        (all, compiler.joins)
    }
}

impl Compiler<'_> {
    fn selectors(&mut self, kind: Kind) -> Selectors {
        let reads_type = self.promise.fields_read(kind).contains(&CustomName::TYPE);
        let mut selectors = Selectors {
            per: self.promise.per.iter().map(|&name| self.field(kind, name)).collect(),
            type_field: self.field(kind, CustomName::TYPE).filter(|_| reads_type),
            ..Selectors::default()
        };
        for (role, stated) in self.promise.matches() {
            for alternative in stated.alternatives.iter().filter(|alternative| alternative.kinds.contains(&kind)) {
                match role {
                    Role::When => selectors.when.push(self.trigger_selector(alternative, kind)),
                    _ => selectors.others.push(self.sighting_selector(role, alternative, kind)),
                }
            }
        }
        let of_triggers = selectors.when.iter().map(TriggerSelector::shortcut);
        selectors.shortcuts = of_triggers.chain(selectors.others.iter().map(SightingSelector::shortcut)).collect();
        selectors
    }

    fn field(&self, kind: Kind, name: CustomName) -> Option<Field> {
        self.events.field(kind, name.as_str())
    }

    /// For a field that the policy's reader has made sure of.
    fn known_field(&self, kind: Kind, name: CustomName) -> Field {
        self.field(kind, name).unwrap_or(Field::Custom(name))
    }

    fn read(&self, alternative: &Alternative, kind: Kind, name: CustomName) -> Read {
        let test = alternative.tests.iter().find(|test| test.field == name).cloned();
        Read { field: self.known_field(kind, name), test }
    }

    fn trigger_selector(&self, alternative: &Alternative, kind: Kind) -> TriggerSelector {
        let (promise, field) = (self.promise, |name| self.known_field(kind, name));
        let test = |test: &FieldTest| TriggerTest {
            field: field(test.field),
            test: test.clone(),
            equals: test.equals.map(field),
            differs: test.differs.map(field),
        };
        TriggerSelector {
            tests: alternative.tests.iter().map(test).collect(),
            key: promise.per.iter().map(|&name| self.read(alternative, kind, name)).collect(),
            counted: promise.counted().map(|name| self.read(alternative, kind, name)),
            is_sum: matches!(promise.pattern.value, Pattern::Limit { measure: Measure::Sum(_), .. }),
            compared: self.compared.iter().copied().map(field).collect(),
            has_comparisons: alternative.tests.iter().any(|test| test.compared().next().is_some()),
            needs_named_people: promise.guard.is_some() || matches!(promise.pattern.value, Pattern::Limit { .. }),
        }
    }

    fn sighting_selector(&mut self, role: Role, alternative: &Alternative, kind: Kind) -> SightingSelector {
        let (per, tests) = (&self.promise.per, &alternative.tests);
        let in_key = |name| per.iter().position(|&field| field == name).map(Operand::Key);
        let operand = |name| in_key(name).or(self.compared.iter().position(|&it| it == name).map(Operand::Compared));
        let keyed = per.iter().copied().filter(|&name| self.field(kind, name).is_some());
        let unkeyed = tests.iter().map(|test| test.field).filter(|name| !per.contains(name));
        let (mut join, mut columns, mut differs) = (Join::default(), Vec::new(), Vec::new());
        for name in keyed.chain(unkeyed) {
            let read = self.read(alternative, kind, name);
            let [equals, not_among] =
                read.test.as_ref().map_or([None; 2], |test| [test.equals, test.differs].map(|it| operand(it?)));
            match (in_key(name).or(equals), not_among) {
                (Some(among), _) => {
                    join.columns.push(Column { among, also_among: equals.filter(|&other| other != among), not_among });
                    columns.push(read);
                }
                (None, Some(excluded)) => {
                    join.differs.push(excluded);
                    differs.push(read);
                }
                (None, None) => {}
            }
        }
        if !self.joins.contains(&join) {
            self.joins.push(join.clone());
        }
        SightingSelector {
            role,
            tests: tests.iter().map(|test| (self.known_field(kind, test.field), test.clone())).collect(),
            must_succeed: role.is_in_favour() && tests.iter().all(|test| test.field != CustomName::STATUS),
            join: self.joins.iter().position(|known| *known == join).unwrap_or_default(),
            columns,
            differs,
        }
    }
}
