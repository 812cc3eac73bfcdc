//! How each export is read: as it is, by a preset, or by a draft whose names agree with the others'.

use std::sync::Arc;

use jiff::civil::DateTime;
use probity_model::Time;
use probity_model::text::{counted, listed};

use super::DraftedFile;
use super::exports::Export;
use super::naming::mapping_file;
use crate::dates::Dates;
use crate::suggest::draft::{self, Terms};
use crate::suggest::fit::{self, Usage};
use crate::suggest::guess::{Action, Guess, Inventory};
use crate::suggest::proposal::BACKUPS;
use crate::suggest::verbs::{Phrase, Verb};
use crate::{Mapping, preset};

const DATABASE: &str = "db";
const DATA_TYPE: &str = "personal";

pub(super) struct Source<'s> {
    pub export: &'s Export,
    /// A preset or a file. None for a native log.
    pub map: Option<String>,
    pub draft: Option<DraftedFile>,
    pub taken: Option<Taken>,
}

/// A guess at when an inventory was taken.
pub(super) enum Taken {
    /// The latest time in its rows. They were all there then, so this accuses nobody wrongly.
    LatestRow(Time),
    Written(DateTime),
}

impl Source<'_> {
    /// How it is read, if that is not by a draft.
    pub fn instead_of_a_draft(&self) -> Option<String> {
        let logs = some_logs(self.export);
        match (&self.draft, &self.map) {
            (Some(_), _) => None,
            (None, Some(preset)) => Some(format!("The preset {preset} reads {logs}.")),
            (None, None) => Some(format!("No mapping is needed for {logs}.")),
        }
    }
}

/// With the names that their events use. `policy_type` is the one type of a policy that is there already.
pub(super) fn draft<'s>(
    exports: &'s [Export],
    guesses: &[Guess<'s>],
    policy_type: Option<&str>,
) -> (Vec<Source<'s>>, Usage) {
    let ready = Vec::from_iter(exports.iter().map(read_without_a_draft));
    let usages = || ready.iter().flatten().map(|(_, usage)| usage);
    // A row of an inventory must have the type under which it was collected and deleted.
    let mut stores = usages().filter(|usage| usage.kinds.contains("delete") || usage.kinds.contains("collect"));
    let data_type = stores.find_map(Usage::main_type).or(policy_type).unwrap_or(DATA_TYPE);
    let has_other_types = usages().flat_map(|usage| &usage.types).any(|other| other != data_type);
    let places = Vec::from_iter((0..exports.len()).map(|index| place(index, exports, guesses)));
    let inventory = guesses.iter().position(|guess| guess.inventory.is_some());
    let backed_up = inventory.filter(|_| !places.contains(&DATABASE)).map_or(DATABASE, |index| places[index]);
    let (mut sources, mut usage) = (Vec::new(), Usage::default());
    for (index, (export, guess)) in exports.iter().zip(guesses).enumerate() {
        if let Some((map, used)) = &ready[index] {
            usage.absorb(used);
            sources.push(Source { export, map: map.map(str::to_owned), draft: None, taken: None });
            continue;
        }
        if is_only_names(export, guess) {
            continue;
        }
        let place = Some(places[index].to_owned());
        let terms = Terms { data_type: data_type.to_owned(), has_other_types, place, backed_up: backed_up.to_owned() };
        let drafted = draft::write(&export.sample, guess, &terms, fit::advice(&export.sample).as_deref());
        usage.types.insert(terms.data_type);
        for event in &drafted.events {
            usage.kinds.insert(event.kind);
            usage.purposes.extend(event.get("purpose").filter(|_| event.kind == "use").map(str::to_owned));
            if ["collect", "use", "update", "delete", "present", "copy"].contains(&event.kind) {
                usage.places.insert(if event.get("place").is_some() { BACKUPS } else { places[index] }.to_owned());
            }
        }
        let file = DraftedFile { name: mapping_file(&export.name), about: about(export, guess), page: drafted.page };
        let taken = guess.inventory.as_ref().map(|inventory| taken(inventory, export));
        sources.push(Source { export, map: Some(file.name.clone()), draft: Some(file), taken });
    }
    (sources, usage)
}

/// The preset that reads the whole export as it is, or None for a native log, and what its events use.
fn read_without_a_draft(export: &Export) -> Option<(Option<&'static str>, Usage)> {
    if export.sample.shape.table.is_some() {
        return None;
    }
    if fit::is_native(&export.sample) {
        return Some((None, fit::try_out(&Mapping::native(), &export.paths).unwrap_or_default()));
    }
    let name = fit::preset_for(&export.sample)?;
    let mapping = Mapping::parse(name, preset(name)?).ok()?;
    let usage = fit::try_out(&Arc::new(mapping), &export.paths)?;
    (!usage.has_refusals || name == fit::FHIR).then_some((Some(name), usage))
}

/// Whether it is a list of who is who, made for the audit, and no system's store.
fn is_only_names(export: &Export, guess: &Guess<'_>) -> bool {
    export.sample.shape.table.is_none() && guess.subject.names.len() == export.sample.columns.len()
}

/// An inventory is of the place whose log has the same ids, since only then can a deletion be held against a row.
fn place<'s>(index: usize, exports: &'s [Export], guesses: &[Guess<'_>]) -> &'s str {
    let own = |index: usize| -> &'s str {
        let is_database = exports[index].sample.shape.table.is_some() || logs_changes_of_rows(&guesses[index]);
        if is_database { DATABASE } else { &exports[index].name }
    };
    let ids = guesses[index].subject.best.filter(|ids| guesses[index].inventory.is_some() && !ids.holds_addresses());
    let is_its_log = |guess: &Guess<'_>| {
        let has_same_ids = ids.zip(guess.subject.best).is_some_and(|(ids, others)| ids.overlaps(others));
        has_same_ids && verbs(guess).contains(&Verb::Delete)
    };
    own(guesses.iter().position(is_its_log).unwrap_or(index))
}

fn verbs(guess: &Guess<'_>) -> Vec<Verb> {
    let actions = match guess.action {
        Some(Action::Values(column)) => Vec::from_iter(column.spellings()),
        Some(Action::Messages(column)) => Vec::from_iter(column.gists.keys().map(String::as_str)),
        None => Vec::new(),
    };
    actions.into_iter().filter_map(|action| Phrase::new(action).verb).collect()
}

/// As a table of versions does, with a column for the kind of row.
fn logs_changes_of_rows(guess: &Guess<'_>) -> bool {
    let Some(Action::Values(column)) = guess.action else { return false };
    guess.subject.kind.is_some()
        && column.spellings().all(|action| action.chars().all(char::is_alphabetic))
        && verbs(guess).iter().any(|verb| matches!(verb, Verb::Create | Verb::Update | Verb::Delete))
}

fn taken(inventory: &Inventory<'_>, export: &Export) -> Taken {
    let dates = Dates { is_table: true, ..Dates::default() };
    let texts = inventory.past.iter().flat_map(|column| column.spellings_and_greatest());
    let latest = texts.filter_map(|text| dates.parse(text).ok()).max();
    latest.map_or(Taken::Written(export.sample.written), Taken::LatestRow)
}

fn some_logs(export: &Export) -> String {
    match &export.logs[..] {
        [first, _, _, ..] => format!("{first} and {} more", export.logs.len() - 1),
        logs => listed(logs, "and"),
    }
}

fn about(export: &Export, guess: &Guess<'_>) -> String {
    let (sample, logs) = (&export.sample, some_logs(export));
    let table = sample.shape.table.as_ref().map(|table| format!("the table \"{table}\" of ")).unwrap_or_default();
    let kind = if guess.inventory.is_some() { " as an inventory" } else { "" };
    let more = if sample.is_partial { "over " } else { "" };
    format!("reads {table}{logs}{kind}: {more}{}", counted(sample.records, "record", "records"))
}
