//! Which parts of one pair of tables are compared.

use probity_model::{Policy, Rule};

use super::judge::Judge;
use super::obligations::Answers;
use crate::mismatch::Change;

impl Judge<'_> {
    pub fn compare_tables(&mut self) -> Answers {
        // The name, the types and `from` have paired the tables, and `forbidden` is part of `may_hold`.
        let Policy {
            name: _,
            clause: _,
            types: _,
            from: _,
            forbidden: _,
            holders,
            declare,
            collect,
            usage,
            forward,
            store,
            requests,
            delete,
            obligations,
            derive,
        } = self.preferred;
        let offered = self.offered;
        // Data that is never held needs no other promise.
        if self.may_hold() {
            self.compare_collection([collect, &offered.collect], [declare, &offered.declare].map(Option::as_ref));
            self.compare_use([usage, &offered.usage]);
            self.compare_forwarding([forward, &offered.forward]);
            self.compare_storage([store, &offered.store]);
            self.compare_list("holders", Rule::Privacy, [holders, &offered.holders]);
            self.compare_requests([requests, &offered.requests]);
            self.compare_deletion([delete, &offered.delete]);
            self.compare_derivation([derive, &offered.derive]);
        } else if offered.forbidden.is_none() {
            self.forbid_everything();
        }
        if self.asks(Rule::Obligation) {
            self.compare_obligations([obligations, &offered.obligations])
        } else {
            Answers::new()
        }
    }

    fn forbid_everything(&mut self) {
        let removals = ["collect", "use", "store", "forward"].map(|stage| self.edit(&[stage], Change::Remove));
        let mend = [self.edit(&["forbidden"], Change::Set("true".to_owned()))].into_iter().chain(removals).collect();
        let clauses = self.both(|table| table.forbidden.as_ref());
        self.report("forbidden", clauses, "the preferences forbid all handling of this data", mend);
    }
}
