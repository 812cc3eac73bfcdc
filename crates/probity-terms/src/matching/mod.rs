//! Whether a controller's policy keeps a subject's preferences.
//!
//! The promise is about logs: one that keeps the sticky policy keeps the preferences. So a key is
//! compared by what the audit does with it, and where a value that looks stricter would let some
//! log through, it is a mismatch.

mod deletion;
mod files;
mod judge;
mod lengths;
mod lists;
mod obligations;
mod pairing;
mod requests;
mod settings;
mod stages;
mod sticky;
mod tables;

use crate::mismatch::Mismatch;
use files::Files;
use judge::Judge;
use lengths::Clocks;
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
    let files = Files { preferences, policy, clocks: Clocks::new(&policy.calendar, &preferences.calendar) };
    let (pairs, answers, mismatches) = examine(&files);
    if files.clocks.zones_conflict() {
        // A change of zone moves every period, so the other mends must hold in the new one.
        let rezoned = Files { clocks: Clocks::new(&preferences.calendar, &preferences.calendar), ..files };
        let (.., mut mismatches) = examine(&rezoned);
        mismatches.push(settings::other_zone(&rezoned));
        Comparison::Mismatched(mismatches)
    } else if mismatches.is_empty() {
        Comparison::Agreed(sticky::write(&files, &pairs, &answers, offered.taxonomy != policy.taxonomy))
    } else {
        Comparison::Mismatched(mismatches)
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
    (pairs, answers, mismatches)
}
