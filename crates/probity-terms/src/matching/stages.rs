//! Collecting, using, storing and forwarding.

use crate::mismatch::Change;
use probity_model::name::{EVERYTHING, covers};
use probity_model::policy::{Allowed, Review, Stated, Storage, Terms};
use probity_model::text::{listed, quoted};
use probity_model::{Clause, Rule, Stage};

use super::judge::Judge;
use super::lengths::divides;
use super::lists::{self, clauses_of, widening};
use crate::write::{self, syntax::strings};

impl Judge<'_> {
    pub fn compare_collection(
        &mut self,
        [preferred, offered]: [&Terms; 2],
        declared: [Option<&Stated<Vec<Stage>>>; 2],
    ) {
        let Terms { forbidden, purposes, parties: _, optional_parties: _, contexts: _, consent, minimal } = preferred;
        self.compare_prohibition(Stage::Collect, [forbidden, &offered.forbidden]);
        if forbidden.is_none() && offered.forbidden.is_none() {
            self.compare_list("collect.purposes", Rule::CollectPurpose, [purposes, &offered.purposes]);
            self.compare_consent(Stage::Collect, Rule::CollectConsent, [consent, &offered.consent]);
            if self.asks(Rule::Minimisation) {
                self.require_promise("collect.minimal", [minimal, &offered.minimal]);
            }
            self.compare_declarations(declared);
        }
    }

    pub fn compare_use(&mut self, [preferred, offered]: [&Terms; 2]) {
        let Terms { forbidden, purposes, parties, optional_parties: _, contexts, consent, minimal: _ } = preferred;
        self.compare_prohibition(Stage::Use, [forbidden, &offered.forbidden]);
        if forbidden.is_none() && offered.forbidden.is_none() {
            self.compare_list("use.purposes", Rule::UsePurpose, [purposes, &offered.purposes]);
            self.compare_consent(Stage::Use, Rule::UseConsent, [consent, &offered.consent]);
            self.compare_list("use.contexts", Rule::UseContext, [contexts, &offered.contexts]);
            self.compare_actors([parties.as_ref(), offered.parties.as_ref()]);
        }
    }

    pub fn compare_forwarding(&mut self, [preferred, offered]: [&Terms; 2]) {
        let Terms { forbidden, purposes, parties, optional_parties: _, contexts: _, consent, minimal: _ } = preferred;
        self.compare_prohibition(Stage::Forward, [forbidden, &offered.forbidden]);
        if forbidden.is_none() && offered.forbidden.is_none() {
            self.compare_list("forward.purposes", Rule::ForwardPurpose, [purposes, &offered.purposes]);
            self.compare_consent(Stage::Forward, Rule::ForwardConsent, [consent, &offered.consent]);
            if offered.optional_parties.is_none() {
                self.compare_list("forward.to", Rule::ForwardRecipient, [parties, &offered.parties]);
            } else {
                self.compare_both_lists_of_recipients(parties.as_ref(), offered);
            }
        }
    }

    /// `forward.to` and `forward.may` allow the same, so both are held to the one preferred list.
    fn compare_both_lists_of_recipients(&mut self, preferred: Option<&Allowed>, offered: &Terms) {
        let both = [preferred, offered.parties.as_ref()];
        let Some(problem) = widening(both).filter(|_| self.asks(Rule::ForwardRecipient)) else { return };
        let is_optional =
            |name: &&str| !offered.requires(name) && lists::covers(offered.optional_parties.as_ref(), name);
        let (may, to): (Vec<_>, Vec<_>) = lists::common(both[1], preferred).into_iter().partition(is_optional);
        let edit = |key, names| self.edit(&["forward", key], Change::Set(strings(names)));
        let mend = vec![edit("to", to), edit("may", may)];
        self.report("forward.to", clauses_of(both), &problem, mend);
    }

    fn compare_prohibition(&mut self, stage: Stage, forbidden: [&Option<Clause>; 2]) {
        if let [Some(clause), None] = forbidden
            && self.asks(Rule::ForbiddenStage)
        {
            let problem = format!("the data may be {}, which the preferences do not allow", stage.participle());
            let mut terms = self.offered.terms().into_iter().filter(|&(other, _)| other == stage);
            let list = match terms.next() {
                Some((_, terms)) => terms.parties.as_ref().or(terms.purposes.as_ref()),
                None => self.offered.store.places.as_ref(),
            };
            let clauses = [Some(clause), list.map(|list| &list.clause)];
            self.demand(stage.name(), clauses, &problem, Some("false".to_owned()));
        }
    }

    fn require_promise(&mut self, key: &str, clauses: [&Option<Clause>; 2]) {
        if let [Some(_), None] = clauses {
            self.demand(key, clauses.map(Option::as_ref), "the policy does not promise this", Some("true".to_owned()));
        }
    }

    pub fn compare_list(&mut self, key: &str, rule: Rule, lists: [&Option<Allowed>; 2]) {
        let both @ [preferred, offered] = lists.map(Option::as_ref);
        if let Some(problem) = widening(both).filter(|_| self.asks(rule)) {
            self.demand(key, clauses_of(both), &problem, Some(strings(lists::common(offered, preferred))));
        }
    }

    fn compare_declarations(&mut self, both: [Option<&Stated<Vec<Stage>>>; 2]) {
        let [preferred, offered] = both.map(|stated| stated.map_or(&[][..], |stated| &stated.value));
        let missing = Vec::from_iter(preferred.iter().filter(|stage| !offered.contains(stage)));
        if !missing.is_empty() && self.asks(Rule::Transparency) {
            let how = listed(missing.iter().map(|stage| stage.participle()), "and");
            let problem = format!("the subject need not be told how the data is {how}");
            let all = strings(offered.iter().chain(missing).map(|stage| stage.name()));
            self.demand("declare", both.map(|stated| Some(&stated?.clause)), &problem, Some(all));
        }
    }

    /// An actor that `forward.to` names may use only what was forwarded to it. A policy that names
    /// fewer recipients loses that check, so its `use.by` must shut them out.
    fn compare_actors(&mut self, actors @ [preferred, offered]: [Option<&Allowed>; 2]) {
        if !self.asks(Rule::UseActor) {
            return;
        }
        let [recipients, named] = self.both(|table| table.forward.parties.as_ref());
        let mut mended = lists::common(offered, preferred);
        let is_named = |name: &str| named.is_some_and(|named| named.lists(name));
        let unchecked = recipients.into_iter().flat_map(Allowed::names).filter(|&name| name != EVERYTHING);
        let unchecked =
            Vec::from_iter(unchecked.filter(|name| !is_named(name) && mended.iter().any(|actor| covers(actor, name))));
        let was_anyone = mended.contains(EVERYTHING);
        mended.retain(|actor| !unchecked.iter().any(|name| covers(actor, name)));
        if was_anyone && mended.is_empty() {
            let controller = self.files.policy.controller.as_deref().unwrap_or("controller");
            if !unchecked.iter().any(|name| covers(controller, name)) {
                mended.insert(controller);
            }
        }
        let (clauses, problem) = match widening(actors) {
            Some(problem) => (clauses_of(actors), problem),
            None if unchecked.is_empty() => return,
            None => (
                clauses_of([recipients, offered]),
                format!(
                    "the preferences let {} use the data only after a forward, but the policy would take such a use \
                     for the controller's own",
                    quoted(unchecked)
                ),
            ),
        };
        self.demand("use.by", clauses, &problem, Some(strings(mended)));
    }

    pub fn compare_storage(&mut self, [preferred, offered]: [&Storage; 2]) {
        let Storage { forbidden, places, hidden, review } = preferred;
        self.compare_prohibition(Stage::Store, [forbidden, &offered.forbidden]);
        if forbidden.is_none() && offered.forbidden.is_none() {
            self.compare_list("store.places", Rule::StorePlace, [places, &offered.places]);
            if !offered.places.as_ref().is_some_and(Allowed::is_empty) {
                self.require_promise("store.hidden", [hidden, &offered.hidden]);
            }
        }
        // Data that is in no place is still held, so `store = false` does not excuse reviews.
        if let Some(wanted) = review
            && (self.asks(Rule::StorageReview) || self.asks(Rule::ReviewWindow))
        {
            self.compare_reviews(wanted, offered.review.as_ref());
        }
    }

    fn compare_reviews(&mut self, preferred: &Review, offered: Option<&Review>) {
        let &Review { every: wanted_every, within: wanted_within, ref clause } = preferred;
        let clocks = &self.files.clocks;
        clocks.need_same_end(wanted_every);
        let welcomes_more =
            !self.asks(Rule::ReviewWindow) && !self.files.policy.rules_off.contains(Rule::StorageReview);
        let keeps_step = |every| every == wanted_every || (welcomes_more && divides(every, wanted_every));
        let in_time = clocks.fits_if_limited(offered.and_then(|review| review.within), wanted_within);
        let problem = match offered {
            None => "the policy promises no review",
            Some(review) if !keeps_step(review.every) => "its reviews do not fall in the preferred windows",
            Some(_) if !in_time => "its review windows can close later",
            Some(_) => return,
        };
        let within = if in_time { offered.and_then(|review| review.within) } else { wanted_within };
        let review = write::review(&Review { within, ..preferred.clone() });
        let forbidden = self.offered.store.forbidden.as_ref();
        let edit = match forbidden {
            Some(_) => self.edit(&["store"], Change::Set(format!("{{ places = [], review = {review} }}"))),
            None => self.edit(&["store", "review"], Change::Set(review)),
        };
        let clauses = [Some(clause), offered.map(|review| &review.clause).or(forbidden)];
        self.report("store.review", clauses, problem, vec![edit]);
    }
}
