//! Which events a promise is about.

use super::taxonomy::Taxonomy;
use crate::{CustomName, Kind, Number};

/// The fields whose names cover those below them, on any event.
const DOTTED: [&str; 7] = ["type", "purpose", "place", "by", "to", "context", "basis"];

/// An event matches if it passes any one of the alternatives.
#[derive(Clone, Debug)]
pub struct Match {
    pub alternatives: Vec<Alternative>,
}

/// One table of a match.
#[derive(Clone, Debug)]
pub struct Alternative {
    pub kinds: Vec<Kind>,
    pub tests: Vec<FieldTest>,
}

/// All that one table asks of one field. Some one value must pass it all.
#[derive(Clone, Debug)]
pub struct FieldTest {
    pub field: CustomName,
    pub is_dotted: bool,
    pub present: Option<bool>,
    /// Empty if any value will do.
    pub one_of: Vec<Literal>,
    pub none_of: Vec<Literal>,
    pub above: Option<Number>,
    pub below: Option<Number>,
    /// These two name a field of the trigger.
    pub equals: Option<CustomName>,
    pub differs: Option<CustomName>,
}

#[derive(Clone, Debug)]
pub enum Literal {
    Text(String),
    Number(Number),
    Flag(bool),
}

impl Match {
    /// Each once, in the order written.
    pub fn kinds(&self) -> Vec<Kind> {
        let mut kinds = Vec::new();
        for &kind in self.alternatives.iter().flat_map(|alternative| &alternative.kinds) {
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        kinds
    }

    pub fn tests(&self) -> impl Iterator<Item = &FieldTest> {
        self.alternatives.iter().flat_map(|alternative| &alternative.tests)
    }
}

impl FieldTest {
    /// One that any value passes.
    pub(super) fn of(field: CustomName) -> FieldTest {
        FieldTest {
            field,
            is_dotted: DOTTED.contains(&field.as_str()),
            present: None,
            one_of: Vec::new(),
            none_of: Vec::new(),
            above: None,
            below: None,
            equals: None,
            differs: None,
        }
    }

    /// The fields that its `equals` and `differs` name.
    pub fn compared(&self) -> impl Iterator<Item = CustomName> + use<> {
        self.equals.into_iter().chain(self.differs)
    }

    /// Whether `value` passes all but `equals` and `differs`, which need the trigger.
    #[inline]
    pub fn admits(&self, value: &str, taxonomy: &Taxonomy) -> bool {
        let is_among = |literals: &[Literal]| literals.iter().any(|literal| self.is_named(value, literal, taxonomy));
        (self.one_of.is_empty() || is_among(&self.one_of))
            && !is_among(&self.none_of)
            && (!self.needs_a_number() || self.is_in_range(value))
    }

    #[inline]
    pub fn needs_a_number(&self) -> bool {
        self.above.is_some() || self.below.is_some()
    }

    /// Whether `value` is broader than a name that would pass, as `marketing` is than `marketing.email`.
    pub fn may_hide_a_match(&self, value: &str, taxonomy: &Taxonomy) -> bool {
        let is_below = |literal: &Literal| matches!(literal, Literal::Text(name) if taxonomy.covers(value, name));
        self.is_dotted && self.one_of.iter().any(is_below)
    }

    /// Whether one of its literals stands for `value`.
    pub fn names(&self, value: &str, taxonomy: &Taxonomy) -> bool {
        self.one_of.iter().chain(&self.none_of).any(|literal| self.is_named(value, literal, taxonomy))
    }

    #[inline]
    fn is_named(&self, value: &str, literal: &Literal, taxonomy: &Taxonomy) -> bool {
        match literal {
            Literal::Text(name) if self.is_dotted => taxonomy.covers(name, value),
            Literal::Text(text) => text == value,
            Literal::Number(number) => Number::parse(value) == Some(*number),
            Literal::Flag(flag) => value.eq_ignore_ascii_case(if *flag { "true" } else { "false" }),
        }
    }

    fn is_in_range(&self, value: &str) -> bool {
        Number::parse(value).is_some_and(|number| {
            self.above.is_none_or(|least| number > least) && self.below.is_none_or(|most| number < most)
        })
    }
}
