//! Backups, restores, and other events on a whole place.

use super::{NONE, check, findings};

const BACKUPS: &str = "requests.within = '30d'\ndelete.keep = { places = ['backup'], for = '35d' }";

#[test]
fn a_backup_of_a_backup_restores_each_row_to_its_ref_and_its_table() {
    let story = "1 collect type=t ref=a place=db.users \n 2 copy subject=* from_place=db place=tape
        3 copy subject=* from_place=tape place=vault \n 4 delete subject=* place=tape \n 4 delete subject=* place=db
        5 copy subject=* from_place=vault place=db \n 6 delete subject=* place=vault \n 7 use ref=a
        8 delete subject=* place=db.users \n 9 use ref=a";
    assert_eq!(findings("store.places = ['db.users', 'tape', 'vault']", "", story), ["violation untracked-data 10"]);
}

#[test]
fn a_backup_to_a_place_that_may_not_keep_it_delays_an_erasure() {
    let story = "1 collect type=t place=db \n 2 delete_request \n 3 copy subject=* from_place=db place=laptop
        4 delete \n 40 delete subject=* place=laptop";
    let run = check(BACKUPS, "", story);
    assert_eq!(
        run.findings(&["rule", "message"]),
        ["erasure-deadline the snapshot in laptop was deleted 8d after the deadline"]
    );
}

#[test]
fn one_person_can_be_deleted_from_a_backup() {
    let story = "1 collect type=t place=db \n 1 collect subject=r type=t place=db
        2 copy subject=* from_place=db place=backup.1 \n 3 delete subject=* place=db \n 4 delete place=backup
        5 use type=t \n 5 use subject=r type=t";
    assert_eq!(findings(BACKUPS, "", story), ["violation untracked-data 6"]);
}

#[test]
fn retention_runs_on_in_a_snapshot_of_a_row_that_was_replaced() {
    let story = "1 collect type=t ref=a place=db \n 2 copy subject=* from_place=db place=backup.1
        9 collect type=t ref=a place=db \n 12 delete subject=* place=backup.1";
    assert_eq!(findings("delete.retention = '10d'", "", story), ["violation retention 1"]);
}

#[test]
fn a_place_that_is_not_allowed_is_one_finding_for_each_datum() {
    let story =
        "1 collect type=t ref=a place=db \n 1 collect type=t ref=b place=db \n 1 collect subject=r type=t place=db
        2 copy subject=* from_place=db place=usb \n 3 copy subject=* from_place=db place=usb";
    let run = check("store.places = ['db']", "", story);
    assert_eq!(run.findings(&["rule", "line", "subject"]), ["store-place 4 r", "store-place 4 s"]);
}

#[test]
fn a_dropped_backup_is_judged_for_who_dropped_it() {
    let story = |by: &str| {
        format!(
            "1 collect type=t place=db \n 2 copy subject=* from_place=db place=tape \n 3 delete subject=* place=tape {by}"
        )
    };
    assert_eq!(findings("delete.by = ['reaper']", "", &story("by=reaper.nightly")), NONE);
    assert_eq!(findings("delete.by = ['reaper']", "", &story("by=intern")), ["violation delete-actor 3"]);
    assert_eq!(findings("delete.by = ['reaper']", "", &story("")), ["undecidable delete-actor 3"]);
}

#[test]
fn a_group_is_counted_in_subjects_and_is_undecidable_in_a_partial_log() {
    let story = "1 collect type=a place=report \n 1 collect type=b place=report \n 2 anonymize subject=* place=report";
    assert_eq!(
        check("derive.min_group = 2", "", story).findings(&["verdict", "rule", "subject"]),
        ["violation small-group null"]
    );
    assert_eq!(findings("derive.min_group = 2", "--partial", story), ["undecidable small-group 3"]);
    assert_eq!(findings("derive.min_group = 2", "", &story.replacen("type=a", "type=a subject=r", 1)), NONE);
}
