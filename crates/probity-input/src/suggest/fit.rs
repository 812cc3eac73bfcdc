//! Whether a log needs no draft, because it is in probity's own format or in that of a preset.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use probity_model::{Calendar, Field, Kind};

use super::sample::Sample;
use super::words::is_kind_of_person;
use crate::names::kind_named;
use crate::{Logs, Mapping, Settings, preset};

/// Its records are each of another shape, and so intricate that no draft could do better than the preset.
pub(super) const FHIR: &str = "fhir";

/// A log is in a preset's format if, for each of these endings, it has a column whose name ends so.
const SIGNATURES: &[(&str, &[&str])] = &[
    ("sendgrid", &["sg_event_id", "email", "event"]),
    ("sendgrid", &["sg_message_id", "email", "event"]),
    ("paper-trail", &["item_type", "item_id", "event", "whodunnit"]),
    ("debezium", &["op", "source.connector"]),
    (FHIR, &["resourcetype", "recorded"]),
    (FHIR, &["resourcetype", "status"]),
    ("otlp", &["timeunixnano"]),
];

pub(super) fn is_native(sample: &Sample) -> bool {
    let Some(kinds) = sample.column("event").filter(|_| sample.shape.layout.is_none()) else { return false };
    let has = |name| sample.column(name).is_some();
    has("time")
        && (has("subject") || has("ref"))
        && kinds.spellings().all(|kind| kind_named(kind, &Default::default()).is_ok())
}

/// The preset that was made for logs like this.
pub(super) fn preset_for(sample: &Sample) -> Option<&'static str> {
    let has = |ending: &&str| {
        sample.columns.iter().any(|column| {
            column
                .name
                .to_lowercase()
                .strip_suffix(ending)
                .is_some_and(|start| start.is_empty() || start.ends_with('.'))
        })
    };
    let has_audit_lines =
        sample.column("column14").is_some_and(|it| it.spellings().any(|text| text.starts_with("AUDIT: ")));
    let signed = SIGNATURES.iter().find(|(_, endings)| endings.iter().all(has)).map(|(name, _)| *name);
    signed.or(has_audit_lines.then_some("pgaudit")).filter(|name| preset(name).is_some())
}

/// The comment for the top of a draft, if the user may not need the draft.
pub(super) fn advice(sample: &Sample) -> Option<String> {
    if is_native(sample) {
        return Some("This log is already in probity's own format, so it needs no mapping.".to_owned());
    }
    let name = preset_for(sample)?;
    Some(format!("The preset `{name}` is made for such a log, and may serve better: see `probity map show {name}`."))
}

/// The names that some events use, which a policy must know.
#[derive(Default)]
pub(super) struct Usage {
    pub kinds: BTreeSet<&'static str>,
    pub types: BTreeSet<String>,
    pub purposes: BTreeSet<String>,
    pub places: BTreeSet<String>,
    /// Whether some record was undecidable.
    pub has_refusals: bool,
}

impl Usage {
    /// The type of people's own rows, or else the first.
    pub fn main_type(&self) -> Option<&str> {
        self.types.iter().find(|name| is_kind_of_person(name)).or(self.types.first()).map(String::as_str)
    }

    pub fn absorb(&mut self, other: &Usage) {
        self.kinds.extend(&other.kinds);
        self.types.extend(other.types.iter().cloned());
        self.purposes.extend(other.purposes.iter().cloned());
        self.places.extend(other.places.iter().cloned());
    }
}

/// What the events of the logs use. None unless the mapping, as it is, gives some events.
pub(super) fn try_out(mapping: &Arc<Mapping>, paths: &[PathBuf]) -> Option<Usage> {
    const MAX_NAMES: usize = 100;
    let mut logs = Logs::default();
    for path in paths {
        logs.add(path, mapping).ok()?;
    }
    let note = |usage: &mut Usage, events: &[probity_model::Event<'_>]| {
        for event in events {
            usage.kinds.insert(event.kind.name());
            let purposes = event.all(Field::Purpose).filter(|_| event.kind == Kind::Use);
            for (names, values) in [
                (&mut usage.types, Vec::from_iter(event.all(Field::Type))),
                (&mut usage.places, Vec::from_iter(event.all(Field::Place))),
                (&mut usage.purposes, Vec::from_iter(purposes)),
            ] {
                let room = MAX_NAMES.saturating_sub(names.len());
                // The first part of a dotted name covers the rest.
                names
                    .extend(values.into_iter().take(room).filter_map(|name| name.split('.').next()).map(str::to_owned));
            }
        }
    };
    let (usage, intake) = logs.replay(&Settings::new(Calendar::default()), &(), Usage::default, note).ok()?;
    (!usage.kinds.is_empty()).then_some(Usage { has_refusals: !intake.notes.unreadable.is_empty(), ..usage })
}
