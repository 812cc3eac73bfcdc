//! The cases of the life cycle reach its deep states, which no rule and verdict tell apart.

use super::compliance::Tally;
use crate::case::event::Kind;
use crate::generate;
use crate::naive::History;

#[test]
fn the_cases_of_the_life_cycle_reach_its_deep_states() {
    let mut tally = Tally::new([
        "a restore",
        "a bond to derived data",
        "a duty through a bond",
        "a duty opened by an adoption",
        "a duty opened again",
        "a collection dated later",
        "a closed duty",
        "a bar that outlives a cancel or refuse",
    ]);
    for case in (0..800).map(generate::lived_case) {
        let history = History::of(&case);
        let History { events, copies, bonds, duties, datings, .. } = &history;
        tally.add([
            copies.iter().any(|it| events[it.made].from_place.is_some() && !it.is_snapshot()),
            bonds.iter().any(|it| events[it.source.step].kind == Kind::Derive),
            duties.iter().any(|it| !it.binding_types.is_empty()),
            duties.iter().any(|it| it.known > it.opened && events[it.known].kind == Kind::Present),
            duties.iter().any(|it| it.is_silent && it.known == it.opened),
            datings.iter().any(|it| it.step > it.collection),
            duties.iter().any(|it| it.closed.is_some()),
            !history.still_barred.is_empty(),
        ]);
    }
    // Each at least once: a duty is opened again in under one case in a hundred.
    tally.assert_each_in_percent(0);
}
