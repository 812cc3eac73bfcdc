//! What an organisation promised. Every limit remembers the [`Clause`] that states it.
//!
//! [`keys`] declares and reads each key of the file. Code that must account for every key takes these
//! structs apart with no `..`, so that a new field does not compile until it is dealt with.

mod allowed;
mod clause;
mod defaults;
mod id;
pub mod keys;
mod matches;
mod minutes;
mod obligation;
pub mod promise;
mod taxonomy;
mod unlinkable;

use std::collections::BTreeMap;
use std::ops::Index;
use std::sync::Arc;

pub use allowed::Allowed;
pub use clause::{Clause, Stated};
use defaults::Defaults;
pub use id::PolicyId;
pub use keys::values::time_zone;
pub use matches::{Alternative, FieldTest, Literal, Match};
pub use minutes::{Horizon, doubtful_minutes};
pub use obligation::{Action, Cause, Liability, Moment, Obligation, Trigger};
pub use promise::Promise;
pub use taxonomy::Taxonomy;
pub use unlinkable::Unlinkable;

use crate::{Calendar, CustomEvents, Event, Field, Period, Rule, RuleSet, Stage, Time};

/// The terms for collecting, using or forwarding. A stage leaves out what it has no key for.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    /// The clause that forbids the stage altogether.
    pub forbidden: Option<Clause>,
    pub purposes: Option<Allowed>,
    /// `use.by`, or all in `forward.to` and `forward.may`.
    pub parties: Option<Allowed>,
    /// `forward.may`, less those in `forward.to`. A design need not send them anything.
    pub optional_parties: Option<Allowed>,
    pub contexts: Option<Allowed>,
    pub consent: Option<ConsentTerms>,
    pub minimal: Option<Clause>,
}

/// What counts as consent to a stage.
#[derive(Clone, Debug)]
pub struct ConsentTerms {
    /// The `consent` key.
    pub clause: Clause,
    /// The only legal bases that grant anything.
    pub bases: Option<Allowed>,
    /// How long a consent lasts whose basis is `consent`, or below it.
    pub lasts: Option<Stated<Period>>,
    /// From this time on, such a consent grants nothing if it was given before.
    pub since: Option<Stated<Moment>>,
    /// How long a withdrawal has no effect.
    pub grace: Option<Stated<Period>>,
    /// The clause that allows an act until some withdrawal covers it.
    pub opt_out: Option<Clause>,
}

impl ConsentTerms {
    /// `consent = true`.
    pub fn plain(clause: Clause) -> ConsentTerms {
        ConsentTerms { clause, bases: None, lasts: None, since: None, grace: None, opt_out: None }
    }

    #[inline]
    pub fn is_plain(&self) -> bool {
        let ConsentTerms { clause: _, bases, lasts, since, grace, opt_out } = self;
        bases.is_none() && lasts.is_none() && since.is_none() && grace.is_none() && opt_out.is_none()
    }
}

/// What may be computed from the data, and which results it binds.
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    /// The clause `derive = false`.
    pub forbidden: Option<Clause>,
    /// The types that may be made from it.
    pub into: Option<Allowed>,
    /// The other types that it may be combined with.
    pub with: Option<Allowed>,
    /// The types of result that it does not bind.
    pub frees: Option<Allowed>,
    /// The fewest subjects that an `anonymize` of a whole place may cover.
    pub min_group: Option<Stated<u64>>,
}

impl Terms {
    /// Whether `name` is an entry of `forward.to` or `use.by`.
    pub fn requires(&self, name: &str) -> bool {
        let lists = |list: &Option<Allowed>| list.as_ref().is_some_and(|list| list.lists(name));
        lists(&self.parties) && !lists(&self.optional_parties)
    }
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
    /// The most that a `pause` event moves a deadline.
    pub pause: Option<Stated<Period>>,
    pub calendar: Counting,
}

/// How the deadline of a request is counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Counting {
    /// To the instant.
    #[default]
    Exact,
    /// To the last second of the day reached.
    Days,
    /// As Regulation 1182/71 counts it.
    Eu,
}

#[derive(Clone, Debug, Default)]
pub struct Deletion {
    pub retention: Option<Stated<Delay>>,
    pub after_unregister: Option<Stated<Delay>>,
    pub after_inactivity: Option<Stated<Period>>,
    /// The least time for which a collection must be kept.
    pub not_before: Option<Stated<Period>>,
    /// Who may delete.
    pub by: Option<Allowed>,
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
    /// `keep.for`: how long after the request those copies may stay.
    pub lasts: Option<Stated<Period>>,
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
    /// When it became the default for its types. With none, it always was.
    pub from: Option<Stated<Moment>>,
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
    pub derive: Derivation,
    pub obligations: Vec<Obligation>,
}

impl Policy {
    /// The three stages that have [`Terms`].
    pub fn terms(&self) -> [(Stage, &Terms); 3] {
        [(Stage::Collect, &self.collect), (Stage::Use, &self.usage), (Stage::Forward, &self.forward)]
    }

    pub fn in_force_from(&self) -> Time {
        self.from.as_ref().map_or(Time::MIN, |from| from.value.time)
    }

    /// The lists that a taxonomy widens.
    fn lists_of_types_or_purposes(&mut self) -> Vec<&mut Allowed> {
        let Policy {
            name: _,
            clause: _,
            types,
            from: _,
            forbidden: _,
            holders: _,
            declare: _,
            collect,
            usage,
            forward,
            store,
            requests: _,
            delete,
            derive,
            obligations,
        } = self;
        let Storage { forbidden: _, places: _, hidden: _, review: _ } = store;
        let Deletion {
            retention: _,
            after_unregister: _,
            after_inactivity: _,
            not_before: _,
            by: _,
            keep,
            notify_within: _,
            orders: _,
            after_hold: _,
        } = delete;
        let Keep { places: _, purposes, lasts: _ } = keep;
        let Derivation { forbidden: _, into, with, frees, min_group: _ } = derive;
        let mut lists = vec![types, purposes, into, with, frees];
        for terms in [collect, usage, forward] {
            let Terms { forbidden: _, purposes, parties: _, optional_parties: _, contexts: _, consent: _, minimal: _ } =
                terms;
            lists.push(purposes);
        }
        for obligation in obligations {
            if let Trigger::On { cause: Cause::Use, only, contexts: _ } = &mut obligation.when {
                lists.push(only);
            }
        }
        lists.into_iter().flatten().collect()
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

/// A whole policy file.
#[derive(Clone, Debug)]
pub struct PolicyFile {
    pub file: String,
    pub controller: Option<String>,
    pub calendar: Calendar,
    pub policies: Vec<Policy>,
    pub break_glass: Vec<BreakGlass>,
    pub unlinkable: Vec<Unlinkable>,
    pub events: Arc<CustomEvents>,
    pub promises: Vec<Promise>,
    /// A promise says itself whether it is off.
    pub rules_off: RuleSet,
    pub taxonomy: Arc<Taxonomy>,
    /// The rules that an import could not carry over, in words.
    pub left_out: Vec<Stated<String>>,
    /// What its author may not have meant, each with its file and line.
    pub warnings: Vec<String>,
    pub index: PolicyIndex,
}

/// Finds the policies of a [`PolicyFile`]. It is opaque rather than private, so that a pattern can name every field.
#[derive(Clone, Debug, Default)]
pub struct PolicyIndex {
    by_name: BTreeMap<String, PolicyId>,
    defaults: Defaults,
}

impl PolicyFile {
    pub fn iter(&self) -> impl Iterator<Item = (PolicyId, &Policy)> {
        (0..).map(PolicyId::at).zip(&self.policies)
    }

    pub fn named(&self, name: &str) -> Option<PolicyId> {
        self.index.by_name.get(name).copied()
    }

    pub fn promise(&self, rule: Rule) -> Option<&Promise> {
        self.promises.iter().find(|promise| promise.rule == rule)
    }

    pub fn promises_on(&self) -> impl Iterator<Item = &Promise> + Clone {
        self.promises.iter().filter(|promise| !promise.is_off)
    }

    /// The rules and promises that `[rules]` switches off.
    pub fn all_off(&self) -> impl Iterator<Item = Rule> {
        self.rules_off.iter().chain(self.promises.iter().filter(|promise| promise.is_off).map(|promise| promise.rule))
    }

    pub fn is_off(&self, rule: Rule) -> bool {
        self.rules_off.contains(rule) || self.promise(rule).is_some_and(|promise| promise.is_off)
    }

    /// The built-in rules that give no finding. With no `[policy.NAME]` table, those are all but the rules on reading,
    /// and those that only a flag or a project brings in.
    pub fn silent_rules(&self) -> RuleSet {
        use Rule::{Assumption, DesignDrift, DoubtfulEvent, LeftOut, SpotCheck};
        let needs_no_table = |rule: Rule| {
            rule.is_always_on() || matches!(rule, DoubtfulEvent | Assumption | LeftOut | SpotCheck | DesignDrift)
        };
        let is_silent =
            |&rule: &Rule| self.rules_off.contains(rule) || self.policies.is_empty() && !needs_no_table(rule);
        Rule::ALL.iter().copied().filter(is_silent).collect()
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
            None => self.default_at(event.required(Field::Type), event.mark.time),
        }
    }

    /// Of the policies in force at `time`, the newest with the narrowest `types` entry that covers `data_type`.
    #[inline]
    pub fn default_at(&self, data_type: &str, time: Time) -> Option<PolicyId> {
        self.index.defaults.at(data_type, time)
    }

    /// The same, once every `from` has come.
    pub fn default_for(&self, data_type: &str) -> Option<PolicyId> {
        self.default_at(data_type, Time::MAX)
    }

    /// The same tables, read under another taxonomy.
    pub fn under(&self, taxonomy: &Arc<Taxonomy>) -> Result<PolicyFile, String> {
        let mut file = PolicyFile { taxonomy: taxonomy.clone(), ..self.clone() };
        file.index.defaults = Defaults::default();
        for (id, policy) in self.iter() {
            for entry in policy.types.iter().flat_map(Allowed::names) {
                file.index.defaults.insert(entry, policy.in_force_from(), id);
            }
        }
        file.adopt_taxonomy().map(|()| file)
    }

    /// Gives each term its default policies. With several parents, two may have an equal claim.
    fn adopt_taxonomy(&mut self) -> Result<(), String> {
        let taxonomy = Some(&self.taxonomy).filter(|taxonomy| !taxonomy.is_empty());
        for policy in &mut self.policies {
            for list in policy.lists_of_types_or_purposes() {
                list.taxonomy = taxonomy.cloned();
            }
        }
        self.index.defaults.add_terms(&self.taxonomy).map_err(|clash| {
            let [one, other] =
                clash.claims.map(|(entry, id)| format!("\"{entry}\" of {}", self.policies[id.index()].clause));
            format!("\"{}\" is below both {one} and {other}", clash.term)
        })
    }
}

impl Index<PolicyId> for PolicyFile {
    type Output = Policy;

    #[inline]
    fn index(&self, id: PolicyId) -> &Policy {
        &self.policies[id.index()]
    }
}
