//! What a subject's consents and withdrawals allow.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use probity_model::name::ancestors;
use probity_model::{Field, Mark};
use serde::{Deserialize, Serialize};

use super::names::Names;
use super::statements::Statements;
pub use super::statements::{Leeway, Question, Statement};

/// The most rulings that are remembered for one subject.
const REMEMBERED: usize = 4096;

#[derive(Default, Serialize, Deserialize)]
#[repr(C)]
pub struct Consents {
    pub has_withdrawal: bool,
    pub has_consent: bool,
    statements: Statements,
    /// For a subject with many statements, the rulings made since the last one.
    #[serde(skip)]
    rulings: Option<Box<RefCell<HashMap<Asked, Ruling>>>>,
}

/// A question's stage, leeway, type, purpose and party.
type Asked = (u8, Leeway, [String; 3]);

/// The answer to a [`Question`], and the statement that settles it.
#[derive(Clone, Copy)]
pub enum Answer {
    Yes(Mark),
    Withdrawn(Mark),
    NeverGiven,
}

impl Answer {
    fn of(decisive: Option<&Statement>) -> Answer {
        match decisive {
            Some(statement) if statement.is_consent => Answer::Yes(statement.mark),
            Some(statement) => Answer::Withdrawn(statement.mark),
            None => Answer::NeverGiven,
        }
    }

    pub fn is_yes(self) -> bool {
        matches!(self, Answer::Yes(_))
    }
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

    /// `scope` is the type, purpose and party.
    pub fn record(&mut self, scope: [&str; 3], statement: Statement, names: &mut Names) {
        self.has_consent |= statement.is_consent;
        self.has_withdrawal |= !statement.is_consent;
        self.statements.record(scope, statement, names);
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
        Answer::of(self.decisive(question))
    }

    /// The newest consent that covers `question` and has not been withdrawn for it, or else the newest withdrawal.
    pub fn decisive<'a>(&'a self, question: Question<'a>) -> Option<&'a Statement> {
        let mut newest: Option<&Statement> = None;
        self.statements.overlapping(question, Leeway::default(), |_, statements| {
            let last = statements.iter().rfind(|statement| statement.is_about(question.stage));
            newest = newest.into_iter().chain(last).max_by_key(|statement| statement.mark);
        });
        let newest = newest?;
        if newest.is_consent { Some(newest) } else { self.surviving_consent(question).or(Some(newest)) }
    }

    /// A consent that covers `question`, under a basis that no later withdrawal of it covers.
    fn surviving_consent<'a>(&'a self, question: Question<'a>) -> Option<&'a Statement> {
        let mut covering = Vec::new();
        self.statements.overlapping(question, Leeway::default(), |_, statements| {
            covering.extend(statements.iter().filter(|statement| statement.is_about(question.stage)));
        });
        covering.sort_by_key(|statement| Reverse(statement.mark));
        let mut withdrawn = HashSet::new();
        for statement in covering {
            if !statement.is_consent {
                withdrawn.insert(statement.basis.as_str());
            } else if !ancestors(&statement.basis).any(|basis| withdrawn.contains(basis)) {
                return Some(statement);
            }
        }
        None
    }

    /// `lacking` are the fields that the event does not state.
    pub fn rule_on(&self, question: Question<'_>, lacking: Leeway) -> Ruling {
        let Some(rulings) = &self.rulings else { return self.work_out(question, lacking) };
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
        let other = match decisive.filter(|statement| statement.is_consent) {
            Some(consent) => self.narrower_refusal(question, consent, Leeway { purpose: true, ..lacking }),
            None => self.narrower_consent(question, lacking),
        };
        let exception = other.map(|other| {
            let (purpose, party) = (other.purpose.to_owned(), other.party.to_owned());
            Box::new(Exception { purpose, party, answer: self.answer(other) })
        });
        Ruling { answer: Answer::of(decisive), exception }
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

    /// A narrower question whose answer is no, though `consent` allows `question`.
    ///
    /// It must lie within a withdrawal that overrides that consent. Another consent may allow that
    /// part, and then the search goes on within it.
    fn narrower_refusal<'a>(
        &'a self,
        question: Question<'a>,
        consent: &'a Statement,
        leeway: Leeway,
    ) -> Option<Question<'a>> {
        if !self.has_withdrawal || !self.statements.may_override(consent) {
            return None;
        }
        let (mut allowed, mut seen) = (VecDeque::from([(question, consent)]), HashSet::new());
        while let Some((question, consent)) = allowed.pop_front() {
            let mut withdrawn = Vec::new();
            self.statements.overlapping(question, leeway, |narrowed, statements| {
                let mut later = statements.iter().rev().take_while(|statement| statement.mark > consent.mark);
                if later.any(|statement| statement.is_about(question.stage) && statement.overrides(consent)) {
                    withdrawn.push(narrowed);
                }
            });
            for narrowed in withdrawn.into_iter().filter(|narrowed| seen.insert((narrowed.purpose, narrowed.party))) {
                match self.decisive(narrowed).filter(|statement| statement.is_consent) {
                    None => return Some(narrowed),
                    Some(other) if self.statements.may_override(other) => allowed.push_back((narrowed, other)),
                    Some(_) => {}
                }
            }
        }
        None
    }
}
