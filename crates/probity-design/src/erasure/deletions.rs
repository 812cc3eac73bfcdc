//! The `deletes` statements, found by the copy that they remove.

use foldhash::HashMap;
use probity_model::Period;
use probity_model::policy::Taxonomy;

use super::requests::Requests;
use crate::design::{Deed, Design, Trigger};
use crate::ids::{ActivityId, EntityId, NameId};

/// How long something lasts once a clock has started.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lifetime {
    Within(Period),
    Eventually,
    Forever,
}

impl Lifetime {
    /// Orders lifetimes, with a month as 30 days, a year as 365, and five business days as a week.
    pub fn length(self) -> i128 {
        match self {
            Lifetime::Within(period) => period.nominal_length(),
            Lifetime::Eventually => i128::MAX - 1,
            Lifetime::Forever => i128::MAX,
        }
    }

    pub fn shorter(self, other: Lifetime) -> Lifetime {
        if other.length() < self.length() { other } else { self }
    }

    pub fn longer(self, other: Lifetime) -> Lifetime {
        if other.length() > self.length() { other } else { self }
    }
}

/// What starts the clock.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Occasion {
    pub trigger: Trigger,
    /// Whether a deletion on collection counts too. Its clock started earlier, so it is done no later.
    pub counts_expiry: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Deletion {
    pub activity: ActivityId,
    pub actor: EntityId,
    pub lifetime: Lifetime,
    pub trigger: Trigger,
}

pub(crate) struct Deletions<'a> {
    pub design: &'a Design,
    pub requests: Requests<'a>,
    pub can_unregister: bool,
    by_copy: HashMap<(NameId, EntityId), Vec<Deletion>>,
}

impl<'a> Deletions<'a> {
    pub fn new(design: &'a Design, taxonomy: &'a Taxonomy) -> Deletions<'a> {
        let (mut by_copy, mut can_unregister) = (HashMap::<_, Vec<_>>::default(), false);
        for (activity, statement) in design.activities() {
            match statement.deed {
                Deed::Deletes { name, place, within, trigger } => {
                    let lifetime = within.map_or(Lifetime::Eventually, Lifetime::Within);
                    let deletion = Deletion { activity, actor: statement.actor, lifetime, trigger };
                    by_copy.entry((name, place)).or_default().push(deletion);
                }
                Deed::Unregisters if design.entities.is_subject(statement.actor) => can_unregister = true,
                _ => {}
            }
        }
        Deletions { design, requests: Requests::new(design, taxonomy), can_unregister, by_copy }
    }

    /// Those of the name from the place, or from a whole of the place.
    pub fn of_copy(&self, name: NameId, place: EntityId) -> impl Iterator<Item = Deletion> {
        let wholes = self.design.entities.upwards(place);
        wholes.filter_map(move |place| self.by_copy.get(&(name, place))).flatten().copied()
    }

    /// How long a copy lasts, by the deletions that the occasion sets off.
    pub fn lifetime(
        &self,
        name: NameId,
        place: EntityId,
        occasion: Occasion,
        is_asked: impl Fn(EntityId) -> bool,
    ) -> Lifetime {
        self.set_off(name, place, occasion, is_asked).map(|it| it.lifetime).fold(Lifetime::Forever, Lifetime::shorter)
    }

    /// The deletions of a copy that the occasion sets off. `is_asked` says whom a request reaches.
    pub fn set_off(
        &self,
        name: NameId,
        place: EntityId,
        occasion: Occasion,
        is_asked: impl Fn(EntityId) -> bool,
    ) -> impl Iterator<Item = Deletion> {
        let is_set_off = move |deletion: &Deletion| match deletion.trigger {
            Trigger::Collection => occasion.counts_expiry || occasion.trigger == Trigger::Collection,
            Trigger::Request => occasion.trigger == Trigger::Request && is_asked(deletion.actor),
            Trigger::Unregister => occasion.trigger == Trigger::Unregister && self.can_unregister,
        };
        self.of_copy(name, place).filter(is_set_off)
    }
}
