//! Promises of the preferences' own. Whether one promise implies another is not worked out, so the policy must make
//! each of them in the same terms.

use probity_model::policy::Promise;
use probity_model::policy::promise::Pattern;
use probity_model::{CustomName, Kind, PolicyFile};

use super::files::Files;
use crate::mismatch::{Change, Edit, Mismatch, Side};
use crate::write::syntax::{string, strings};

/// These change no finding.
const COMMENTARY: [&str; 2] = ["says", "examples"];

pub fn compare(files: &Files<'_>, found: &mut Vec<Mismatch>) {
    for wanted in files.preferences.promises_on() {
        let offered = files.policy.promise(wanted.rule);
        let mut mend = Vec::from_iter(wanted.kinds().into_iter().filter_map(|kind| mend_event(files, wanted, kind)));
        mend.extend(mend_terms(wanted, offered));
        if offered.is_some_and(|offered| offered.is_off) {
            mend.push(Edit { path: vec!["rules".to_owned(), string(wanted.rule.name())], change: Change::Remove });
        }
        note_periods(files, wanted);
        if !mend.is_empty() {
            found.push(Mismatch {
                key: wanted.rule.name().to_owned(),
                types: Vec::new(),
                problem: "the policy does not make this promise in the same terms, and no others are compared"
                    .to_owned(),
                preferred: Side::States(wanted.clause.clone()),
                offered: offered.map_or(Side::File("no such promise".to_owned()), |it| Side::States(it.clause.clone())),
                mend,
                is_shared: false,
            });
        }
    }
}

fn mend_terms(wanted: &Promise, offered: Option<&Promise>) -> Vec<Edit> {
    let stated = offered.map_or(&[][..], |offered| &offered.written);
    let edit = |key: &str, change| Edit { path: ["promise", wanted.name(), key].map(str::to_owned).into(), change };
    let counts = |key: &str| !COMMENTARY.contains(&key) || offered.is_none() && key == "says";
    let lacking = wanted.written.iter().filter(|entry| counts(&entry.0) && !stated.contains(entry));
    let extra = stated.iter().filter(|(key, _)| counts(key) && wanted.written.iter().all(|(other, _)| other != key));
    let added = lacking.map(|(key, value)| edit(key, Change::Set(value.clone())));
    added.chain(extra.map(|(key, _)| edit(key, Change::Remove))).collect()
}

/// An event that lacks a `per` field applies to every key, and one with a `ref` takes its subject from that.
fn mend_event(files: &Files<'_>, wanted: &Promise, kind: Kind) -> Option<Edit> {
    let read = wanted.fields_read(kind).into_iter().filter(|&name| name != CustomName::STATUS);
    let matter = Vec::from_iter(read.map(CustomName::as_str).chain(["ref"]));
    let has = |file: &PolicyFile, name: &str| file.events.field(kind, name).is_some();
    let is_known = files.policy.events.kinds().any(|known| known == kind);
    if is_known && matter.iter().all(|name| has(files.policy, name) == has(files.preferences, name)) {
        return None;
    }
    let declared = |file: &PolicyFile| {
        let tables = file.events.tables().iter().filter(|table| table.kind == kind);
        Vec::from_iter(tables.flat_map(|table| &table.fields).map(|name| name.as_str()))
    };
    let (mut fields, mut own) = (declared(files.preferences), declared(files.policy));
    own.retain(|name| !matter.contains(name) && !fields.contains(name));
    fields.extend(own);
    Some(Edit {
        path: ["event", kind.name(), "fields"].map(str::to_owned).into(),
        change: Change::Set(strings(fields)),
    })
}

/// The same period can end at another instant in another calendar. The clocks remember if one does.
fn note_periods(files: &Files<'_>, promise: &Promise) {
    let [within, min_age] = match promise.pattern.value {
        Pattern::Never => [None, None],
        Pattern::Needs { within, min_age, .. } => [within, min_age],
        Pattern::Then { within, .. } | Pattern::Limit { within, .. } => [within, None],
    };
    for period in [within, min_age, promise.guard.as_ref().and_then(|guard| guard.grace)].into_iter().flatten() {
        files.clocks.need_same_end(period);
    }
}
