//! A whole log in memory, filed by person.
//!
//! A story is told by auditing one person's events again. That takes time in proportion to those
//! events alone, and needs far less memory than keeping every story ready.

#[cfg(test)]
mod tests;
mod word_table;

use std::sync::Arc;

use compact_str::CompactString;
use foldhash::HashMap;
use probity_audit::{Audit, Effect, EffectKind, Facts, Observer, Options, Refusal};
use probity_model::{Batch, Deadline, Event, Field, Finding, Kind, Mark, Outcome, PolicyFile, Time};
use probity_report::story::phrasing::{self, held_type_or_all};
use probity_report::story::{Narrator, Story};
use word_table::{Word, WordTable};

/// How many of the deadlines ahead are kept.
const UPCOMING: usize = 20;
/// The archive grows by pages, because one vector would need twice the room each time it was copied.
const PAGE_BYTES: usize = 4 << 20;

/// Where a record starts: its page, and its position there.
type Address = (u32, u32);

#[derive(Default)]
struct Person {
    records: Vec<Address>,
    /// How many of the records are events about them.
    events: u64,
    /// The latest `context` event among their records.
    context: Option<Address>,
}

#[derive(Default)]
pub struct Archive {
    words: WordTable,
    pages: Vec<Vec<u8>>,
    people: HashMap<Word, Person>,
    /// The events on whole places. Each may be part of anyone's story.
    everyone: Person,
    /// For each ref, the person whose data it last held.
    owners: HashMap<Word, Word>,
    /// In order: the events that name only a ref which is no longer held, and whose that ref was.
    strays: Vec<(Mark, Word)>,
    context: Option<Address>,
    upcoming: Vec<Deadline>,
    /// Each name and its number of events, sorted once rather than for each page.
    roll: Vec<(CompactString, u64)>,
}

impl Observer for Archive {
    /// Files the event.
    fn before(&mut self, event: &Event<'_>, facts: Facts<'_>) {
        let record = self.write(event.kind, event.mark, event.values());
        if event.kind == Kind::Context {
            self.context = Some(record);
        }
        if event.is_on_whole_place() {
            return self.everyone.file(record, self.context, true);
        }
        for subject in event.all(Field::Subject) {
            let subject = self.words.add(subject);
            self.file(subject, record, true);
        }
        let unnamed = event.get(Field::Ref).filter(|_| !event.has(Field::Subject));
        if let Some(&owner) = unnamed.and_then(|address| self.owners.get(&self.words.find(address)?)) {
            self.file(owner, record, true);
            if facts.target_of(event).is_none() {
                self.strays.push((event.mark, owner));
            }
        }
    }

    /// Notes whose data each ref that it names now holds, or that a restore has written to.
    fn after(&mut self, event: &Event<'_>, effects: &[Effect], facts: Facts<'_>) {
        let overwritten = effects.iter().filter_map(|effect| match &effect.kind {
            EffectKind::CopyRemoved(copy) if event.is_on_whole_place() => copy.address.as_deref(),
            _ => None,
        });
        let may_write = event.has(Field::Subject) || event.kind == Kind::Copy;
        for address in event.all(Field::Ref).chain(event.all(Field::ToRef)).filter(|_| may_write).chain(overwritten) {
            let Some((subject, data_type)) = facts.held_at(address) else { continue };
            let owner = self.words.add(subject);
            if let Some(ousted) = self.owners.insert(self.words.add(address), owner).filter(|&earlier| earlier != owner)
            {
                // A `copy` would overwrite nothing in a story that lacks its source, so a collection stands in.
                let values = [(Field::Subject, subject), (Field::Type, data_type), (Field::Ref, address)];
                let stand_in = self.write(Kind::Derive, event.mark, values.into_iter());
                self.file(ousted, stand_in, false);
            }
        }
    }
}

impl Person {
    /// `context` is the latest `context` event.
    fn file(&mut self, record: Address, context: Option<Address>, is_theirs: bool) {
        if self.records.last() == Some(&record) {
            return;
        }
        if self.context != context {
            self.context = context;
            self.records.extend(context);
        }
        self.records.push(record);
        self.events += u64::from(is_theirs);
    }
}

impl Archive {
    /// Ends the filing, once `audit` has had its last event.
    pub fn close(&mut self, audit: &Audit) {
        self.upcoming = audit.facts().upcoming(audit.as_of(), UPCOMING);
        self.roll = self.people.iter().map(|(&name, person)| (self.words.spell(name).into(), person.events)).collect();
        self.roll.sort_unstable();
    }

    /// The next few deadlines of retention, inactivity and storage review.
    pub fn upcoming(&self) -> &[Deadline] {
        &self.upcoming
    }

    /// Each person and their number of events, in order of name.
    pub fn people(&self) -> impl Iterator<Item = (&str, u64)> {
        self.roll.iter().map(|(name, events)| (name.as_str(), *events))
    }

    /// One person's story, judged as `outcome` was.
    pub fn story(&self, subject: &str, file: &Arc<PolicyFile>, outcome: &Outcome) -> Option<Result<Story, Refusal>> {
        let person = self.people.get(&self.words.find(subject)?)?;
        let options =
            Options { as_of: Some(outcome.as_of), partial: outcome.partial, preexisting: outcome.preexisting };
        let (mut audit, mut narrator, mut batch) =
            (Audit::new(file.clone(), options), Narrator::new(subject), Batch::default());
        for record in self.records_of(person) {
            self.read(record, &mut batch);
            audit.feed_observed(&[batch.get(0)?], &mut narrator);
        }
        Some(narrator.finish(&audit))
    }

    /// Whom a finding is about. One on a deleted ref names no one, but the ref was someone's.
    pub fn person_of<'a>(&'a self, finding: &'a Finding) -> Option<&'a str> {
        finding.subject.as_deref().or_else(|| {
            let position = self.strays.binary_search_by_key(&finding.mark, |&(mark, _)| mark).ok()?;
            Some(self.words.spell(self.strays[position].1))
        })
    }

    /// The event that a finding on a person is reported at, in words.
    pub fn deed(&self, finding: &Finding) -> Option<String> {
        let (subject, mut batch) = (self.person_of(finding)?, Batch::default());
        let records = self.records_of(self.people.get(&self.words.find(subject)?)?);
        let position = records.partition_point(|&record| {
            self.read(record, &mut batch);
            batch.iter().all(|event| event.mark < finding.mark)
        });
        self.read(*records.get(position)?, &mut batch);
        let event = batch.get(0).filter(|event| event.mark == finding.mark)?;
        if event.is_on_whole_place() {
            return Some(phrasing::deed(&event, subject, finding.data_type()?.to_owned()));
        }
        // An event about someone else only overwrote this person's copy.
        if event.has(Field::Subject) && event.all(Field::Subject).all(|name| name != subject) {
            return Some(format!("overwrote {}", event.get(Field::Ref)?));
        }
        let held = finding.data_type().filter(|_| event.has(Field::Ref) || event.has(Field::Type));
        Some(phrasing::deed(&event, subject, held_type_or_all(&event, held)))
    }

    /// In the order of the log, with the events on whole places.
    fn records_of(&self, person: &Person) -> Vec<Address> {
        let mut records = [&person.records[..], &self.everyone.records].concat();
        records.sort();
        records.dedup();
        records
    }

    fn file(&mut self, subject: Word, record: Address, is_theirs: bool) {
        self.people.entry(subject).or_default().file(record, self.context, is_theirs);
    }

    fn write<'v>(&mut self, kind: Kind, mark: Mark, values: impl Iterator<Item = (Field, &'v str)>) -> Address {
        if self.pages.last().is_none_or(|page| page.len() > PAGE_BYTES - 1024) {
            self.pages.push(Vec::with_capacity(PAGE_BYTES));
        }
        let number = self.pages.len() - 1;
        let page = &mut self.pages[number];
        let (start, nanos) = (page.len(), mark.time.nanos() - Time::MIN.nanos());
        let (second, nano) = ((nanos / BILLION) as u64, (nanos % BILLION) as u64);
        for part in [kind.code() as u64, second, nano, mark.source.into(), mark.line, mark.part.into()] {
            put(page, part);
        }
        for (field, value) in values {
            put(page, field.code() as u64 + 1);
            put(page, self.words.add(value).into());
        }
        put(page, 0);
        (number as u32, start as u32)
    }

    /// Makes `record` the only event of `batch`.
    fn read(&self, (page, start): Address, batch: &mut Batch) {
        let mut bytes = self.pages[page as usize][start as usize..].iter().copied();
        let [kind, second, nano, source, line, part] = std::array::from_fn(|_| take(&mut bytes));
        let time = Time::from_nanos(Time::MIN.nanos() + i128::from(second) * BILLION + i128::from(nano));
        let values = std::iter::from_fn(|| {
            let field = Field::from_code(take(&mut bytes).checked_sub(1)? as usize)?;
            Some((field, self.words.spell(take(&mut bytes) as Word)))
        });
        batch.clear();
        if let Some(kind) = Kind::from_code(kind as usize) {
            batch.push(kind, Mark { time, source: source as u32, line, part: part as u32 }, values);
        }
    }
}

const BILLION: i128 = 1_000_000_000;

/// Seven bits a byte, lowest first.
fn put(page: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        page.push(number as u8 | 0x80);
        number >>= 7;
    }
    page.push(number as u8);
}

fn take(bytes: &mut impl Iterator<Item = u8>) -> u64 {
    let mut number = 0;
    for (byte, shift) in bytes.zip((0..64).step_by(7)) {
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    number
}
