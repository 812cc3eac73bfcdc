//! What one statement says that an entity does.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use probity_model::policy::{Horizon, doubtful_minutes};
use probity_model::{Period, Stage, TextFile};

use crate::ids::{EntityId, NameId};
use crate::site::Site;

pub(crate) type Purposes = Arc<[String]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Receives,
    Collects,
    Stores,
    Forwards,
}

#[derive(Clone)]
pub(crate) struct Transfer {
    pub verb: Verb,
    pub name: NameId,
    pub from: EntityId,
    pub to: EntityId,
    pub purposes: Purposes,
    pub is_private: bool,
}

impl Transfer {
    /// What an entity stores in itself crosses no channel.
    pub fn is_overheard(&self) -> bool {
        !self.is_private && self.from != self.to
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Consent {
    pub stage: Stage,
    pub purposes: Purposes,
    /// An empty list limits nothing.
    pub by: Arc<[EntityId]>,
    pub to: Arc<[EntityId]>,
}

impl Hash for Consent {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.stage as u8, &self.purposes, &self.by, &self.to).hash(state);
    }
}

/// What starts the clock of a deletion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trigger {
    Request,
    Unregister,
    Collection,
}

impl Trigger {
    pub const ALL: [Trigger; 3] = [Trigger::Request, Trigger::Unregister, Trigger::Collection];
    pub const NAMES: [&str; 3] = ["request", "unregister", "collection"];

    pub fn name(self) -> &'static str {
        Trigger::NAMES[self as usize]
    }
}

pub(crate) struct Computation {
    pub name: NameId,
    pub inputs: Vec<NameId>,
    /// Empty if the design does not say.
    pub purposes: Purposes,
}

pub(crate) enum Deed {
    Owns(NameId),
    Computes(Computation),
    CanCompute(Computation),
    Transfers(Transfer),
    Uses {
        name: NameId,
        purposes: Purposes,
    },
    Reviews {
        name: NameId,
        place: EntityId,
        every: Period,
    },
    Consents {
        name: NameId,
        consent: Consent,
    },
    Declares {
        name: NameId,
        stage: Stage,
        to: EntityId,
    },
    Registers {
        name: NameId,
        purposes: Purposes,
    },
    Unregisters,
    Requests {
        name: NameId,
        from: EntityId,
    },
    /// With no delay, it deletes eventually.
    Deletes {
        name: NameId,
        place: EntityId,
        within: Option<Period>,
        trigger: Trigger,
    },
}

impl Deed {
    pub fn computation(&self) -> Option<&Computation> {
        match self {
            Deed::Computes(computation) | Deed::CanCompute(computation) => Some(computation),
            _ => None,
        }
    }

    /// The data that it is about.
    pub fn name(&self) -> Option<NameId> {
        match *self {
            Deed::Unregisters => None,
            Deed::Owns(name)
            | Deed::CanCompute(Computation { name, .. })
            | Deed::Transfers(Transfer { name, .. })
            | Deed::Computes(Computation { name, .. })
            | Deed::Uses { name, .. }
            | Deed::Reviews { name, .. }
            | Deed::Consents { name, .. }
            | Deed::Declares { name, .. }
            | Deed::Registers { name, .. }
            | Deed::Requests { name, .. }
            | Deed::Deletes { name, .. } => Some(name),
        }
    }
}

/// A statement, for one name and one place or recipient of those that it lists.
pub(crate) struct Activity {
    pub site: Site,
    pub actor: EntityId,
    pub deed: Deed,
}

impl Activity {
    pub(super) fn doubtful_minutes(&self, sources: &[TextFile]) -> Option<String> {
        let (keyword, horizon) = match self.deed {
            Deed::Reviews { .. } => ("every", Horizon::Years),
            Deed::Deletes { within: Some(_), trigger: Trigger::Request, .. } => ("within", Horizon::Months),
            Deed::Deletes { within: Some(_), .. } => ("within", Horizon::Years),
            _ => return None,
        };
        let words: Vec<_> = self.site.text(sources).split_whitespace().collect();
        let after_keyword = words.rsplit(|&word| word == keyword).next()?;
        doubtful_minutes(&after_keyword.split(|&word| word == "on").next()?.join(" "), horizon)
    }
}
