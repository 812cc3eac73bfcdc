//! What a subject has agreed to, and taken back.

use probity_model::name::EVERYTHING;
use probity_model::{Mark, Stage};
use smallvec::SmallVec;

use super::name_map::NameMap;
use super::names::{Name, Names};

/// The latest statement about one type, purpose, party, stage and basis.
#[derive(Clone)]
pub struct Statement {
    pub mark: Mark,
    pub basis: Name,
    pub stage: Stage,
    pub is_consent: bool,
}

type ByParty = NameMap<SmallVec<[Statement; 1]>>;

/// Statements by type, then purpose, then party. A repeat replaces the statement that it repeats.
#[derive(Default)]
#[repr(C)]
pub struct Consents {
    pub has_withdrawal: bool,
    pub has_statement: bool,
    by_type: NameMap<NameMap<ByParty>>,
}

/// An activity that needs consent. A purpose or party of `*` stands for one that no statement names.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub data_type: &'a str,
    pub stage: Stage,
    pub purpose: &'a str,
    pub party: &'a str,
}

/// The answer to a [`Question`], and the statement that settles it.
#[derive(Clone, Copy)]
pub enum Answer {
    Yes(Mark),
    Withdrawn(Mark),
    NeverGiven,
}

impl Answer {
    pub fn is_yes(self) -> bool {
        matches!(self, Answer::Yes(_))
    }
}

impl Consents {
    pub fn record(&mut self, [data_type, purpose, party]: [&str; 3], statement: Statement, names: &mut Names) {
        self.has_withdrawal |= !statement.is_consent;
        let statements = self.by_type.entry(data_type, names).entry(purpose, names).entry(party, names);
        statements.retain(|old| old.stage != statement.stage || old.basis != statement.basis);
        statements.push(statement);
    }

    /// Yes if, under some basis, the latest statement that covers the question is a consent.
    pub fn answer(&self, question: Question<'_>) -> Answer {
        let mut latest: SmallVec<[&Statement; 4]> = SmallVec::new();
        self.by_type.covering(question.data_type).for_each(|(_, purposes)| {
            purposes.covering(question.purpose).for_each(|(_, parties)| {
                parties.covering(question.party).for_each(|(_, statements)| {
                    for statement in statements.iter().filter(|statement| statement.stage == question.stage) {
                        match latest.iter_mut().find(|other| other.basis == statement.basis) {
                            Some(other) if other.mark < statement.mark => *other = statement,
                            Some(_) => {}
                            None => latest.push(statement),
                        }
                    }
                });
            });
        });
        match latest.into_iter().max_by_key(|statement| (statement.is_consent, statement.mark)) {
            Some(statement) if statement.is_consent => Answer::Yes(statement.mark),
            Some(statement) => Answer::Withdrawn(statement.mark),
            None => Answer::NeverGiven,
        }
    }

    /// `question`, narrowed to each consent (or else each withdrawal) that overlaps it. Only the
    /// fields that may vary are narrowed.
    pub fn narrowings<'a>(
        &'a self,
        question: Question<'a>,
        [vary_purpose, vary_party]: [bool; 2],
        to_consents: bool,
    ) -> impl Iterator<Item = Question<'a>> {
        let is_wanted =
            move |statement: &Statement| statement.stage == question.stage && statement.is_consent == to_consents;
        self.by_type
            .covering(question.data_type)
            .flat_map(move |(_, purposes)| overlapping(purposes, question.purpose, vary_purpose))
            .flat_map(move |(purpose, parties)| {
                overlapping(parties, question.party, vary_party)
                    .filter(move |(_, statements)| statements.iter().any(is_wanted))
                    .map(move |(party, _)| Question { purpose, party, ..question })
            })
    }
}

/// The entries that cover `name` and, if it may vary, those below it: each with the narrower name.
fn overlapping<'a, V>(map: &'a NameMap<V>, name: &'a str, may_vary: bool) -> impl Iterator<Item = (&'a str, &'a V)> {
    let below = may_vary.then(|| map.covered_by(name)).into_iter().flatten();
    let below =
        below.filter(move |(key, _)| *key != name && *key != EVERYTHING).map(|(key, value)| (key.as_str(), value));
    map.covering(name).map(move |(_, value)| (name, value)).chain(below)
}
