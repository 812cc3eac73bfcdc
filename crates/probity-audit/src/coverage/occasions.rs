//! What has happened so far under each policy.

use crate::state::Request;
use std::collections::BTreeSet;

use probity_model::{Clause, Kind, PolicyFile, PolicyId, Stage};
use serde::{Deserialize, Serialize};

use crate::rules::Act;

/// Something that happens to data and puts clauses of its policy to the test.
#[derive(Clone, Copy)]
pub(crate) enum Occasion {
    Collected,
    /// Collected or derived.
    Held,
    Used,
    Stored,
    Forwarded,
    Requested,
    Unregistered,
    UsedAfterErasure,
    LeftRecipients,
    Deleted,
    KeptCopies,
    /// It was a source of a `derive`, or bound one.
    Derived,
    AnonymisedWhole,
}

impl Occasion {
    pub fn of_request(kind: Request) -> Occasion {
        if kind == Request::Unregister { Occasion::Unregistered } else { Occasion::Requested }
    }
}

const _: () = assert!(Kind::ALL.len() < u64::BITS as usize, "`Coverage::kinds` has a bit for each kind");

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Coverage {
    /// By policy, a bit for each [`Occasion`].
    occasions: Vec<u16>,
    kinds: u64,
    /// Those that a finding cites, or that a monitor says were put to the test.
    pub clauses: BTreeSet<Clause>,
}

impl Coverage {
    pub fn new(file: &PolicyFile) -> Coverage {
        Coverage { occasions: vec![0; file.policies.len()], ..Coverage::default() }
    }

    #[inline]
    pub fn see(&mut self, kind: Kind) {
        self.kinds |= 1 << kind.index();
    }

    pub fn saw(&self, kind: Kind) -> bool {
        self.kinds >> kind.index() & 1 == 1
    }

    #[inline]
    pub fn note(&mut self, policy: Option<PolicyId>, occasion: Occasion) {
        if let Some(policy) = policy {
            self.occasions[policy.index()] |= 1 << occasion as u8;
        }
    }

    pub fn has(&self, policy: PolicyId, occasion: Occasion) -> bool {
        self.occasions[policy.index()] >> occasion as u8 & 1 == 1
    }

    #[inline(always)]
    pub fn note_act(&mut self, act: &Act<'_>) {
        let occasion = match act.stage {
            Stage::Use => Occasion::Used,
            Stage::Forward => Occasion::Forwarded,
            Stage::Collect => Occasion::Held,
            _ => Occasion::Stored,
        };
        self.note(act.policy_id, occasion);
        if act.stage == Stage::Collect {
            self.note(act.policy_id.filter(|_| act.event.kind == Kind::Collect), Occasion::Collected);
            self.note(act.policy_id.filter(|_| act.place.is_some()), Occasion::Stored);
        } else if let Some(erased) = act.erasure().filter(|_| act.is_use_or_forward()) {
            self.note(erased.policy, Occasion::UsedAfterErasure);
        }
    }

    /// Adds what happened to other subjects.
    pub fn absorb(&mut self, other: Coverage) {
        self.occasions.resize(self.occasions.len().max(other.occasions.len()), 0);
        for (ours, theirs) in self.occasions.iter_mut().zip(other.occasions) {
            *ours |= theirs;
        }
        self.kinds |= other.kinds;
        self.clauses.extend(other.clauses);
    }
}
