//! Follows one person through a log.

mod archive;
mod lexicon;
mod phrasing;
mod spells;
mod stays;
#[cfg(test)]
mod tests;
mod upcoming;
mod whereabouts;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub use archive::Archive;
use probity_model::intake::Intake;
use probity_model::story::{Holder, Step, Story, Whereabouts};
use probity_model::{Event, Field, Kind, PolicyFile};

use self::spells::Spells;
use self::stays::Stays;
use crate::audit::Change;
use crate::{Audit, Options, Refusal};

/// Audits a whole log, and keeps the story of one subject.
pub struct Narrator {
    audit: Audit,
    subject: String,
    steps: Vec<Step>,
    data: BTreeMap<String, Whereabouts>,
    /// By name, type and whether they are the origin. Unlike the audit, a story forgets no one.
    holders: BTreeMap<(String, String, bool), Holder>,
    /// The refs whose latest content was this subject's, deleted or not, and its type.
    refs: HashMap<String, String>,
    stays: Stays,
    spells: Spells,
}

impl Narrator {
    pub fn new(file: Arc<PolicyFile>, options: Options, subject: &str) -> Narrator {
        let (steps, data, holders, refs, stays, spells) = Default::default();
        let (audit, subject) = (Audit::new(file, options), subject.to_owned());
        Narrator { audit, subject, steps, data, holders, refs, stays, spells }
    }

    pub fn feed(&mut self, event: Event<'_>) {
        if self.audit.ignores(&event) {
            return self.audit.feed(event);
        }
        let state = &self.audit.state;
        let target = event.has(Field::Ref).then(|| state.target(&event)).flatten().filter(|_| !is_collection(&event));
        let held_type = target.map(|target| state.identity(target.datum).1);
        let data_type = held_type.or(event.get(Field::Type)).map(str::to_owned);
        let is_theirs = match event.get(Field::Ref) {
            Some(address) if !event.has(Field::Subject) => self.refs.contains_key(address),
            _ => event.all(Field::Subject).any(|subject| subject == self.subject),
        };
        let written = if is_collection(&event) { event.get(Field::Ref) } else { target.and(event.get(Field::ToRef)) };
        match written {
            Some(address) if is_theirs => {
                drop(self.refs.insert(address.to_owned(), data_type.clone().unwrap_or_default()))
            }
            Some(address) => drop(self.refs.remove(address)),
            None => {}
        }
        if !is_theirs && written.is_none() {
            return self.audit.feed(event);
        }
        let before = stays::at_stake(&self.audit, &event, &self.subject);
        let mut effects = self.audit.feed_and_watch(event);
        self.stays.follow(&event, before, stays::at_stake(&self.audit, &event, &self.subject));
        effects.retain(|effect| effect.subject == self.subject);
        for effect in effects.iter().filter(|effect| matches!(effect.change, Change::LastCopyGone)) {
            self.datum(&effect.data_type).gone = Some(event.mark);
        }
        if is_theirs && !event.is_void() {
            self.follow_holders(&event, data_type.as_deref());
            self.spells.follow(&event, &self.audit.file);
        }
        let own =
            is_theirs.then(|| phrasing::deed(&event, &self.subject, held_type_or_all(&event, data_type.as_deref())));
        let Some(text) = phrasing::step(&event, own, &effects) else { return };
        let last_held = event.get(Field::Ref).filter(|_| !event.has(Field::Type)).and_then(|at| self.refs.get(at));
        let types = event.all(Field::Type).map(str::to_owned).chain(last_held.cloned()).filter(|_| is_theirs).collect();
        self.steps.push(Step { mark: event.mark, text, kind: is_theirs.then_some(event.kind), types });
    }

    fn datum(&mut self, data_type: &str) -> &mut Whereabouts {
        let blank = || Whereabouts { data_type: data_type.to_owned(), ..Whereabouts::default() };
        self.data.entry(data_type.to_owned()).or_insert_with(blank)
    }

    fn follow_holders(&mut self, event: &Event<'_>, data_type: Option<&str>) {
        for recipient in event.all(Field::To).filter(|_| event.kind == Kind::DeleteOrder) {
            let theirs = self.holders.range_mut((recipient.to_owned(), String::new(), false)..);
            for ((_, data_type, _), holder) in theirs.take_while(|((name, ..), _)| name == recipient) {
                if event.scope(Field::Type).any(|scope| self.audit.file.covers(scope, data_type)) {
                    holder.told_to_delete.get_or_insert(event.mark);
                }
            }
        }
        let (Some(data_type), Kind::Collect | Kind::Derive | Kind::Forward) = (data_type, event.kind) else {
            return;
        };
        if is_collection(event) {
            self.datum(data_type).gone = None;
        }
        let is_origin = is_collection(event);
        for name in event.all(Field::Origin).chain(event.all(Field::To)).filter(|&name| name != self.subject) {
            let holder = Holder { name: name.to_owned(), is_origin, since: event.mark, told_to_delete: None };
            self.holders.insert((name.to_owned(), data_type.to_owned(), is_origin), holder);
        }
    }

    pub fn finish(mut self, intake: Intake) -> Result<Story, Refusal> {
        for ((_, data_type, _), holder) in std::mem::take(&mut self.holders) {
            self.datum(&data_type).others.push(holder);
        }
        for datum in self.data.values_mut() {
            whereabouts::fill(datum, &self.audit, &self.subject);
        }
        let (stays, spells) = (self.stays.finish(&self.audit, &self.subject), self.spells.finish());
        let (outcome, duties) = self.audit.finish_watching(intake, Some(&self.subject))?;
        let data = self.data.into_values().collect();
        Ok(Story { subject: self.subject, steps: self.steps, data, duties, stays, spells, outcome })
    }
}

fn is_collection(event: &Event<'_>) -> bool {
    matches!(event.kind, Kind::Collect | Kind::Derive)
}

/// The data that an event is about, in words.
fn held_type_or_all(event: &Event<'_>, data_type: Option<&str>) -> String {
    match data_type {
        Some(_) if event.has(Field::Type) => event.all(Field::Type).collect::<Vec<_>>().join(", "),
        Some(held) => held.to_owned(),
        None if event.empty_lists().contains(Field::Type) => "no data".to_owned(),
        None if event.has(Field::Ref) => "deleted data".to_owned(),
        None => "all data".to_owned(),
    }
}
