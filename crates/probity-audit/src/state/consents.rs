//! What a subject's consents and withdrawals allow.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use probity_model::name::ancestors;
use probity_model::{Field, Mark};
use serde::{Deserialize, Serialize};

use super::names::Names;
pub use super::standard::{Flaw, Standard};
use super::statements::Statements;
pub use super::statements::{Graces, Leeway, Question, Statement};

/// The most rulings that are remembered for one subject.
const REMEMBERED: usize = 4096;

#[derive(Default, Serialize, Deserialize)]
#[repr(C)]
pub struct Consents {
    pub has_withdrawal: bool,
    pub has_consent: bool,
    /// Whether any consent has had an `until`.
    pub has_until: bool,
    statements: Statements,
    /// For a subject with many statements, the rulings made since the last one.
    #[serde(skip)]
    rulings: Option<Box<RefCell<HashMap<Asked, Ruling>>>>,
}

/// A question's stage, leeway, type, purpose and party.
type Asked = (u8, Leeway, [String; 3]);

/// The answer to a [`Question`], and the statement that settles it.
#[derive(Clone, Copy)]
pub enum Answer<S = Mark> {
    Yes(S),
    /// The policy has `opt_out`, and no withdrawal covers the act.
    NoObjection,
    Withdrawn(S),
    Flawed(S, Flaw),
    /// There is only a withdrawal, which is still in its grace.
    WithdrawnLately,
    NeverGiven,
}

impl<S> Answer<S> {
    pub fn is_yes(&self) -> bool {
        matches!(self, Answer::Yes(_) | Answer::NoObjection)
    }
}

impl Answer<&Statement> {
    fn marked(self) -> Answer {
        match self {
            Answer::Yes(consent) => Answer::Yes(consent.mark),
            Answer::NoObjection => Answer::NoObjection,
            Answer::Withdrawn(withdrawal) => Answer::Withdrawn(withdrawal.mark),
            Answer::Flawed(consent, flaw) => Answer::Flawed(consent.mark, flaw),
            Answer::WithdrawnLately => Answer::WithdrawnLately,
            Answer::NeverGiven => Answer::NeverGiven,
        }
    }

    /// Whether `statement` takes this yes away, where it covers the act.
    pub fn is_ended_by(self, statement: &Statement, standard: Option<&Standard<'_>>) -> bool {
        match self {
            Answer::Yes(consent) if statement.is_consent => {
                statement.mark > consent.mark && statement.basis == consent.basis && flaw(statement, standard).is_some()
            }
            Answer::Yes(consent) => statement.overrides(consent) && is_in_effect(statement, standard),
            Answer::NoObjection => !statement.is_consent && is_in_effect(statement, standard),
            _ => false,
        }
    }
}

fn is_in_effect(statement: &Statement, standard: Option<&Standard<'_>>) -> bool {
    statement.is_consent || standard.is_none_or(|standard| standard.has_taken_effect(statement.mark))
}

fn flaw(consent: &Statement, standard: Option<&Standard<'_>>) -> Option<Flaw> {
    standard?.flaw(consent.mark.time, &consent.basis, consent.until.as_deref().copied())
}

/// The answer to a question, and a narrower one that gets the opposite answer, if there is one.
#[derive(Clone)]
pub struct Ruling {
    pub answer: Answer,
    pub exception: Option<Box<Exception>>,
}

#[derive(Clone)]
pub struct Exception {
    pub purpose: String,
    pub party: String,
    pub answer: Answer,
}

impl Consents {
    pub fn has_statement(&self) -> bool {
        self.has_consent || self.has_withdrawal
    }

    /// Whether a consent that was once found may since have stopped granting anything.
    #[inline]
    pub fn may_have_ended(&self) -> bool {
        self.has_withdrawal || self.has_until
    }

    /// `scope` is the type, purpose and party.
    pub fn record(&mut self, scope: [&str; 3], statement: Statement, graces: Graces<'_>, names: &mut Names) {
        self.has_consent |= statement.is_consent;
        self.has_withdrawal |= !statement.is_consent;
        self.has_until |= statement.until.is_some();
        self.statements.record(scope, statement, graces, names);
        self.reset_rulings();
    }

    pub(super) fn reset_rulings(&mut self) {
        if self.statements.is_indexed() {
            *self.rulings.get_or_insert_default().get_mut() = HashMap::new();
        }
    }

    /// Whether some consent gave `field` this name, or one below it by dots.
    pub fn mention(&self, field: Field, name: &str) -> bool {
        self.statements.mention(field, name)
    }

    pub fn answer(&self, question: Question<'_>) -> Answer {
        self.decisive(question).marked()
    }

    /// The newest consent that covers `question` and still grants it, or else the newest statement that says why none does.
    pub fn decisive<'a>(&'a self, question: Question<'a>) -> Answer<&'a Statement> {
        let mut newest: Option<&Statement> = None;
        self.statements.overlapping(question, Leeway::default(), |_, statements| {
            let last = statements.iter().rfind(|statement| statement.is_about(question.stage));
            newest = newest.into_iter().chain(last).max_by_key(|statement| statement.mark);
        });
        match newest {
            Some(newest) if newest.is_consent && flaw(newest, question.standard).is_none() => Answer::Yes(newest),
            _ => self.weigh_all(question),
        }
    }

    /// Under each basis, the latest statement in effect decides.
    fn weigh_all<'a>(&'a self, question: Question<'a>) -> Answer<&'a Statement> {
        let mut covering = Vec::new();
        self.statements.overlapping(question, Leeway::default(), |_, statements| {
            covering.extend(statements.iter().filter(|statement| statement.is_about(question.stage)));
        });
        let silence = if covering.is_empty() { Answer::NeverGiven } else { Answer::WithdrawnLately };
        covering.retain(|statement| is_in_effect(statement, question.standard));
        covering.sort_by_key(|statement| Reverse(statement.mark));
        let (mut withdrawn, mut flawed, mut refusal) = (HashSet::new(), HashSet::new(), None);
        for statement in covering {
            let basis = statement.basis.as_str();
            if !statement.is_consent {
                withdrawn.insert(basis);
                refusal.get_or_insert(Answer::Withdrawn(statement));
            } else if !flawed.contains(basis) && !ancestors(basis).any(|wider| withdrawn.contains(wider)) {
                let Some(flaw) = flaw(statement, question.standard) else { return Answer::Yes(statement) };
                flawed.insert(basis);
                refusal.get_or_insert(Answer::Flawed(statement, flaw));
            }
        }
        let is_opt_out = question.standard.is_some_and(|standard| standard.terms.opt_out.is_some());
        if is_opt_out && withdrawn.is_empty() { Answer::NoObjection } else { refusal.unwrap_or(silence) }
    }

    /// `lacking` are the fields that the event does not state.
    pub fn rule_on(&self, question: Question<'_>, lacking: Leeway) -> Ruling {
        let Some(rulings) = self.rulings.as_ref().filter(|_| question.standard.is_none()) else {
            return self.work_out(question, lacking);
        };
        let mut rulings = rulings.borrow_mut();
        if rulings.len() == REMEMBERED {
            rulings.clear();
        }
        let names = [question.data_type, question.purpose, question.party].map(str::to_owned);
        rulings
            .entry((question.stage as u8, lacking, names))
            .or_insert_with(|| self.work_out(question, lacking))
            .clone()
    }

    fn work_out(&self, question: Question<'_>, lacking: Leeway) -> Ruling {
        let decisive = self.decisive(question);
        let other = match decisive.is_yes() {
            true => self.narrower_refusal(question, decisive, Leeway { purpose: true, ..lacking }),
            false => self.narrower_consent(question, lacking),
        };
        let exception = other.map(|other| {
            let (purpose, party) = (other.purpose.to_owned(), other.party.to_owned());
            Box::new(Exception { purpose, party, answer: self.answer(other) })
        });
        Ruling { answer: decisive.marked(), exception }
    }

    /// A narrower question whose answer is yes.
    fn narrower_consent<'a>(&'a self, question: Question<'a>, leeway: Leeway) -> Option<Question<'a>> {
        if leeway == Leeway::default() {
            return None;
        }
        let mut found = None;
        self.statements.overlapping(question, leeway, |narrowed, statements| {
            let has_consent = statements.iter().any(|it| it.is_consent && it.is_about(question.stage));
            if found.is_none() && has_consent && self.answer(narrowed).is_yes() {
                found = Some(narrowed);
            }
        });
        found
    }

    /// A narrower question whose answer is no, though that to `question` is `yes`.
    ///
    /// It must lie within a statement that ends that yes. Another consent may allow that
    /// part, and then the search goes on within it.
    fn narrower_refusal<'a>(
        &'a self,
        question: Question<'a>,
        yes: Answer<&'a Statement>,
        leeway: Leeway,
    ) -> Option<Question<'a>> {
        let may_end = |yes: Answer<&Statement>| match yes {
            Answer::Yes(consent) => self.has_until || self.has_withdrawal && self.statements.may_override(consent),
            _ => self.has_withdrawal,
        };
        if !may_end(yes) {
            return None;
        }
        let (mut allowed, mut seen) = (VecDeque::from([(question, yes)]), HashSet::new());
        while let Some((question, yes)) = allowed.pop_front() {
            let given = if let Answer::Yes(consent) = yes { Some(consent.mark) } else { None };
            let mut ended = Vec::new();
            self.statements.overlapping(question, leeway, |narrowed, statements| {
                let mut later = statements.iter().rev().take_while(|statement| Some(statement.mark) > given);
                if later.any(|statement| {
                    statement.is_about(question.stage) && yes.is_ended_by(statement, question.standard)
                }) {
                    ended.push(narrowed);
                }
            });
            for narrowed in ended.into_iter().filter(|narrowed| seen.insert((narrowed.purpose, narrowed.party))) {
                match self.decisive(narrowed) {
                    other if !other.is_yes() => return Some(narrowed),
                    other if may_end(other) => allowed.push_back((narrowed, other)),
                    _ => {}
                }
            }
        }
        None
    }
}
