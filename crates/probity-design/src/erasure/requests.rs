//! How far a request to delete travels.

use std::cell::{OnceCell, RefCell};

use foldhash::{HashMap, HashSet};
use probity_model::policy::Taxonomy;

use crate::design::{Deed, Design};
use crate::ids::{EntityId, TypeId};

/// For each type, pairs of a sender and a recipient, both outermost entities.
type Routes = HashMap<TypeId, HashSet<(EntityId, EntityId)>>;

pub(crate) struct Requests<'a> {
    design: &'a Design,
    taxonomy: &'a Taxonomy,
    requests: Routes,
    /// Deletions from another's place. Whoever does that has told it to delete.
    remote_deletions: Routes,
    from_subject: Vec<OnceCell<HashSet<EntityId>>>,
    from_others: RefCell<HashMap<(TypeId, EntityId), HashSet<EntityId>>>,
}

impl<'a> Requests<'a> {
    pub fn new(design: &'a Design, taxonomy: &'a Taxonomy) -> Requests<'a> {
        let (mut requests, mut remote_deletions) = (Routes::default(), Routes::default());
        for activity in &design.activities {
            let (routes, name, to) = match activity.deed {
                Deed::Requests { name, from } => (&mut requests, name, from),
                Deed::Deletes { name, place, .. } => (&mut remote_deletions, name, place),
                _ => continue,
            };
            let route = (design.entities.outermost(activity.actor), design.entities.outermost(to));
            for &data_type in &design.concerns[name] {
                routes.entry(data_type).or_default().insert(route);
            }
        }
        let from_subject = vec![OnceCell::new(); design.types.count()];
        Requests { design, taxonomy, requests, remote_deletions, from_subject, from_others: RefCell::default() }
    }

    /// Whether a chain of requests to delete the type leads from the subject to the whole of `entity`.
    pub fn reaches(&self, data_type: TypeId, entity: EntityId) -> bool {
        let entities = &self.design.entities;
        let reached = self.from_subject[data_type].get_or_init(|| {
            let senders = self.routes(&self.requests, data_type).map(|(sender, _)| sender);
            follow(senders.filter(|&it| entities.is_subject(it)).collect(), self.routes(&self.requests, data_type))
        });
        reached.contains(&entities.outermost(entity))
    }

    /// Whether the controller, or else the sender of the type, tells its recipient to delete it.
    pub fn is_told(&self, data_type: TypeId, sender: EntityId, recipient: EntityId) -> bool {
        let (entities, mut known) = (&self.design.entities, self.from_others.borrow_mut());
        let sender = entities.outermost(sender);
        let told = known.entry((data_type, sender)).or_insert_with(|| {
            let routes = self.routes(&self.requests, data_type).chain(self.routes(&self.remote_deletions, data_type));
            follow(vec![entities.controller, sender], routes)
        });
        told.contains(&entities.outermost(recipient))
    }

    /// Those of the type, and of each that covers it.
    fn routes(&self, routes: &Routes, data_type: TypeId) -> impl Iterator<Item = (EntityId, EntityId)> {
        let types = &self.design.types;
        let covering = self.taxonomy.ancestors(&types[data_type]).filter_map(|name| types.find(name));
        covering.filter_map(|wide| routes.get(&wide)).flatten().copied()
    }
}

fn follow(mut pending: Vec<EntityId>, routes: impl Iterator<Item = (EntityId, EntityId)>) -> HashSet<EntityId> {
    let mut onward = HashMap::<_, Vec<_>>::default();
    for (sender, recipient) in routes {
        onward.entry(sender).or_default().push(recipient);
    }
    let mut reached = HashSet::default();
    while let Some(entity) = pending.pop() {
        reached.insert(entity);
        pending.extend(onward.remove(&entity).unwrap_or_default());
    }
    reached
}
