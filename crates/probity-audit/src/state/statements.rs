//! A subject's consents and withdrawals, stored so that those which bear on an act are quickly found.

use super::standard::Standard;
use probity_model::name::{EVERYTHING, covers, same};
use probity_model::policy::Taxonomy;
use probity_model::{Field, Mark, Stage, Time};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::name_map::{NameMap, Term};
use super::names::{Name, Names};

/// Up to this many statements, scanning is faster than searching, and far smaller.
const FEW: usize = 16;

/// An activity that needs consent. A purpose or party of `*` stands for one that no statement names.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub data_type: &'a str,
    pub stage: Stage,
    pub purpose: &'a str,
    pub party: &'a str,
    pub taxonomy: &'a Taxonomy,
    /// None if the answer cannot depend on the time or the policy.
    pub standard: Option<&'a Standard<'a>>,
}

/// The fields of a [`Question`] that may stand for something narrower.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Leeway {
    pub purpose: bool,
    pub party: bool,
}

/// What was said of one type, purpose and party.
#[derive(Clone, Serialize, Deserialize)]
pub struct Statement {
    pub mark: Mark,
    /// A bit for each stage.
    pub stages: u8,
    pub is_consent: bool,
    /// Whether it was reported as a near miss.
    pub is_doubted: bool,
    /// Whether this, or a statement that it replaced, was a consent.
    pub was_consent: bool,
    pub basis: Name,
    /// The last instant of a consent. Boxed, because few have one.
    pub until: Option<Box<Time>>,
}

/// Says whether a withdrawal is past every grace. There is one only if some policy has a `grace` or an
/// `opt_out`, under which a statement can matter after it has been repeated.
pub type Graces<'a> = Option<&'a dyn Fn(Mark) -> bool>;

/// Which of the statements in one scope can no longer matter, now that it has `new`.
fn obsolete<'s>(
    new: &'s Statement,
    older: impl Iterator<Item = &'s Statement>,
    has_taken_effect: &dyn Fn(Mark) -> bool,
) -> Vec<Mark> {
    let repeats: Vec<&Statement> = older.filter(|old| new.repeats(old)).collect();
    let withdrawals = repeats.iter().copied().chain([new]).filter(|it| !it.is_consent).map(|it| it.mark);
    let in_effect = withdrawals.filter(|&mark| has_taken_effect(mark)).max();
    let is_obsolete = |old: &&Statement| if old.is_consent { new.is_consent } else { Some(old.mark) < in_effect };
    repeats.into_iter().filter(is_obsolete).map(|old| old.mark).collect()
}

impl Statement {
    #[inline]
    pub fn is_about(&self, stage: Stage) -> bool {
        self.stages >> stage as u8 & 1 == 1
    }

    /// Whether this takes back `consent`, where the two overlap.
    pub fn overrides(&self, consent: &Statement) -> bool {
        !self.is_consent && self.mark > consent.mark && covers(&self.basis, &consent.basis)
    }

    fn repeats(&self, other: &Statement) -> bool {
        self.stages == other.stages && self.basis == other.basis
    }

    /// Each field with its name, given the type, purpose and party.
    fn names<'a>(&'a self, [data_type, purpose, party]: [&'a str; 3]) -> [(Field, &'a str); 4] {
        let party_field = if self.is_about(Stage::Use) { Field::By } else { Field::To };
        [(Field::Type, data_type), (Field::Purpose, purpose), (party_field, party), (Field::Basis, &self.basis)]
    }
}

/// A repeat replaces the statement that it repeats, unless that can still matter.
#[derive(Default, Serialize, Deserialize)]
#[repr(C)]
pub struct Statements {
    /// Each with its type, purpose and party. It is empty once there is an index.
    few: SmallVec<[([Name; 3], Statement); 3]>,
    index: Option<Box<Index>>,
}

#[derive(Default, Serialize, Deserialize)]
struct Index {
    /// By type, then purpose, then party; oldest first.
    by_scope: NameMap<NameMap<NameMap<SmallVec<[Statement; 1]>>>>,
    /// By basis.
    last_withdrawals: NameMap<Mark>,
    /// By a field's name, the names that consents have given it.
    consented: NameMap<NameMap<()>>,
}

impl Index {
    fn add(
        &mut self,
        scope @ [data_type, purpose, party]: [&str; 3],
        statement: Statement,
        graces: Graces<'_>,
        names: &mut Names,
    ) {
        if statement.was_consent {
            for (field, name) in statement.names(scope) {
                self.consented.entry(field.name(), names).insert(name, names, ());
            }
        }
        if !statement.is_consent {
            self.last_withdrawals.insert(&statement.basis, names, statement.mark);
        }
        let alike = self.by_scope.entry(data_type, names).entry(purpose, names).entry(party, names);
        if let Some(has_taken_effect) = graces {
            let obsolete = obsolete(&statement, alike.iter(), has_taken_effect);
            alike.retain(|old| !statement.repeats(old) || !obsolete.contains(&old.mark));
        } else if alike.len() <= FEW {
            // A repeat that stays changes no answer, and a long search for it would not pay.
            alike.retain(|old| !statement.repeats(old));
        }
        alike.push(statement);
    }
}

impl Statements {
    pub fn is_indexed(&self) -> bool {
        self.index.is_some()
    }

    pub fn record(&mut self, scope: [&str; 3], statement: Statement, graces: Graces<'_>, names: &mut Names) {
        if let Some(index) = &mut self.index {
            return index.add(scope, statement, graces, names);
        }
        let is_same =
            |keys: &[Name; 3]| keys.iter().zip(scope).all(|(key, name)| same(key.as_bytes(), name.as_bytes()));
        if let Some(has_taken_effect) = graces {
            let alike = self.few.iter().filter(|(keys, _)| is_same(keys)).map(|(_, old)| old);
            let obsolete = obsolete(&statement, alike, has_taken_effect);
            self.few.retain(|(keys, old)| !(is_same(keys) && statement.repeats(old) && obsolete.contains(&old.mark)));
        } else if let Some((_, old)) = self.few.iter_mut().find(|(keys, old)| statement.repeats(old) && is_same(keys)) {
            *old = Statement { was_consent: old.was_consent || statement.was_consent, ..statement };
            return;
        }
        self.few.push((scope.map(|name| names.intern(name)), statement));
        if self.few.len() > FEW {
            let index = self.index.insert(Box::default());
            self.few.sort_by_key(|(_, statement)| statement.mark);
            for (keys, statement) in std::mem::take(&mut self.few) {
                index.add(keys.each_ref().map(Name::as_str), statement, graces, names);
            }
        }
    }

    /// Whether some consent gave `field` this name, or one below it by dots.
    pub fn mention(&self, field: Field, name: &str) -> bool {
        if let Some(index) = &self.index {
            return index.consented.get(field.name()).is_some_and(|names| names.mentions(name));
        }
        let consents = self.few.iter().filter(|(_, statement)| statement.was_consent);
        let mut given = consents.flat_map(|(keys, statement)| statement.names(keys.each_ref().map(Name::as_str)));
        given.any(|(its_field, its_name)| its_field == field && covers(name, its_name))
    }

    /// Whether any withdrawal, of whatever scope, came after `consent` and under its basis.
    pub fn may_override(&self, consent: &Statement) -> bool {
        match &self.index {
            Some(index) => index.last_withdrawals.covering(&consent.basis).any(|(_, &mark)| mark > consent.mark),
            None => self.few.iter().any(|(_, statement)| statement.overrides(consent)),
        }
    }

    /// Gives `visit` the statements, oldest first and of any stage, of each scope that covers `question`
    /// or, where it has leeway, overlaps it. They come with the question narrowed to that scope.
    #[inline]
    pub fn overlapping<'a>(
        &'a self,
        question: Question<'a>,
        leeway: Leeway,
        mut visit: impl FnMut(Question<'a>, &'a [Statement]),
    ) {
        // Under a taxonomy, two purposes can overlap though neither covers the other.
        if leeway.purpose && question.purpose != EVERYTHING {
            for purpose in question.taxonomy.with_terms_below(question.purpose) {
                self.overlapping_by_dots(Question { purpose, ..question }, leeway, &mut visit);
            }
        } else {
            self.overlapping_by_dots(question, leeway, &mut visit);
        }
    }

    #[inline]
    fn overlapping_by_dots<'a>(
        &'a self,
        question: Question<'a>,
        leeway: Leeway,
        visit: &mut impl FnMut(Question<'a>, &'a [Statement]),
    ) {
        let taxonomy = question.taxonomy;
        for ([data_type, purpose, party], statement) in &self.few {
            let narrowed = |name: &'a str, key: &'a str, is_covered: bool, has_leeway: bool| match is_covered {
                true => Some(name),
                false => (has_leeway && covers(name, key)).then_some(key),
            };
            if taxonomy.covers(data_type, question.data_type)
                && let Some(purpose) =
                    narrowed(question.purpose, purpose, taxonomy.covers(purpose, question.purpose), leeway.purpose)
                && let Some(party) = narrowed(question.party, party, covers(party, question.party), leeway.party)
            {
                visit(Question { purpose, party, ..question }, std::slice::from_ref(statement));
            }
        }
        let Some(index) = &self.index else { return };
        for (_, purposes) in index.by_scope.covering_term(Term { name: question.data_type, taxonomy }) {
            let wider = purposes.covering_term(Term { name: question.purpose, taxonomy });
            let wider = wider.map(|(_, parties)| (question.purpose, parties));
            for (purpose, parties) in wider.chain(below(purposes, question.purpose, leeway.purpose)) {
                let wider = parties.covering(question.party).map(|(_, statements)| (question.party, statements));
                for (party, statements) in wider.chain(below(parties, question.party, leeway.party)) {
                    visit(Question { purpose, party, ..question }, statements);
                }
            }
        }
    }
}

/// With leeway, the entries that are strictly below `name` by dots.
fn below<'a, V>(map: &'a NameMap<V>, name: &'a str, has_leeway: bool) -> impl Iterator<Item = (&'a str, &'a V)> {
    let covered = has_leeway.then(|| map.covered_by(name)).into_iter().flatten();
    covered.filter(move |(key, _)| key.as_str() != name).map(|(key, value)| (key.as_str(), value))
}
