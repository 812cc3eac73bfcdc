//! Consents, declarations, registrations and requests, found by the type that they speak of.

use std::cell::OnceCell;

use foldhash::{HashMap, HashSet};

use super::Case;
use crate::design::{Activity, Deed, Purposes};
use crate::ids::{EntityId, IndexSet, TypeId};

pub(super) struct Statements<'a> {
    case: &'a Case<'a>,
    by_type: HashMap<TypeId, Vec<&'a Activity>>,
    reached: Vec<OnceCell<HashSet<EntityId>>>,
    /// As in a log, the subject's services are one set, whichever types each came with.
    pub services: IndexSet<&'a Purposes>,
    pub can_unregister: bool,
}

impl<'a> Statements<'a> {
    pub fn new(case: &'a Case<'a>) -> Statements<'a> {
        let is_subject = |id| case.design.entities.is_subject(id);
        let (mut by_type, mut can_unregister) = (HashMap::<_, Vec<_>>::default(), false);
        let mut services = IndexSet::default();
        for activity in &case.design.activities {
            if let Deed::Registers { purposes, .. } = &activity.deed {
                services.extend(is_subject(activity.actor).then_some(purposes));
            }
            let name = match activity.deed {
                Deed::Consents { name, .. } | Deed::Registers { name, .. } if is_subject(activity.actor) => name,
                Deed::Declares { name, to, .. } if is_subject(to) && !is_subject(activity.actor) => name,
                Deed::Requests { name, .. } => name,
                Deed::Unregisters => {
                    can_unregister |= is_subject(activity.actor);
                    continue;
                }
                _ => continue,
            };
            case.design.concerns[name]
                .iter()
                .for_each(|&data_type| by_type.entry(data_type).or_default().push(activity));
        }
        let reached = vec![OnceCell::new(); case.design.types.count()];
        Statements { case, by_type, reached, services, can_unregister }
    }

    /// Those on the type, or on one that covers it.
    pub fn on(&self, data_type: TypeId) -> impl Iterator<Item = &'a Activity> {
        let types = &self.case.design.types;
        let covering = self.case.file.taxonomy.ancestors(&types[data_type]).filter_map(|name| types.find(name));
        covering.filter_map(|id| self.by_type.get(&id)).flatten().copied()
    }

    /// Whether a chain of requests to delete the type leads from the subject to the whole of `deleter`.
    pub fn request_reaches(&self, data_type: TypeId, deleter: EntityId) -> bool {
        let entities = &self.case.design.entities;
        let is_direct = |request: &Activity| {
            matches!(request.deed, Deed::Requests { from, .. }
                if entities.is_subject(request.actor) && entities.outermost(from) == entities.outermost(deleter))
        };
        self.on(data_type).any(is_direct)
            || self.reached[data_type]
                .get_or_init(|| self.follow_requests(data_type))
                .contains(&entities.outermost(deleter))
    }

    fn follow_requests(&self, data_type: TypeId) -> HashSet<EntityId> {
        let entities = &self.case.design.entities;
        let (mut onward, mut pending) = (HashMap::<_, Vec<_>>::default(), Vec::new());
        for request in self.on(data_type) {
            if let Deed::Requests { from, .. } = request.deed {
                let sender = entities.outermost(request.actor);
                onward.entry(sender).or_default().push(entities.outermost(from));
                pending.extend(entities.is_subject(sender).then_some(sender));
            }
        }
        let mut reached = HashSet::default();
        while let Some(entity) = pending.pop() {
            reached.insert(entity);
            pending.extend(onward.remove(&entity).unwrap_or_default());
        }
        reached
    }
}
