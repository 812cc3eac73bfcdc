//! Whether an act has consent.

use probity_model::Verdict;

use super::history::{History, Step};
use super::statements::said_before;
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, TAXONOMY, any_covers, covers, distinct, in_scope};
use crate::case::policy::ConsentTerms;

/// Stands for every name that no statement mentions.
const ANY_OTHER: Name = "unmentioned";

/// May this stage of this datum happen at `step`?
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub history: &'a History<'a>,
    pub step: Step,
    pub datum: Datum,
    pub stage: Name,
    pub terms: &'a ConsentTerms,
}

pub enum Answer {
    /// By the latest consent that still stands, or for want of an opt-out.
    Yes(Option<Step>),
    /// With the latest withdrawal in effect.
    No(Option<Step>),
}

impl Question<'_> {
    pub fn verdict(&self, parties: &[Name]) -> Option<Verdict> {
        self.verdicts(parties).into_iter().map(|(verdict, ..)| verdict).min()
    }

    /// If some party and purpose has no consent, the withdrawal, if any, that took it from the first such.
    pub fn refusal(&self, parties: &[Name]) -> Option<Option<Step>> {
        self.verdicts(parties).into_iter().find_map(|(_, refusal)| refusal)
    }

    pub fn answer(&self, purpose: &str, party: &str) -> Answer {
        let history = self.history;
        let mut covering = self.covering(purpose, party);
        covering.retain(|&step| !self.is_in_grace(step));
        let is_overridden = |given: Step| {
            let is_renewal = |later: Step| later > given && basis(history, later) == basis(history, given);
            covering.iter().any(|&later| is_renewal(later) || takes_back(history, later, given))
        };
        let given = covering.iter().copied().rfind(|&step| self.grants(step) && !is_overridden(step));
        let withdrawal = covering.iter().copied().rfind(|&step| history.events[step].kind == Kind::Withdraw);
        if given.is_some() || self.terms.opt_out && withdrawal.is_none() {
            Answer::Yes(given)
        } else {
            Answer::No(withdrawal)
        }
    }

    /// The earlier statements that bear on this stage of the datum.
    fn relevant(&self) -> Vec<Step> {
        let mut steps = self.history.covering(0..self.step, &[Kind::Consent, Kind::Withdraw], self.datum);
        steps.retain(|&step| covers_stage(self.history.events[step], self.stage));
        steps
    }

    fn covering(&self, purpose: &str, party: &str) -> Vec<Step> {
        let covers_act = |it: &Event| in_scope(&it.purposes, purpose) && in_scope(parties_at(it, self.stage), party);
        self.relevant().into_iter().filter(|&step| covers_act(self.history.events[step])).collect()
    }

    fn is_in_grace(&self, statement: Step) -> bool {
        let Question { history, step, terms, .. } = *self;
        let ends = terms.grace.map(|grace| history.file.calendar.add(history.time(statement), grace));
        history.events[statement].kind == Kind::Withdraw && Some(history.time(step)) <= ends
    }

    /// Whether a statement is a consent that the terms accept, and that has not lapsed.
    fn grants(&self, statement: Step) -> bool {
        let Question { history, terms, .. } = *self;
        let (event, now, calendar) = (history.events[statement], history.time(self.step), &history.file.calendar);
        let basis = basis(history, statement);
        let is_too_old = terms.lasts.is_some_and(|lasts| calendar.add(event.time, lasts) < now)
            || terms.since.map(|since| since.first(calendar)).is_some_and(|since| event.time < since && since <= now);
        event.kind == Kind::Consent
            && terms.bases.as_ref().is_none_or(|bases| any_covers(bases, basis))
            && event.until.is_none_or(|until| now <= until.last(calendar))
            && !(is_too_old && covers("consent", basis))
    }

    /// The verdict on each party and purpose that the event states, and its `refusal`.
    fn verdicts(&self, parties: &[Name]) -> Vec<(Verdict, Option<Option<Step>>)> {
        let (history, relevant) = (self.history, self.relevant());
        let named = || relevant.iter().map(|&step| history.events[step]);
        let terms = TAXONOMY.iter().map(|&(term, _)| term).filter(|_| history.file.has_taxonomy);
        let every_purpose = distinct(named().flat_map(|it| it.purposes.clone()).chain(terms).chain([ANY_OTHER]));
        let every_party = distinct(named().flat_map(|it| parties_at(it, self.stage).to_vec()).chain([ANY_OTHER]));
        let agrees = |purpose: &str, party: &str| matches!(self.answer(purpose, party), Answer::Yes(_));
        let judge = |purposes: &[Name], parties: &[Name]| {
            let answers = |purpose: Name| Vec::from_iter(parties.iter().map(|party| agrees(purpose, party)));
            let narrower = every_purpose.iter().filter(|narrow| any_covers(purposes, narrow));
            if !purposes.iter().any(|purpose| answers(purpose).contains(&true)) {
                let (purpose, party) = (purposes.last()?, parties.last()?);
                let Answer::No(withdrawal) = self.answer(purpose, party) else { return None };
                return Some((history.missing(self.has_spoken(purpose, party)), Some(withdrawal)));
            }
            let may_refuse = purposes.iter().chain(narrower).any(|purpose| answers(purpose).contains(&false));
            may_refuse.then_some((Verdict::Undecidable, None))
        };
        let mut verdicts = Vec::new();
        for parties in readings(parties, &every_party) {
            for purposes in readings(&history.events[self.step].purposes, &every_purpose) {
                verdicts.extend(judge(purposes, parties));
            }
        }
        verdicts
    }

    /// A withdrawal that is still in grace does not rule out a consent from before the log.
    fn has_spoken(&self, purpose: &str, party: &str) -> bool {
        let has_said = |kind| !said_before(self.history, self.step, self.datum, &[kind]).is_empty();
        let covering = self.covering(purpose, party);
        let is_leaving = !covering.is_empty() && covering.iter().all(|&step| self.is_in_grace(step));
        has_said(Kind::Consent) || has_said(Kind::Withdraw) && !is_leaving
    }
}

/// For each value to judge, what it may be: itself if it is stated, and otherwise anything.
fn readings<'a>(stated: &'a [Name], anything: &'a [Name]) -> Vec<&'a [Name]> {
    if stated.is_empty() { vec![anything] } else { stated.chunks(1).collect() }
}

fn basis(history: &History, statement: Step) -> Name {
    history.events[statement].basis.unwrap_or("consent")
}

/// Whether `later` is a withdrawal, after `given`, of a basis that covers that one's.
pub fn takes_back(history: &History, later: Step, given: Step) -> bool {
    later > given
        && history.events[later].kind == Kind::Withdraw
        && covers(basis(history, later), basis(history, given))
}

pub fn covers_stage(statement: &Event, stage: Name) -> bool {
    if !statement.stages.is_empty() {
        return statement.stages.contains(&stage);
    }
    statement.by.is_empty() && statement.to.is_empty() || !parties_at(statement, stage).is_empty()
}

fn parties_at(statement: &Event, stage: Name) -> &[Name] {
    match stage {
        "use" => &statement.by,
        "forward" => &statement.to,
        _ => &[],
    }
}
