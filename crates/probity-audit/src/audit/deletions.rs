//! Lets an audit's owner keep its record of deletions, which grows with the log.
//!
//! A use of data that is not held cites the deletion, if there was one. That changes its wording and not its
//! verdict, so it can wait. In a partial log it changes the verdict, and the audit keeps the record itself.

use super::Audit;
use crate::rules::untracked_data;
use crate::state::{Deletion, Deletions};

impl Audit {
    /// Call it before the first event, then [`Audit::take_deletions`] now and again, and
    /// [`Audit::cite_deletions`] before findings are asked for.
    pub fn hand_out_deletions(&mut self) {
        if !self.options.is_partial() && matches!(self.core.state.deletions, Deletions::Indexed(_)) {
            self.core.state.deletions = Deletions::HandedOut(Vec::new());
        }
    }

    pub fn hands_out_deletions(&self) -> bool {
        matches!(self.core.state.deletions, Deletions::HandedOut(_))
    }

    /// Those since the last call, in order.
    pub fn take_deletions(&mut self) -> impl Iterator<Item = Deletion> {
        let waiting = match &mut self.core.state.deletions {
            Deletions::HandedOut(waiting) => Some(waiting.drain(..)),
            Deletions::Indexed(_) | Deletions::Unneeded => None,
        };
        waiting.into_iter().flatten()
    }

    /// Completes the findings that await a deletion, from `all` that were taken. It reads only as many as it needs.
    pub fn cite_deletions(&mut self, all: impl Iterator<Item = Deletion>) {
        let findings = &mut self.core.findings;
        untracked_data::cite_deletions(&mut findings.awaiting_deletions, &mut findings.packer, all);
        findings.stop_awaiting();
    }

    /// Takes back `all` that were taken, and keeps the record itself from now on.
    pub fn take_back_deletions(&mut self, all: impl Iterator<Item = Deletion>) {
        self.core.state.deletions = Deletions::Indexed(all.collect());
    }
}
