//! `design-drift`: a logged event that no activity of the design allows (Ta's Definition 9).

use std::sync::Arc;

use foldhash::HashMap;
use probity_model::name::{EVERYTHING, covers};
use probity_model::{Event, Field, Kind, PolicyFile, Rule, RuleDoc, Stage, Verdict};

use crate::acts::acts;
use crate::design::{Deed, Design, Purposes, Role, Verb};
use crate::ids::{EntityId, IndexMap, NameId, TypeId};
use crate::manual_entry::Entry;
use crate::objection::Objection;

pub const MANUAL: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::DesignDrift,
        summary: "The system does only what its design says",
        checks: "With `check --design`, some activity of the design must allow each event: its type, purposes, actors, \
            recipients and place. An event that lacks a purpose or actor which the design limits is undecidable. Events \
            that no statement can describe, such as `hold`, are never drift.",
        why: "A proof about a design says nothing about a system that has left it.",
        policy: "[policy.contact]\ntypes = [\"email\"]",
        log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","purpose":"account"}
{"time":"2026-01-06T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"ads"}"#,
        papers: "Ta, Definition 9",
        gdpr: "Art. 24(1), Art. 25(1)",
    },
    design: "controller shop
subject user
user owns email
shop collects email from user for account",
};

/// How many types of a log have their search remembered. A log may have any number.
const REMEMBERED: usize = 1 << 14;

/// What an activity lets a log show.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Handle(Stage),
    /// A forward to the subject.
    Answer,
    Review,
    Request,
    Consent(Stage),
    Declare(Stage),
    Register,
    Own,
}

#[derive(Clone)]
struct Permit {
    action: Action,
    /// Empty if any will do.
    purposes: Purposes,
    /// The users, recipients or places; empty if any will do.
    parties: Arc<[EntityId]>,
}

/// One thing that an event did, of the several that its lists may spell.
#[derive(Clone, Copy)]
struct Question<'e> {
    actions: &'e [Action],
    verb: &'static str,
    data_type: Option<&'e str>,
    purpose: Option<&'e str>,
    /// The word that introduces the party, and its name.
    party: Option<(&'static str, &'e str)>,
}

/// For a type of the log: the positions in [`Drift::permits`] of those that cover it, and of those below it.
type Related = [Vec<usize>; 2];

/// Judges events one by one. It keeps no history.
pub struct Drift {
    design: Arc<Design>,
    file: Arc<PolicyFile>,
    permits: IndexMap<TypeId, Vec<Permit>>,
    related: HashMap<String, Related>,
    can_unregister: bool,
}

impl Drift {
    pub fn new(design: Arc<Design>, file: Arc<PolicyFile>) -> Drift {
        let (concerns, mut permits) = (&design.concerns, IndexMap::<_, Vec<_>>::default());
        let mut allow = |name: NameId, action, purposes: &Purposes, parties: &[EntityId]| {
            let permit = Permit { action, purposes: purposes.clone(), parties: parties.into() };
            for &data_type in &concerns[name] {
                permits.entry(data_type).or_default().push(permit.clone());
            }
        };
        // A computation with no purpose would otherwise allow a use for any.
        for act in acts(&design, &file).iter().filter(|act| act.makes.is_none() || !act.purposes.is_empty()) {
            allow(act.name, Action::Handle(act.stage), &act.purposes, &[act.holder]);
        }
        let (any, is_subject) = (&Purposes::default(), |id| design.entities.is_subject(id));
        for activity in &design.activities {
            match &activity.deed {
                Deed::Transfers(it) if is_subject(it.to) && !is_subject(it.from) => {
                    allow(it.name, Action::Answer, any, &[])
                }
                // No rule calls this a forward, but a log has no other word for it.
                Deed::Transfers(it) => {
                    let (from, to) = (design.entities.role(it.from), design.entities.role(it.to));
                    if it.verb == Verb::Forwards && to == Role::Controller && from != Role::Subject {
                        allow(it.name, Action::Handle(Stage::Forward), &it.purposes, &[it.to]);
                    }
                }
                Deed::Owns(name) => allow(*name, Action::Own, any, &[]),
                Deed::Reviews { name, .. } => allow(*name, Action::Review, any, &[]),
                Deed::Requests { name, .. } => allow(*name, Action::Request, any, &[]),
                Deed::Deletes { name, place, .. } => allow(*name, Action::Handle(Stage::Delete), any, &[*place]),
                Deed::Declares { name, stage, .. } => allow(*name, Action::Declare(*stage), any, &[]),
                Deed::Registers { name, purposes } => allow(*name, Action::Register, purposes, &[]),
                Deed::Consents { name, consent } => {
                    let parties = if consent.stage == Stage::Forward { &consent.to } else { &consent.by };
                    allow(*name, Action::Consent(consent.stage), &consent.purposes, parties);
                }
                _ => {}
            }
        }
        let can_unregister = design.activities.iter().any(|activity| matches!(activity.deed, Deed::Unregisters));
        Drift { design, file, permits, related: HashMap::default(), can_unregister }
    }

    /// `held` is the datum at the event's `ref`, if one is there.
    pub fn judge(&mut self, event: &Event<'_>, held: Option<(&str, &str)>) -> Option<Objection> {
        for data_type in event.all(Field::Type).chain([held.map_or(EVERYTHING, |(_, data_type)| data_type)]) {
            if self.related.len() < REMEMBERED && !self.related.contains_key(data_type) {
                self.related.insert(data_type.to_owned(), self.related(data_type));
            }
        }
        self.objection(event, held)
    }

    fn objection(&self, event: &Event<'_>, held: Option<(&str, &str)>) -> Option<Objection> {
        let data_type = held.map(|(_, data_type)| data_type).or(event.get(Field::Type));
        let ask = |actions, verb| Question { actions, verb, data_type, purpose: None, party: None };
        let place = event.get(Field::Place).map(|place| ("in", place));
        let stored = || self.refusal(Question { party: place, ..ask(&[Action::Handle(Stage::Store)], "stores") });
        // With no type, the target is not held: `untracked-data` reports that, and deleting it does nothing.
        if data_type.is_none() && event.has(Field::Ref) {
            return None;
        }
        match event.kind {
            Kind::Collect => {
                let found = self.handling(event, ask(&[Action::Handle(Stage::Collect)], "collects"), None);
                [found, place.and_then(|_| stored())].into_iter().flatten().min_by_key(|it| it.verdict)
            }
            // The definition lets a system compute what it likes, but not keep it where it likes.
            Kind::Derive => place.and_then(|_| stored()),
            Kind::Copy if place.is_none() => Some(undecided(Field::Place)),
            Kind::Store | Kind::Copy => stored(),
            Kind::Use => {
                let question = ask(&[Action::Handle(Stage::Use)], "uses");
                let users = or_none(event.all(Field::By));
                users
                    .filter_map(|by| self.handling(event, question, by.map(|by| ("by", by))))
                    .min_by_key(|it| it.verdict)
            }
            Kind::Forward => {
                let subject = held.map(|(subject, _)| subject).or(event.get(Field::Subject));
                let judge = |to| match Some(to) == subject {
                    true => self.refusal(ask(&[Action::Answer], "sends the subject")),
                    false => self.handling(event, ask(&[Action::Handle(Stage::Forward)], "forwards"), Some(("to", to))),
                };
                event.all(Field::To).filter_map(judge).min_by_key(|it| it.verdict)
            }
            Kind::Delete | Kind::Anonymize => {
                let party = place.map(|(_, place)| ("from", place));
                self.refusal(Question { party, ..ask(&[Action::Handle(Stage::Delete)], "deletes") })
            }
            Kind::Review => self.refusal(ask(&[Action::Review], "reviews")),
            Kind::Own => self.refusal(ask(&[Action::Own], "owns")),
            Kind::DeleteRequest => self.statement(event, &[Action::Request], "requests deletion of", None),
            Kind::Register => self.statement(event, &[Action::Register], "registers with", None),
            Kind::Declare => self.staged(event, Action::Declare, "declares that stage of"),
            // Another legal basis is not a step that the subject takes.
            Kind::Consent if event.get(Field::Basis).is_none_or(|basis| basis == "consent") => {
                self.staged(event, Action::Consent, "gives that consent on")
            }
            Kind::Unregister if !self.can_unregister => Some(drifted("unregisters".to_owned())),
            _ => None,
        }
    }

    /// A collect, use or forward. What it leaves unsaid must be something that the design leaves open.
    fn handling(
        &self,
        event: &Event<'_>,
        question: Question<'_>,
        party: Option<(&'static str, &str)>,
    ) -> Option<Objection> {
        let judge = |purpose| {
            let question = Question { purpose, party, ..question };
            let controller = ("by", &self.design.entities.names[self.design.entities.controller]);
            self.refusal(question).or_else(|| {
                if purpose.is_none() && !self.allows(Question { purpose: Some(EVERYTHING), ..question }) {
                    return Some(undecided(Field::Purpose));
                }
                let lacks_user = event.kind == Kind::Use && party.is_none();
                (lacks_user && !self.allows(Question { party: Some(controller), ..question }))
                    .then(|| undecided(Field::By))
            })
        };
        or_none(event.all(Field::Purpose)).filter_map(judge).min_by_key(|objection| objection.verdict)
    }

    fn staged(&self, event: &Event<'_>, action: fn(Stage) -> Action, verb: &'static str) -> Option<Objection> {
        // With no `stage`, `by` implies use and `to` implies forward.
        let is_meant = |stage: &Stage| match event.has(Field::Stage) {
            true => event.all(Field::Stage).any(|name| name == stage.name()),
            false => stage.party_field().is_some_and(|field| event.has(field)),
        };
        let mut stages = Stage::ALL.into_iter().filter(is_meant).peekable();
        if stages.peek().is_none() {
            return self.statement(event, &Stage::ALL.map(action), verb, None);
        }
        stages.find_map(|stage| self.statement(event, &[action(stage)], verb, stage.party_field()))
    }

    /// `party` is the field that names whom the statement is about.
    fn statement(
        &self,
        event: &Event<'_>,
        actions: &[Action],
        verb: &'static str,
        party: Option<Field>,
    ) -> Option<Objection> {
        let parties = party.into_iter().flat_map(|field| event.all(field).map(move |name| (field.name(), name)));
        or_none(event.all(Field::Type)).find_map(|data_type| {
            or_none(event.all(Field::Purpose)).find_map(|purpose| {
                or_none(parties.clone())
                    .find_map(|party| self.refusal(Question { actions, verb, data_type, purpose, party }))
            })
        })
    }

    fn refusal(&self, question: Question<'_>) -> Option<Objection> {
        if self.allows(question) {
            return None;
        }
        let Question { verb, data_type, purpose, party, .. } = question;
        let details = party.into_iter().chain(purpose.map(|purpose| ("for", purpose)));
        let details: String = details.map(|(word, name)| format!(" {word} \"{name}\"")).collect();
        Some(drifted(format!("{verb} {}{details}", data_type.unwrap_or("any data"))))
    }

    fn allows(&self, Question { actions, data_type, purpose, party, .. }: Question<'_>) -> bool {
        let data_type = data_type.unwrap_or(EVERYTHING);
        let related = match self.related.get(data_type) {
            Some(remembered) => remembered,
            None => &self.related(data_type),
        };
        // A request or a deletion may name a whole family of types, but a use of the family uses all of it.
        let is_exact = matches!(actions, [Action::Handle(stage)] if *stage != Stage::Delete);
        let mut permits = related[..if is_exact { 1 } else { 2 }].iter().flatten().flat_map(|&at| &self.permits[at]);
        permits.any(|Permit { action, purposes, parties }| {
            actions.contains(action)
                && purpose
                    .is_none_or(|it| purposes.is_empty() || purposes.iter().any(|wide| self.file.covers(wide, it)))
                && party
                    .is_none_or(|(_, name)| parties.is_empty() || parties.iter().any(|&id| self.answers_to(id, name)))
        })
    }

    /// Whether a name in the log is this entity, a part of it, or a whole that it acts as.
    fn answers_to(&self, id: EntityId, name: &str) -> bool {
        let entities = &self.design.entities;
        match entities.names.find(name) {
            Some(named) => entities.is_within(named, id) || entities.is_within(id, named),
            None => covers(&entities.names[id], name),
        }
    }

    fn related(&self, data_type: &str) -> Related {
        let names = || self.permits.keys().map(|&id| &self.design.types[id]).enumerate();
        let wider = names().filter(|(_, name)| self.file.covers(name, data_type)).map(|(at, _)| at).collect();
        let narrower = names().filter(|(_, name)| self.file.covers(data_type, name)).map(|(at, _)| at).collect();
        [wider, narrower]
    }
}

/// Each value, or one `None` if there are none.
fn or_none<T>(values: impl Iterator<Item = T> + Clone) -> impl Iterator<Item = Option<T>> {
    let is_empty = values.clone().next().is_none();
    values.map(Some).chain(is_empty.then_some(None))
}

fn drifted(deed: String) -> Objection {
    let advice = "Stop this, or add it to the design and run `probity conform` again.";
    let message = format!("nothing in the design {deed}");
    Objection { rule: Rule::DesignDrift, verdict: Verdict::Violation, message, advice, missing: None }
}

fn undecided(field: Field) -> Objection {
    let (field, advice) = (field.name(), "Log `purpose`, `by` and `place` wherever the design states them.");
    let message = format!("the event has no `{field}`, which the design limits; log `{field}` on it");
    Objection { rule: Rule::DesignDrift, verdict: Verdict::Undecidable, message, advice, missing: Some(field) }
}
