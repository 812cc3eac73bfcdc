//! Which events a promise is about.

use super::taxonomy::Taxonomy;
use crate::name::same;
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
    #[inline(always)]
    pub fn admits(&self, value: &str, taxonomy: &Taxonomy) -> bool {
        (self.one_of.is_empty() || self.is_among(value, &self.one_of, taxonomy))
            && !self.is_among(value, &self.none_of, taxonomy)
            && (!self.needs_a_number() || self.is_in_range(value))
    }

    #[inline]
    pub fn needs_a_number(&self) -> bool {
        self.above.is_some() || self.below.is_some()
    }

    /// Whether `value` is broader than a name that would pass, as `marketing` is than `marketing.email`.
    #[inline(always)]
    pub fn may_hide_a_match(&self, value: &str, taxonomy: &Taxonomy) -> bool {
        let is_below = |literal: &Literal| matches!(literal, Literal::Text(name) if taxonomy.covers(value, name));
        self.is_dotted && self.one_of.iter().any(is_below)
    }

    /// Whether one of its literals stands for `value`.
    pub fn names(&self, value: &str, taxonomy: &Taxonomy) -> bool {
        self.is_among(value, &self.one_of, taxonomy) || self.is_among(value, &self.none_of, taxonomy)
    }

    #[inline(always)]
    fn is_among(&self, value: &str, literals: &[Literal], taxonomy: &Taxonomy) -> bool {
        // `Iterator::any` would cost a call here, for each test of each event.
        for literal in literals {
            let is_named = match literal {
                Literal::Text(name) if self.is_dotted => taxonomy.covers(name, value),
                Literal::Text(text) => same(text.as_bytes(), value.as_bytes()),
                Literal::Number(number) => Number::parse(value) == Some(*number),
                Literal::Flag(flag) => value.eq_ignore_ascii_case(if *flag { "true" } else { "false" }),
            };
            if is_named {
                return true;
            }
        }
        false
    }

    fn is_in_range(&self, value: &str) -> bool {
        Number::parse(value).is_some_and(|number| {
            self.above.is_none_or(|least| number > least) && self.below.is_none_or(|most| number < most)
        })
    }
}
