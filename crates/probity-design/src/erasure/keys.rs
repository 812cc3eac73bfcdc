//! Deleting every copy of a key erases what only that key opens.
//!
//! The copies of all keys are pooled, whoever has them, and handed to one [`Knowledge`] from the longest-lived to
//! the shortest. A key lasts as long as the copy that first lets it be had, so wrapped and derived keys need no
//! rule of their own.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::deletions::{Deletions, Lifetime, Occasion};
use crate::deduction::{Grant, Grants, Knowledge, Means};
use crate::design::{Deed, Design, Fact, Trigger};
use crate::ids::{EntityId, IndexSet, NameId, TermId, TypeId};

/// How long each key lasts after one occasion. There may be hundreds of these tables, so each is kept small.
#[derive(Default)]
struct KeyLifetimes {
    distinct: Vec<Lifetime>,
    /// Positions in `distinct`.
    of_key: HashMap<Fact, u32>,
}

impl KeyLifetimes {
    fn get(&self, key: Fact) -> Option<Lifetime> {
        self.of_key.get(&key).map(|&position| self.distinct[position as usize])
    }
}

/// For each name that has been asked about, how long each type in it can be read.
type ContentLifetimes = HashMap<NameId, HashMap<TypeId, Lifetime>>;

/// An occasion, and those deleters of keys whom the request reaches.
type Circumstances = (Occasion, Vec<EntityId>);

pub(crate) struct Erasure<'a> {
    pub deletions: Deletions<'a>,
    /// Some keys go within business days and others within other units, so which goes last depends on the date.
    pub mixes_units: bool,
    /// The wholes that delete some key, or something that yields one.
    key_deleters: IndexSet<EntityId>,
    /// The copies of such things that outlast their use, and whether a deletion can reach each.
    key_copies: Vec<(Grant, bool)>,
    known: RefCell<HashMap<Circumstances, (KeyLifetimes, ContentLifetimes)>>,
}

impl<'a> Erasure<'a> {
    pub fn new(deletions: Deletions<'a>, grants: &Grants<'_>, is_place: &[bool]) -> Erasure<'a> {
        let (design, yields_key) = (deletions.design, key_material(deletions.design));
        let is_key = |name: NameId| yields_key[design.term_of[name]];
        let (mut key_deleters, mut units) = (IndexSet::default(), HashSet::default());
        for activity in &design.activities {
            if let Deed::Deletes { name, within, .. } = activity.deed
                && is_key(name)
            {
                units.extend(within.map(|delay| delay.business_days() > 0));
                key_deleters.insert(design.entities.outermost(activity.actor));
            }
        }
        let key_copies = if key_deleters.is_empty() { Vec::new() } else { lasting_copies(grants, is_place, is_key) };
        Erasure { deletions, mixes_units: units.len() > 1, key_deleters, key_copies, known: RefCell::default() }
    }

    pub fn deletes_keys(&self) -> bool {
        !self.key_deleters.is_empty()
    }

    /// How long the type can still be read in the copy of `name` at `place`.
    pub fn lifetime(&self, name: NameId, place: EntityId, data_type: TypeId, occasion: Occasion) -> Lifetime {
        let is_asked = |deleter| self.deletions.requests.reaches(data_type, deleter);
        self.deletions
            .lifetime(name, place, occasion, is_asked)
            .shorter(self.by_keys(name, data_type, occasion, is_asked))
    }

    /// Whether anything in the design ever takes the type out of that copy, even a request about other data.
    pub fn ever_goes(&self, name: NameId, place: EntityId, data_type: TypeId) -> bool {
        Trigger::ALL.into_iter().map(|trigger| Occasion { trigger, counts_expiry: false }).any(|occasion| {
            self.deletions.lifetime(name, place, occasion, |_| true) != Lifetime::Forever
                || self.by_keys(name, data_type, occasion, |_| true) != Lifetime::Forever
        })
    }

    /// How long some key is left that opens `name` as far as the type. `is_asked` says whom a request reaches.
    pub fn by_keys(
        &self,
        name: NameId,
        data_type: TypeId,
        occasion: Occasion,
        is_asked: impl Fn(EntityId) -> bool,
    ) -> Lifetime {
        if !self.deletes_keys() {
            return Lifetime::Forever;
        }
        let asked = self
            .key_deleters
            .iter()
            .copied()
            .filter(|&it| occasion.trigger == Trigger::Request && is_asked(it))
            .collect();
        let mut known = self.known.borrow_mut();
        let (keys, contents) = known
            .entry((occasion, asked))
            .or_insert_with_key(|(_, asked)| (self.key_lifetimes(occasion, asked), HashMap::default()));
        let contents = contents.entry(name).or_insert_with(|| content_lifetimes(self.deletions.design, name, keys));
        // What nobody could open in the first place has not been erased.
        contents.get(&data_type).copied().unwrap_or(Lifetime::Forever)
    }

    fn key_lifetimes(&self, occasion: Occasion, asked: &[EntityId]) -> KeyLifetimes {
        let (deletions, design) = (&self.deletions, self.deletions.design);
        let mut copies = Vec::new();
        for &(grant, is_deletable) in &self.key_copies {
            // The request may name the data, or the key itself.
            let is_asked = |deleter| {
                asked.contains(&design.entities.outermost(deleter))
                    || deletions.requests.reaches(design.type_of[grant.name], deleter)
            };
            copies.push(match is_deletable {
                true => (deletions.lifetime(grant.name, grant.holder, occasion, is_asked), grant),
                false => (Lifetime::Forever, grant),
            });
        }
        copies.sort_by_key(|(lifetime, _)| Reverse(lifetime.length()));
        let mut knowledge = Knowledge::empty(design, design.entities.controller);
        for (id, _) in design.activities().filter(|(_, it)| matches!(it.deed, Deed::CanCompute(_))) {
            knowledge.give_ability(id);
        }
        let wanted: IndexSet<_> = keys(design).collect();
        for &key in &wanted {
            knowledge.want(key);
        }
        let (mut lifetimes, mut facts_seen) = (KeyLifetimes::default(), 0);
        for (position, equals) in (0..).zip(copies.chunk_by(|one, other| one.0 == other.0)) {
            lifetimes.distinct.push(equals[0].0);
            for &(_, grant) in equals {
                knowledge.give(grant);
            }
            while knowledge.learn().is_some() {}
            for fact in knowledge.facts_after(facts_seen) {
                facts_seen += 1;
                if wanted.contains(&fact) {
                    lifetimes.of_key.insert(fact, position);
                }
            }
        }
        lifetimes
    }
}

fn keys(design: &Design) -> impl Iterator<Item = Fact> {
    design.terms.ids().flat_map(|term| design.openings.of(term)).flat_map(|opening| opening.keys.iter().copied())
}

/// For each term, whether it is a key, goes into one, or has such a thing inside.
fn key_material(design: &Design) -> Vec<bool> {
    let terms: Vec<_> = design.terms.ids().collect();
    let mut is_material = vec![false; terms.len()];
    for key in keys(design) {
        is_material[key.term()] = true;
    }
    // A term's arguments come before it.
    for &term in terms.iter().rev() {
        for &argument in design.terms.arguments(term) {
            is_material[argument] |= is_material[term];
        }
    }
    for &term in &terms {
        is_material[term] |= design.openings.contents(term).any(|content| is_material[content]);
    }
    is_material
}

/// Inside the controller, a copy lasts where it is stored or owned. Anyone else keeps whatever it has had.
fn lasting_copies(grants: &Grants<'_>, is_place: &[bool], is_key: impl Fn(NameId) -> bool) -> Vec<(Grant, bool)> {
    let entities = &grants.design.entities;
    let is_stored = |grant: &Grant| grant.means.is_arrival() && is_place[usize::from(grant.holder)];
    let mut copies = Vec::new();
    for root in entities.roots() {
        let had: Vec<_> = grants.pooled(root).into_iter().filter(|grant| is_key(grant.name)).collect();
        // A whole that stores a key in one of its parts has no other copy than that.
        let mut stored_within = HashSet::default();
        for grant in had.iter().filter(|grant| is_stored(grant)) {
            stored_within.extend(entities.upwards(grant.holder).map(|whole| (grant.name, whole)));
        }
        for grant in had {
            let is_kept = root != entities.controller || grant.means == Means::Owned;
            if entities.is_attacker(root) {
                copies.push((grant, false));
            } else if is_stored(&grant) || is_kept && !stored_within.contains(&(grant.name, grant.holder)) {
                copies.push((grant, true));
            }
        }
    }
    copies
}

/// Each type in `name` lasts as long as its longest-lived way in, and a way as long as its shortest-lived key.
fn content_lifetimes(design: &Design, name: NameId, keys: &KeyLifetimes) -> HashMap<TypeId, Lifetime> {
    let mut lifetimes = HashMap::<TypeId, Lifetime>::default();
    // A part has a smaller id than its term, so each term is settled before it is opened.
    let mut unopened = BTreeMap::<TermId, Lifetime>::from([(design.term_of[name], Lifetime::Forever)]);
    while let Some((term, lifetime)) = unopened.pop_last() {
        for data_type in design.types_of(term) {
            let longest = lifetimes.entry(data_type).or_insert(lifetime);
            *longest = longest.longer(lifetime);
        }
        let mut ways = Vec::new();
        for opening in design.openings.of(term) {
            if let Some(way) = opening.keys.iter().try_fold(lifetime, |way, key| Some(way.shorter(keys.get(*key)?))) {
                ways.push((opening.content, way));
            }
        }
        // The design does not say where the key is, so it does not show it being deleted.
        if ways.is_empty() {
            ways.extend(design.openings.contents(term).map(|content| (content, lifetime)));
        }
        for (content, way) in ways {
            let longest = unopened.entry(content).or_insert(way);
            *longest = longest.longer(way);
        }
    }
    lifetimes
}
