//! Whether a controller's policy keeps a subject's preferences.
//!
//! The promise is about logs: one that keeps the sticky policy keeps the preferences. So a key is
//! compared by what the audit does with it, and where a value that looks stricter would let some
//! log through, it is a mismatch.

mod consent;
mod deletion;
mod derivation;
mod files;
mod holds;
mod judge;
mod least_time;
mod lengths;
mod lists;
mod obligations;
mod pairing;
mod promises;
mod reckoning;
mod requests;
mod settings;
mod stages;
mod sticky;
mod tables;
mod uncovered;

use crate::mismatch::Mismatch;
use files::Files;
use judge::Judge;
use lengths::{Clocks, Settings};
use obligations::Answers;
use pairing::Pair;
use probity_model::PolicyFile;
pub use sticky::Sticky;

#[derive(Debug)]
pub enum Comparison {
    Agreed(Sticky),
    Mismatched(Vec<Mismatch>),
}

pub fn compare(preferences: &PolicyFile, offered: &PolicyFile) -> Comparison {
    // A controller could otherwise file any purpose under one that the subject accepts.
    let policy = &match offered.under(&preferences.taxonomy) {
        Ok(policy) => policy,
        Err(clash) => return Comparison::Mismatched(vec![settings::unclear_term(&clash)]),
    };
    // A change of zone or holidays moves every period, so the other mends must hold in the new calendar.
    let mut adopted = Settings::default();
    loop {
        let files =
            Files { preferences, policy, clocks: Clocks::new(&policy.calendar, &preferences.calendar, adopted) };
        let (pairs, answers, mut mismatches) = examine(&files);
        let conflicts = files.clocks.conflicts();
        if conflicts != Settings::default() {
            adopted.zone |= conflicts.zone;
            adopted.holidays |= conflicts.holidays;
            continue;
        }
        mismatches.extend(adopted.zone.then(|| settings::other_zone(&files)));
        mismatches.extend(adopted.holidays.then(|| settings::other_holidays(&files)));
        return match mismatches.is_empty() {
            true => Comparison::Agreed(sticky::write(&files, &pairs, &answers, offered.taxonomy != policy.taxonomy)),
            false => Comparison::Mismatched(mismatches),
        };
    }
}

fn examine<'a>(files: &Files<'a>) -> (Vec<Pair<'a>>, Vec<Answers>, Vec<Mismatch>) {
    let (pairs, mut mismatches) = pairing::pair(files);
    let mut answers = Vec::new();
    for pair in &pairs {
        answers.push(match pair.preferred {
            Some(preferred) => Judge::new(files, pair, preferred, &mut mismatches).compare_tables(),
            None => Answers::new(),
        });
    }
    settings::compare(files, &mut mismatches);
    promises::compare(files, &mut mismatches);
    (pairs, answers, mismatches)
}
