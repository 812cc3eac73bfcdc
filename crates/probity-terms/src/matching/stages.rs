//! Collecting, using, storing and forwarding.

use crate::mismatch::Change;
use probity_model::name::{EVERYTHING, covers};
use probity_model::policy::{Allowed, Review, Terms};
use probity_model::text::{listed, quoted};
use probity_model::{Clause, Rule, Stage};

use super::judge::Judge;
use super::lengths::divides;
use super::lists;
use crate::write::{self, syntax::strings};

impl Judge<'_> {
    pub fn compare_stages(&mut self) {
        let [collect, usage, forward] =
            [self.both(|table| &table.collect), self.both(|table| &table.usage), self.both(|table| &table.forward)];
        if self.compare_terms(Stage::Collect, collect, Rule::CollectPurpose, Rule::CollectConsent) {
            self.compare_switch("collect.minimal", Rule::Minimisation, collect.map(|terms| terms.minimal.as_ref()));
            self.compare_declarations();
        }
        if self.compare_terms(Stage::Use, usage, Rule::UsePurpose, Rule::UseConsent) {
            self.compare_list("use.contexts", Rule::UseContext, usage.map(|terms| terms.contexts.as_ref()));
            self.compare_actors();
        }
        if self.compare_terms(Stage::Forward, forward, Rule::ForwardPurpose, Rule::ForwardConsent) {
            self.compare_list("forward.to", Rule::ForwardRecipient, forward.map(|terms| terms.parties.as_ref()));
        }
        self.compare_storage();
        self.compare_list("holders", Rule::Privacy, self.both(|table| table.holders.as_ref()));
    }

    /// Returns whether both sides allow the stage, so that its other keys matter.
    fn compare_terms(&mut self, stage: Stage, terms: [&Terms; 2], purpose: Rule, consent: Rule) -> bool {
        let both_allow = self.both_allow(stage, terms.map(|terms| terms.forbidden.as_ref()));
        if both_allow {
            let stage = stage.name();
            self.compare_list(&format!("{stage}.purposes"), purpose, terms.map(|terms| terms.purposes.as_ref()));
            self.compare_switch(&format!("{stage}.consent"), consent, terms.map(|terms| terms.consent.as_ref()));
        }
        both_allow
    }

    fn both_allow(&mut self, stage: Stage, forbidden: [Option<&Clause>; 2]) -> bool {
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
        forbidden == [None, None]
    }

    fn compare_switch(&mut self, key: &str, rule: Rule, clauses: [Option<&Clause>; 2]) {
        if self.asks(rule) {
            self.require_promise(key, clauses);
        }
    }

    fn require_promise(&mut self, key: &str, clauses: [Option<&Clause>; 2]) {
        if let [Some(_), None] = clauses {
            self.demand(key, clauses, "the policy does not promise this", Some("true".to_owned()));
        }
    }

    fn compare_list(&mut self, key: &str, rule: Rule, both @ [preferred, offered]: [Option<&Allowed>; 2]) {
        if let Some(problem) = widening(both).filter(|_| self.asks(rule)) {
            self.demand(key, clauses_of(both), &problem, Some(strings(lists::common(offered, preferred))));
        }
    }

    fn compare_declarations(&mut self) {
        let both = self.both(|table| table.declare.as_ref());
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
    fn compare_actors(&mut self) {
        if !self.asks(Rule::UseActor) {
            return;
        }
        let actors @ [preferred, offered] = self.both(|table| table.usage.parties.as_ref());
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
            mended.extend(Some(controller).filter(|own| !unchecked.iter().any(|name| covers(own, name))));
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

    fn compare_storage(&mut self) {
        let store @ [preferred, offered] = self.both(|table| &table.store);
        if self.both_allow(Stage::Store, store.map(|store| store.forbidden.as_ref())) {
            self.compare_list("store.places", Rule::StorePlace, store.map(|store| store.places.as_ref()));
            if !offered.places.as_ref().is_some_and(Allowed::is_empty) {
                self.require_promise("store.hidden", store.map(|store| store.hidden.as_ref()));
            }
        }
        // Data that is in no place is still held, so `store = false` does not excuse reviews.
        if let Some(wanted) = &preferred.review
            && (self.asks(Rule::StorageReview) || self.asks(Rule::ReviewWindow))
        {
            self.compare_reviews(wanted, offered.review.as_ref());
        }
    }

    fn compare_reviews(&mut self, preferred: &Review, offered: Option<&Review>) {
        let clocks = &self.files.clocks;
        clocks.need_same_end(preferred.every);
        let welcomes_more =
            !self.asks(Rule::ReviewWindow) && !self.files.policy.rules_off.contains(Rule::StorageReview);
        let keeps_step = |every| every == preferred.every || (welcomes_more && divides(every, preferred.every));
        let in_time = clocks.fits_if_limited(offered.and_then(|review| review.within), preferred.within);
        let problem = match offered {
            None => "the policy promises no review",
            Some(review) if !keeps_step(review.every) => "its reviews do not fall in the preferred windows",
            Some(_) if !in_time => "its review windows can close later",
            Some(_) => return,
        };
        let within = if in_time { offered.and_then(|review| review.within) } else { preferred.within };
        let review = write::review(&Review { within, ..preferred.clone() });
        let forbidden = self.offered.store.forbidden.as_ref();
        let edit = match forbidden {
            Some(_) => self.edit(&["store"], Change::Set(format!("{{ places = [], review = {review} }}"))),
            None => self.edit(&["store", "review"], Change::Set(review)),
        };
        let clauses = [Some(&preferred.clause), offered.map(|review| &review.clause).or(forbidden)];
        self.report("store.review", clauses, problem, vec![edit]);
    }
}

pub fn clauses_of(lists: [Option<&Allowed>; 2]) -> [Option<&Clause>; 2] {
    lists.map(|list| Some(&list?.clause))
}

/// What the offered list allows beyond the preferred one, in words.
pub fn widening([preferred, offered]: [Option<&Allowed>; 2]) -> Option<String> {
    match lists::excess(offered, preferred) {
        excess if excess.is_empty() => None,
        excess if excess.contains(&EVERYTHING) => Some("the policy sets no limit".to_owned()),
        excess => Some(format!("the policy allows {}, which the preferences do not cover", quoted(excess))),
    }
}
