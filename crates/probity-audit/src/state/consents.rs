//! What a subject has agreed to, and taken back.

use probity_model::name::{EVERYTHING, covers, same};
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

/// A repeat replaces the statement that it repeats.
#[derive(Default)]
#[repr(C)]
pub struct Consents {
    pub has_withdrawal: bool,
    pub has_statement: bool,
    /// The first few, each with its type, purpose and party. Most subjects never make more.
    first: SmallVec<[([Name; 3], Statement); FIRST]>,
    /// The rest, by type, then purpose, then party.
    rest: Option<Box<NameMap<NameMap<ByParty>>>>,
}

type ByParty = NameMap<SmallVec<[Statement; 1]>>;

const FIRST: usize = 3;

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
    pub fn record(&mut self, scope @ [data_type, purpose, party]: [&str; 3], statement: Statement, names: &mut Names) {
        self.has_withdrawal |= !statement.is_consent;
        let is_repeat = |old: &Statement| old.stage == statement.stage && old.basis == statement.basis;
        let is_same =
            |keys: &[Name; 3]| keys.iter().zip(scope).all(|(key, name)| same(key.as_bytes(), name.as_bytes()));
        if let Some((_, old)) = self.first.iter_mut().find(|(keys, old)| is_repeat(old) && is_same(keys)) {
            *old = statement;
        } else if self.first.len() < FIRST {
            self.first.push((scope.map(|name| names.intern(name)), statement));
        } else {
            let statements =
                self.rest.get_or_insert_default().entry(data_type, names).entry(purpose, names).entry(party, names);
            statements.retain(|old| !is_repeat(old));
            statements.push(statement);
        }
    }

    /// Each of the first statements about this stage and type whose purpose and party cover the
    /// question's or, if they may vary, are below it. It comes with the question narrowed to it.
    #[inline]
    fn among_first<'a>(
        &'a self,
        question: Question<'a>,
        [vary_purpose, vary_party]: [bool; 2],
    ) -> impl Iterator<Item = (Question<'a>, &'a Statement)> {
        self.first.iter().filter_map(move |([data_type, purpose, party], statement)| {
            (statement.stage == question.stage && covers(data_type, question.data_type)).then_some(())?;
            let purpose = overlap(purpose, question.purpose, vary_purpose)?;
            Some((Question { purpose, party: overlap(party, question.party, vary_party)?, ..question }, statement))
        })
    }

    /// The same, of the rest.
    fn among_rest<'a>(
        &'a self,
        question: Question<'a>,
        [vary_purpose, vary_party]: [bool; 2],
    ) -> impl Iterator<Item = (Question<'a>, &'a Statement)> {
        let rest = self.rest.iter().flat_map(move |by_type| by_type.covering(question.data_type));
        let rest = rest.flat_map(move |(_, purposes)| overlaps(purposes, question.purpose, vary_purpose));
        rest.flat_map(move |(purpose, parties)| {
            overlaps(parties, question.party, vary_party).flat_map(move |(party, statements)| {
                let about_stage = statements.iter().filter(move |statement| statement.stage == question.stage);
                about_stage.map(move |statement| (Question { purpose, party, ..question }, statement))
            })
        })
    }

    /// Yes if, under some basis, the latest statement that covers the question is a consent.
    pub fn answer<'a>(&'a self, question: Question<'a>) -> Answer {
        let mut latest: SmallVec<[&Statement; 4]> = SmallVec::new();
        let mut note =
            |(_, statement): (_, &'a Statement)| match latest.iter_mut().find(|it| it.basis == statement.basis) {
                Some(other) if other.mark < statement.mark => *other = statement,
                Some(_) => {}
                None => latest.push(statement),
            };
        self.among_first(question, [false; 2]).for_each(&mut note);
        // Even an empty search is costly to set up.
        if self.rest.is_some() {
            self.among_rest(question, [false; 2]).for_each(note);
        }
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
        may_vary: [bool; 2],
        to_consents: bool,
    ) -> impl Iterator<Item = Question<'a>> {
        let found = self.among_first(question, may_vary).chain(self.among_rest(question, may_vary));
        found.filter(move |(_, statement)| statement.is_consent == to_consents).map(|(narrowed, _)| narrowed)
    }
}

/// The narrower of the two, if `key` covers `name` or, where that may vary, is below it.
#[inline]
fn overlap<'a>(key: &'a str, name: &'a str, may_vary: bool) -> Option<&'a str> {
    if covers(key, name) { Some(name) } else { Some(key).filter(|key| may_vary && covers(name, key)) }
}

/// [`overlap`] for each entry of a map.
fn overlaps<'a, V>(map: &'a NameMap<V>, name: &'a str, may_vary: bool) -> impl Iterator<Item = (&'a str, &'a V)> {
    let below = may_vary.then(|| map.covered_by(name)).into_iter().flatten();
    let below =
        below.filter(move |(key, _)| *key != name && *key != EVERYTHING).map(|(key, value)| (key.as_str(), value));
    map.covering(name).map(move |(_, value)| (name, value)).chain(below)
}
