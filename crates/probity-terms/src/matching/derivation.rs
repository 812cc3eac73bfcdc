//! What may be computed from the data, and which results it binds.

use probity_model::Rule;
use probity_model::policy::{Allowed, Derivation, Stated};
use probity_model::text::quoted;

use super::judge::{Judge, stated_at, value_of};
use super::lists::{self, clauses_of};
use super::settings::can_break;
use crate::mismatch::Change;
use crate::write::{self, syntax::strings};

impl Judge<'_> {
    pub fn compare_derivation(&mut self, [preferred, offered]: [&Derivation; 2]) {
        let Derivation { forbidden, into, with, frees, min_group } = preferred;
        // If the preferences need the rule, another mend switches it on.
        let is_checked = !self.files.policy.rules_off.contains(Rule::Derivation)
            || self.asks(Rule::Derivation) && can_break(self.files.preferences, Rule::Derivation);
        let allows_nothing = offered.forbidden.is_some() || offered.into.as_ref().is_some_and(Allowed::is_empty);
        if allows_nothing && is_checked {
            return self.compare_least_group([min_group, &offered.min_group]);
        }
        if let Some(clause) = forbidden.as_ref().filter(|_| self.asks(Rule::Derivation)) {
            let clauses = [Some(clause), offered.into.as_ref().map(|list| &list.clause)];
            let problem = "other data may be computed from it, which the preferences do not allow";
            return self.demand("derive", clauses, problem, Some("false".to_owned()));
        }
        self.compare_list("derive.into", Rule::Derivation, [into, &offered.into]);
        self.compare_list("derive.with", Rule::Derivation, [with, &offered.with]);
        // The order matters if both replace `derive = false`.
        self.compare_least_group([min_group, &offered.min_group]);
        self.compare_freed_results([frees.as_ref(), offered.frees.as_ref()]);
    }

    /// Freeing less is not stricter. A request on a result takes its deadline from the first source that binds it,
    /// so one more bond can bring a later one.
    fn compare_freed_results(&mut self, both: [Option<&Allowed>; 2]) {
        let nothing = Allowed::new([], self.offered.clause.clone());
        let [preferred, offered] = both.map(|list| list.or(Some(&nothing)));
        let problem = match [lists::excess(offered, preferred), lists::excess(preferred, offered)] {
            [freed, _] if !freed.is_empty() => {
                format!("the policy frees {} from its terms, and the preferences do not", quoted(freed))
            }
            [_, bound] if !bound.is_empty() => format!(
                "only the preferences free {}, so an erasure of it could take its deadline from another source in \
                 each file",
                quoted(bound)
            ),
            _ => return,
        };
        self.demand("derive.frees", clauses_of(both), &problem, both[0].map(|list| strings(list.names())));
    }

    /// `derive = false` does not stand in for it, as it does not forbid an `anonymize`.
    fn compare_least_group(&mut self, both: [&Option<Stated<u64>>; 2]) {
        let [Some(least), given] = both.map(value_of) else { return };
        if !self.asks(Rule::SmallGroup) || given.unwrap_or(1) >= least {
            return;
        }
        let edit = match &self.offered.derive.forbidden {
            Some(clause) => {
                let into = Some(Allowed::new([], clause.clone()));
                let table =
                    write::derivation(&Derivation { into, min_group: both[0].clone(), ..Derivation::default() });
                self.edit(&["derive"], Change::Set(table.unwrap_or_default()))
            }
            None => self.edit(&["derive", "min_group"], Change::Set(least.to_string())),
        };
        let problem = format!("the data may be anonymised in a group of fewer than {least} people");
        self.report("derive.min_group", stated_at(both), &problem, vec![edit]);
    }
}
