//! Who takes part, and who is part of whom.

use probity_model::policy::Allowed;

use crate::ids::{EntityId, IndexSet, Symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Subject,
    Controller,
    Party,
    Attacker,
}

impl Role {
    pub fn name(self) -> &'static str {
        ["subject", "controller", "party", "attacker"][self as usize]
    }
}

/// A forest of wholes and parts. An attacker or a coalition may also include entities of other trees.
pub(crate) struct Entities {
    pub names: Symbols<EntityId>,
    /// Of the entities proper. The coalitions take the ids after theirs.
    pub count: usize,
    pub controller: EntityId,
    pub roles: Vec<Role>,
    pub wholes: Vec<Option<EntityId>>,
    pub outermost: Vec<EntityId>,
    pub included: Vec<Vec<EntityId>>,
}

impl Entities {
    pub fn add_coalition(&mut self, name: &str, members: Vec<EntityId>) {
        self.outermost.push(self.names.intern(name));
        self.roles.push(Role::Party);
        self.wholes.push(None);
        self.included.push(members);
    }

    pub fn is_coalition(&self, id: EntityId) -> bool {
        usize::from(id) >= self.count
    }

    pub fn is_controller(&self, id: EntityId) -> bool {
        self.roles[id] == Role::Controller
    }

    /// The role of its outermost whole.
    pub fn role(&self, id: EntityId) -> Role {
        self.roles[id]
    }

    pub fn is_subject(&self, id: EntityId) -> bool {
        self.roles[id] == Role::Subject
    }

    pub fn whole(&self, id: EntityId) -> Option<EntityId> {
        self.wholes[id]
    }

    pub fn outermost(&self, id: EntityId) -> EntityId {
        self.outermost[id]
    }

    pub fn roots(&self) -> impl Iterator<Item = EntityId> + Clone {
        self.names.ids().take(self.count).filter(|&id| self.wholes[id].is_none())
    }

    pub fn is_attacker(&self, id: EntityId) -> bool {
        self.roles[id] == Role::Attacker && self.wholes[id].is_none()
    }

    /// The entity, then each whole that it is in.
    pub fn upwards(&self, id: EntityId) -> impl Iterator<Item = EntityId> {
        std::iter::successors(Some(id), |&id| self.wholes[id])
    }

    pub fn is_within(&self, part: EntityId, whole: EntityId) -> bool {
        self.upwards(part).any(|id| id == whole)
    }

    /// Whether a policy's list covers the entity, which acts as its whole.
    pub fn is_listed(&self, id: EntityId, list: &Allowed) -> bool {
        self.upwards(id).any(|id| list.covers(&self.names[id]))
    }

    /// The entity and all that it includes, at any depth.
    pub fn members(&self, id: EntityId) -> IndexSet<EntityId> {
        let (mut members, mut next) = (IndexSet::from_iter([id]), 0);
        while let Some(&member) = members.get_index(next) {
            members.extend(self.included[member].iter().copied());
            next += 1;
        }
        members
    }

    /// What its own `includes` statements name.
    pub fn included(&self, id: EntityId) -> &[EntityId] {
        &self.included[id]
    }
}
