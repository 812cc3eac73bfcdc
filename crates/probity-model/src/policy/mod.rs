//! What an organisation promised. Every limit remembers the [`Clause`] that states it.

mod minutes;
mod obligation;
mod parse;
mod taxonomy;
mod unlinkable;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::num::NonZeroU32;
use std::ops::Index;
use std::sync::Arc;

pub use minutes::{Horizon, doubtful_minutes};
pub use obligation::{Action, Cause, Liability, Moment, Obligation, Trigger};
pub use unlinkable::Unlinkable;

pub use parse::time_zone;
pub use taxonomy::Taxonomy;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::name::{EVERYTHING, Short, ancestors, covers};
use crate::spelling::is_plain;
use crate::{Calendar, Event, Field, Period, Rule, RuleSet, Stage};

/// Up to this many names, scanning is faster than searching.
const FEW_NAMES: usize = 8;

/// A place in the policy file. Displays as `[policy.shop] forward.to`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Clause(Arc<(usize, String, String)>);

impl Clause {
    pub fn new(key: String, line: usize, text: String) -> Clause {
        Clause(Arc::new((line, key, text)))
    }

    pub(crate) fn renamed(&self, key: String) -> Clause {
        Clause::new(key, self.line(), self.text().to_owned())
    }

    pub fn line(&self) -> usize {
        self.0.0
    }

    pub fn key(&self) -> &str {
        &self.0.1
    }

    /// The line as it is written.
    pub fn text(&self) -> &str {
        &self.0.2
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}

/// A value, and the clause that states it.
#[derive(Clone, Debug)]
pub struct Stated<T> {
    pub value: T,
    pub clause: Clause,
}

/// A list of the names that a policy allows.
#[derive(Clone, Debug)]
pub struct Allowed {
    /// Sorted, with no repeats.
    names: Arc<[String]>,
    /// The short ones, if the list has few names.
    shorts: Option<Arc<[Short]>>,
    /// A bit for the first letter of each name, or every bit if some name is not its own folded form.
    initials: u32,
    pub clause: Clause,
    /// Set on a list of purposes or types, if the file has one.
    taxonomy: Option<Arc<Taxonomy>>,
}

#[inline(always)]
fn initial(name: &str) -> u32 {
    1 << (name.bytes().next().unwrap_or(0) % 32)
}

impl Allowed {
    pub fn new(names: impl IntoIterator<Item = String>, clause: Clause) -> Allowed {
        let names: Arc<[String]> = BTreeSet::from_iter(names).into_iter().collect();
        let shorts = (names.len() <= FEW_NAMES).then(|| names.iter().filter_map(|name| Short::of(name)).collect());
        let bit = |name: &String| if is_plain(name) { initial(name) } else { u32::MAX };
        let initials = names.iter().fold(0, |bits, name| bits | bit(name));
        Allowed { names, shorts, initials, clause, taxonomy: None }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.names.iter().map(String::as_str)
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// False only if the list has neither `name` nor one that nearly matches it.
    #[inline(always)]
    pub fn may_resemble(&self, name: &str) -> bool {
        self.initials & initial(name) != 0 || !is_plain(name)
    }

    /// Whether the list has exactly `name`.
    #[inline(always)]
    pub fn lists(&self, name: &str) -> bool {
        match self.shorts.as_deref().zip(Short::of(name)) {
            Some((shorts, short)) => short.is_among(shorts),
            None => self.names.binary_search_by(|listed| listed.as_str().cmp(name)).is_ok(),
        }
    }

    #[inline(always)]
    pub fn covers(&self, name: &str) -> bool {
        let is_listed =
            self.shorts.as_deref().zip(Short::of(name)).is_some_and(|(shorts, short)| short.is_among(shorts));
        is_listed || self.search(name)
    }

    fn search(&self, name: &str) -> bool {
        if let Some(taxonomy) = &self.taxonomy {
            taxonomy.ancestors(name).any(|ancestor| self.lists(ancestor))
        } else if self.names.len() <= FEW_NAMES {
            self.names().any(|listed| covers(listed, name))
        } else {
            ancestors(name).any(|ancestor| self.lists(ancestor))
        }
    }

    /// Whether any name at all is outside the list.
    pub fn is_limiting(&self) -> bool {
        !self.lists(EVERYTHING)
    }
}

/// The terms for collecting, using or forwarding. A stage leaves out what it has no key for.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    /// The clause that forbids the stage altogether.
    pub forbidden: Option<Clause>,
    pub purposes: Option<Allowed>,
    /// `use.by` or `forward.to`.
    pub parties: Option<Allowed>,
    pub contexts: Option<Allowed>,
    pub consent: Option<Clause>,
    pub minimal: Option<Clause>,
}

#[derive(Clone, Debug, Default)]
pub struct Storage {
    pub forbidden: Option<Clause>,
    pub places: Option<Allowed>,
    pub hidden: Option<Clause>,
    pub review: Option<Review>,
}

/// How often the need to store a datum is reviewed.
#[derive(Clone, Debug)]
pub struct Review {
    pub every: Period,
    /// With none, a window never closes.
    pub within: Option<Period>,
    pub clause: Clause,
}

/// The time allowed for a duty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Delay {
    Fixed(Period),
    /// A condition in words, which only a person can judge.
    Manual(String),
}

#[derive(Clone, Debug, Default)]
pub struct Requests {
    pub within: Option<Stated<Delay>>,
    pub extension: Option<Stated<Period>>,
    /// Whether deadlines are counted as Regulation 1182/71 counts them.
    pub eu_calendar: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Deletion {
    pub retention: Option<Stated<Delay>>,
    pub after_unregister: Option<Stated<Delay>>,
    pub keep: Keep,
    pub notify_within: Option<Stated<Period>>,
    pub orders: Option<Stated<Orders>>,
    pub after_hold: Option<Stated<Period>>,
}

impl Deletion {
    /// The grace after a legal hold.
    pub fn grace_after_hold(&self) -> Period {
        self.after_hold.as_ref().map_or(Period::days(30), |stated| stated.value)
    }

    pub fn orders(&self) -> Orders {
        self.orders.as_ref().map_or(Orders::Always, |stated| stated.value)
    }
}

/// When recipients must be told to delete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orders {
    Always,
    Erasure,
}

/// What an erasure may leave. Unlike the other lists, one left out allows nothing.
#[derive(Clone, Debug, Default)]
pub struct Keep {
    pub places: Option<Allowed>,
    pub purposes: Option<Allowed>,
}

impl Keep {
    pub fn allows_place(&self, place: Option<&str>) -> bool {
        self.places.as_ref().zip(place).is_some_and(|(places, place)| places.covers(place))
    }
}

/// One `[policy.NAME]` table: the terms that stick to a collection.
#[derive(Clone, Debug)]
pub struct Policy {
    pub name: String,
    /// The table's own header.
    pub clause: Clause,
    pub types: Option<Allowed>,
    /// The clause `forbidden = true`.
    pub forbidden: Option<Clause>,
    /// Who may and must have the data in a design.
    pub holders: Option<Allowed>,
    pub declare: Option<Stated<Vec<Stage>>>,
    pub collect: Terms,
    pub usage: Terms,
    pub forward: Terms,
    pub store: Storage,
    pub requests: Requests,
    pub delete: Deletion,
    pub obligations: Vec<Obligation>,
}

impl Policy {
    /// The three stages that have [`Terms`].
    pub fn terms(&self) -> [(Stage, &Terms); 3] {
        [(Stage::Collect, &self.collect), (Stage::Use, &self.usage), (Stage::Forward, &self.forward)]
    }
}

/// One `[break_glass.KIND]` table.
#[derive(Clone, Debug)]
pub struct BreakGlass {
    pub kind: String,
    pub clause: Clause,
    /// With none, the window never closes.
    pub window: Option<Period>,
    pub excuses: RuleSet,
    pub contexts: Option<Allowed>,
    pub basis: Option<String>,
}

impl BreakGlass {
    /// What a kind excuses when it does not say.
    pub const DEFAULT_EXCUSES: [Rule; 10] = [
        Rule::ForbiddenStage,
        Rule::UsePurpose,
        Rule::UseConsent,
        Rule::UseContext,
        Rule::UseActor,
        Rule::ForwardPurpose,
        Rule::ForwardConsent,
        Rule::ForwardRecipient,
        Rule::Restriction,
        Rule::AfterErasure,
    ];
}

/// Names a [`Policy`] within its [`PolicyFile`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PolicyId(NonZeroU32);

impl PolicyId {
    fn at(index: usize) -> PolicyId {
        PolicyId(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A whole policy file.
#[derive(Clone, Debug)]
pub struct PolicyFile {
    pub file: String,
    pub controller: Option<String>,
    pub calendar: Calendar,
    pub policies: Vec<Policy>,
    pub break_glass: Vec<BreakGlass>,
    pub unlinkable: Vec<Unlinkable>,
    pub rules_off: RuleSet,
    pub taxonomy: Arc<Taxonomy>,
    /// What its author may not have meant, each with its file and line.
    pub warnings: Vec<String>,
    by_name: BTreeMap<String, PolicyId>,
    by_type: HashMap<String, PolicyId>,
}

impl PolicyFile {
    pub fn iter(&self) -> impl Iterator<Item = (PolicyId, &Policy)> {
        (0..).map(PolicyId::at).zip(&self.policies)
    }

    pub fn named(&self, name: &str) -> Option<PolicyId> {
        self.by_name.get(name).copied()
    }

    /// Whether one type or purpose covers another.
    pub fn covers(&self, wide: &str, narrow: &str) -> bool {
        self.taxonomy.covers(wide, narrow)
    }

    /// The policy that sticks to what a `collect` or `derive` brings.
    #[inline]
    pub fn of_collection(&self, event: &Event<'_>) -> Option<PolicyId> {
        match event.get(Field::Policy) {
            Some(named) => self.named(named),
            None => self.default_for(event.required(Field::Type)),
        }
    }

    /// The policy with the narrowest `types` entry that covers `data_type`.
    pub fn default_for(&self, data_type: &str) -> Option<PolicyId> {
        ancestors(data_type).find_map(|entry| self.by_type.get(entry).copied())
    }
}

impl Index<PolicyId> for PolicyFile {
    type Output = Policy;

    #[inline]
    fn index(&self, id: PolicyId) -> &Policy {
        &self.policies[id.index()]
    }
}
