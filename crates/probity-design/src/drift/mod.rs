//! `design-drift`: a logged event that no activity of the design allows (Ta's Definition 9).

mod permits;

use std::sync::Arc;

use probity_model::name::EVERYTHING;
use probity_model::{Event, Field, Kind, PolicyFile, Rule, RuleDoc, Stage, Verdict};

use self::permits::{Action, Permits, Question};
use crate::design::{Deed, Design};
use crate::manual_entry::Entry;
use crate::objection::Objection;

pub const MANUAL: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::DesignDrift,
        summary: "The system does only what its design says",
        checks: "With `check --design`, some activity of the design must allow each event: its type, purposes, actors, \
            recipients and place. An event that lacks a purpose or actor which the design limits is undecidable. A \
            `derive` with `from` needs a computation of its type, and an event on a whole place is judged on each type \
            that the design stores there. Events that no statement can describe, such as `hold`, are never drift.",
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

/// Judges events one by one. It keeps no history.
pub struct Drift {
    permits: Permits,
    can_unregister: bool,
}

impl Drift {
    pub fn new(design: Arc<Design>, file: Arc<PolicyFile>) -> Drift {
        let can_unregister = design.activities.iter().any(|activity| matches!(activity.deed, Deed::Unregisters));
        Drift { permits: Permits::new(design, file), can_unregister }
    }

    /// `held` is the datum at the event's `ref`, if one is there.
    pub fn judge(&mut self, event: &Event<'_>, held: Option<(&str, &str)>) -> Option<Objection> {
        for data_type in event.all(Field::Type).chain([held.map_or(EVERYTHING, |(_, data_type)| data_type)]) {
            self.permits.remember(data_type);
        }
        if event.is_on_whole_place() && !matches!(event.kind, Kind::Delete | Kind::Anonymize) {
            return self.whole_place(event);
        }
        let subject = held.map(|(subject, _)| subject).or(event.get(Field::Subject));
        self.objection(event, subject, held.map(|(_, data_type)| data_type).or(event.get(Field::Type)))
    }

    /// Judges a use, forward or copy on each type that the design stores there. The event does not say which are there.
    fn whole_place(&self, event: &Event<'_>) -> Option<Objection> {
        let place = event.get(if event.kind == Kind::Copy { Field::FromPlace } else { Field::Place })?;
        let scope = event.get(Field::Type);
        let types = self.permits.stored_in(place, scope.unwrap_or(EVERYTHING));
        if types.is_empty() {
            return Some(drifted(format!("stores {} in \"{place}\"", scope.unwrap_or("any data"))));
        }
        let objections: Vec<_> = types.iter().filter_map(|&it| self.objection(event, None, Some(it))).collect();
        let is_certain = objections.iter().filter(|it| it.verdict == Verdict::Violation).count() == types.len();
        let gravest = objections.into_iter().min_by_key(|it| it.verdict)?;
        if is_certain || gravest.verdict != Verdict::Violation {
            return Some(gravest);
        }
        Some(Objection {
            verdict: Verdict::Undecidable,
            message: format!("{}, which \"{place}\" may hold; log the exact `type` to decide", gravest.message),
            advice: "Log one event for each type, or let the design do this with all that the place holds.",
            missing: Some(Field::Type.name()),
            ..gravest
        })
    }

    fn objection(&self, event: &Event<'_>, subject: Option<&str>, data_type: Option<&str>) -> Option<Objection> {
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
            Kind::Derive if event.has(Field::From) => {
                let found = self.derivation(event, ask(&[Action::Compute], "computes"));
                [found, place.and_then(|_| stored())].into_iter().flatten().min_by_key(|it| it.verdict)
            }
            // The definition lets a system compute what it likes, but not keep it where it likes.
            Kind::Derive | Kind::Present => place.and_then(|_| stored()),
            Kind::Copy if place.is_none() => Some(undecided(Field::Place)),
            Kind::Store | Kind::Copy => stored(),
            Kind::Use => self.by_each_user(event, ask(&[Action::Handle(Stage::Use)], "uses")),
            Kind::Forward => {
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

    /// A `derive` that names its sources uses them, so the design must have that computation.
    fn derivation(&self, event: &Event<'_>, question: Question<'_>) -> Option<Objection> {
        let result = event.required(Field::Type);
        match event.all(Field::From).find(|source| self.permits.is_foreign_source(source, result)) {
            Some(source) => Some(drifted(format!("computes {result} from {source}"))),
            None => self.by_each_user(event, question),
        }
    }

    fn by_each_user(&self, event: &Event<'_>, question: Question<'_>) -> Option<Objection> {
        let users = or_none(event.all(Field::By));
        users.filter_map(|by| self.handling(event, question, by.map(|by| ("by", by)))).min_by_key(|it| it.verdict)
    }

    /// A collect, use, computation or forward. What it leaves unsaid must be something that the design leaves open.
    fn handling(
        &self,
        event: &Event<'_>,
        question: Question<'_>,
        party: Option<(&'static str, &str)>,
    ) -> Option<Objection> {
        let judge = |purpose| {
            let question = Question { purpose, party, ..question };
            let entities = &self.permits.design.entities;
            let controller = ("by", &entities.names[entities.controller]);
            self.refusal(question).or_else(|| {
                if purpose.is_none() && !self.permits.allows(Question { purpose: Some(EVERYTHING), ..question }) {
                    return Some(undecided(Field::Purpose));
                }
                let lacks_user = matches!(event.kind, Kind::Use | Kind::Derive) && party.is_none();
                (lacks_user && !self.permits.allows(Question { party: Some(controller), ..question }))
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
        if self.permits.allows(question) {
            return None;
        }
        let Question { verb, data_type, purpose, party, .. } = question;
        let details = party.into_iter().chain(purpose.map(|purpose| ("for", purpose)));
        let details: String = details.map(|(word, name)| format!(" {word} \"{name}\"")).collect();
        Some(drifted(format!("{verb} {}{details}", data_type.unwrap_or("any data"))))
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
