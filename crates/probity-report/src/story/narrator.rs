//! Follows one person through a log.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use probity_audit::{Audit, DatumFacts, Effect, EffectKind, Facts, Observer, Refusal};
use probity_model::{Event, Field, Kind, PolicyFile};

use super::copy_history::{CopyHistory, Stays, stays};
use super::lapses;
use super::parts::{HeldCopy, Holder, Provenance, Step, Story, Until, Whereabouts};
use super::periods_in_force::PeriodsInForce;
use super::phrasing::{self, held_type_or_all};

/// Looks on at an audit of a whole log, and keeps the story of one subject.
#[derive(Default)]
pub struct Narrator {
    subject: String,
    steps: Vec<Step>,
    data: BTreeMap<String, Whereabouts>,
    /// By name, type and whether they are the origin. Unlike the audit, a story forgets no one.
    holders: BTreeMap<(String, String, bool), Holder>,
    /// The refs whose latest content was this subject's, deleted or not, and its type.
    refs: HashMap<String, String>,
    copies: CopyHistory,
    periods: PeriodsInForce,
    /// None if the current event cannot be part of the story.
    current: Option<BeforeEvent>,
}

/// What can only be known of an event before it has its effect.
struct BeforeEvent {
    is_theirs: bool,
    /// That of its target, or those of the subject's data that it reaches at a whole place.
    data_types: Vec<String>,
    copies: Stays,
}

impl Observer for Narrator {
    fn before(&mut self, event: &Event<'_>, facts: Facts<'_>) {
        if event.is_on_whole_place() {
            let reached = facts.copies_reached(event, &self.subject);
            let data_types = Vec::from_iter(BTreeSet::from_iter(reached.iter().map(|copy| copy.data_type.to_owned())));
            let copies = stays(facts.copies_at_stake(event, &self.subject));
            self.current = Some(BeforeEvent { is_theirs: !data_types.is_empty(), data_types, copies });
            return;
        }
        let target = if event.target_ref().is_some() && !is_collection(event) { facts.target_of(event) } else { None };
        let data_type = target.map(|(_, data_type)| data_type).or(event.get(Field::Type));
        let is_theirs = match event.get(Field::Ref) {
            Some(address) if !event.has(Field::Subject) => self.refs.contains_key(address),
            _ => event.all(Field::Subject).any(|subject| subject == self.subject),
        };
        let written = if is_collection(event) { event.get(Field::Ref) } else { target.and(event.get(Field::ToRef)) };
        if let Some(address) = written {
            if is_theirs {
                self.refs.insert(address.to_owned(), data_type.unwrap_or_default().to_owned());
            } else {
                self.refs.remove(address);
            }
        }
        if is_theirs || written.is_some() {
            let copies = stays(facts.copies_at_stake(event, &self.subject));
            self.current =
                Some(BeforeEvent { is_theirs, data_types: Vec::from_iter(data_type.map(str::to_owned)), copies });
        }
    }

    fn after(&mut self, event: &Event<'_>, effects: &[Effect], facts: Facts<'_>) {
        self.follow_adopted_refs(event, facts);
        let Some(BeforeEvent { is_theirs, data_types, copies }) = self.current.take() else { return };
        self.copies.follow(event, copies, &stays(facts.copies_at_stake(event, &self.subject)));
        let effects: Vec<_> = effects.iter().filter(|effect| effect.subject == self.subject).collect();
        for effect in &effects {
            match effect.kind {
                EffectKind::HoldingBegan(_) => self.datum(&effect.data_type).gone = None,
                EffectKind::HoldingEnded(_) => self.datum(&effect.data_type).gone = Some(event.mark),
                _ => {}
            }
        }
        if is_theirs && !event.is_void() {
            self.follow_holders(event, &data_types, facts.file);
            self.periods.follow(event, facts.file);
        }
        let data = match event.is_on_whole_place() {
            true => data_types.join(", "),
            false => held_type_or_all(event, data_types.first().map(String::as_str)),
        };
        let own = is_theirs.then(|| phrasing::deed(event, &self.subject, data));
        let Some(mut text) = phrasing::step(event, own, &effects) else { return };
        if let Some(lapse) = lapses::of(event, facts.file).filter(|_| !event.is_void()) {
            let what = if lapse.is_whole { "it" } else { "under some policies it" };
            text += &format!("; {what} runs out on {}", facts.file.calendar.show(lapse.time));
        }
        let last_held = event.get(Field::Ref).filter(|_| !event.has(Field::Type)).and_then(|at| self.refs.get(at));
        let stated = event.all(Field::Type).map(str::to_owned).chain(last_held.cloned()).filter(|_| is_theirs);
        let types = if event.is_on_whole_place() { data_types } else { stated.collect() };
        self.steps.push(Step { mark: event.mark, text, kind: is_theirs.then_some(event.kind), types });
    }
}

impl Narrator {
    pub fn new(subject: &str) -> Narrator {
        Narrator { subject: subject.to_owned(), ..Narrator::default() }
    }

    fn datum(&mut self, data_type: &str) -> &mut Whereabouts {
        let blank = || Whereabouts { data_type: data_type.to_owned(), ..Whereabouts::default() };
        self.data.entry(data_type.to_owned()).or_insert_with(blank)
    }

    /// A ref can come to hold data with no `collect`: an event adopts what is there, or gives a known copy its ref.
    fn follow_adopted_refs(&mut self, event: &Event<'_>, facts: Facts<'_>) {
        for address in event.all(Field::Ref).chain(event.all(Field::ToRef)).filter(|_| event.has(Field::Subject)) {
            match facts.held_at(address) {
                Some((subject, data_type)) if subject == self.subject => {
                    self.refs.insert(address.to_owned(), data_type.to_owned());
                }
                Some(_) => {
                    self.refs.remove(address);
                }
                None => {}
            }
        }
    }

    fn follow_holders(&mut self, event: &Event<'_>, data_types: &[String], file: &PolicyFile) {
        for recipient in event.all(Field::To).filter(|_| event.kind == Kind::DeleteOrder) {
            let theirs = self.holders.range_mut((recipient.to_owned(), String::new(), false)..);
            for ((_, data_type, _), holder) in theirs.take_while(|((name, ..), _)| name == recipient) {
                if event.scope(Field::Type).any(|scope| file.covers(scope, data_type)) {
                    holder.told_to_delete.get_or_insert(event.mark);
                }
            }
        }
        let is_origin = is_collection(event);
        for data_type in data_types.iter().filter(|_| is_origin || event.kind == Kind::Forward) {
            for name in event.all(Field::Origin).chain(event.all(Field::To)).filter(|&name| name != self.subject) {
                let holder = Holder { name: name.to_owned(), is_origin, since: event.mark, told_to_delete: None };
                self.holders.insert((name.to_owned(), data_type.clone(), is_origin), holder);
            }
        }
    }

    /// `audit` is the one that it looked on at.
    pub fn finish(mut self, audit: &Audit) -> Result<Story, Refusal> {
        for ((_, data_type, _), holder) in std::mem::take(&mut self.holders) {
            self.datum(&data_type).others.push(holder);
        }
        for datum in self.data.values_mut() {
            if let Some(held) = audit.facts().datum(&self.subject, &datum.data_type, audit.as_of()) {
                note_what_is_held(datum, held);
            }
        }
        Ok(Story {
            steps: self.steps,
            data: self.data.into_values().collect(),
            duties: audit.duties_of(&self.subject)?,
            stays: self.copies.finish(stays(audit.facts().copies_of(&self.subject))),
            periods: self.periods.finish(),
            subject: self.subject,
        })
    }
}

fn note_what_is_held(datum: &mut Whereabouts, DatumFacts { hold, restriction, copies }: DatumFacts<'_>) {
    (datum.hold, datum.restriction) = (hold, restriction);
    for copy in copies {
        datum.copies.push(HeldCopy {
            location: copy.location.to_string(),
            collected: copy.collected,
            provenance: Provenance::of(&copy),
            policy: copy.policy.map(|policy| policy.clause.to_string()),
            hidden: copy.location.place.is_some() && copy.policy.is_some_and(|policy| policy.store.hidden.is_some()),
            until: Until::of(&copy),
        });
    }
}

fn is_collection(event: &Event<'_>) -> bool {
    matches!(event.kind, Kind::Collect | Kind::Derive)
}
