//! Folders named `key=value` give that field to the records below them.

use super::{each, with_files};
use crate::sandbox::{Run, event};
use crate::writers::{sheet, text_parquet, xlsx};

const TABLE: &str = "time,event,subject\n2026-01-01,delete,u1\n";

fn deletion(fields: &str) -> String {
    event(1, "delete", &format!("\"subject\":\"u1\"{fields}"))
}

#[test]
fn a_folder_gives_its_field_in_every_container() {
    let line = deletion("");
    let mapping = "version = 1\n[fields]\ntime = '{time}'\nevent = '{event}'\nsubject = '{subject}'\nplace = '{Place}'";
    let forms: [Vec<u8>; 6] = [
        line.clone().into(),
        format!("[{line}]").into(),
        deletion(",\"place\":null").into(),
        TABLE.into(),
        xlsx([sheet(TABLE)]),
        text_parquet(TABLE),
    ];
    for form in forms {
        let sandbox = with_files(&[("lake/place=eu%2Fmain/day=1/part", form)]);
        sandbox.write("m", mapping);
        for path in ["lake", "lake/place=eu%2Fmain", "lake/place=eu%2Fmain/day=1/part", "--map m lake"] {
            let run = sandbox.run(&format!("convert {path}"));
            assert_eq!(run.err, "");
            assert_eq!(each("place", run), ["eu/main"], "{path}");
        }
    }
}

#[test]
fn deleting_from_one_place_leaves_the_copy_in_another() {
    let collect = |address: &str| event(1, "collect", &format!(r#""subject":"u1","type":"t","ref":"{address}""#));
    let files = [("lake/place=backup/0", collect("b")), ("lake/place=main/0", collect("m") + &deletion(""))];
    let sandbox = with_files(&files);
    sandbox.write("policy.toml", "version = 1\n[policy.p]\ntypes = ['*']\ndelete.retention = '30d'");
    let check = || sandbox.run("check --format json --as-of 2026-06-01 lake");
    assert_eq!(check().findings(&["verdict", "rule"]), ["violation retention"]);
    sandbox.write("lake/place=backup/1", deletion(""));
    assert_eq!(check().status, 0);
}

#[test]
fn a_folder_counts_however_the_file_is_named() {
    let sandbox = with_files(&[("place=main/part", TABLE), ("place=other/part", TABLE)]);
    let inside = sandbox.command("convert part").current_dir(sandbox.path("place=main")).output().unwrap();
    assert_eq!(each("place", Run::from(inside)), ["main"]);
    assert_eq!(each("place", sandbox.run("convert place=other/../place=main/part")), ["main"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("place=main", sandbox.path("latest")).unwrap();
        assert_eq!(each("place", sandbox.run("convert latest")), ["main"]);
    }
}

#[test]
fn a_folder_may_give_the_event_or_the_time() {
    let files =
        [("event=own/part", "time,subject\n2026-01-01,u1\n"), ("time=2026-01-02/part", "event,subject\nlost,u1\n")];
    let run = with_files(&files).run("convert event=own time=2026-01-02");
    assert_eq!(run.out, event(1, "own", r#""subject":"u1""#) + &event(2, "lost", r#""subject":"u1""#));
    let line = r#"{"time":"2026-01-01","subject":"u1","items":[{"time":"2026-01-01","subject":"u2"}]}"#;
    assert_eq!(each("subject", with_files(&[("event=own/part", line)]).run("convert event=own")), ["u1"]);
}

#[test]
fn the_default_partition_gives_no_value() {
    let folder = "place=__HIVE_DEFAULT_PARTITION__";
    for (log, place) in [(TABLE.to_owned(), ""), (deletion(""), ""), (deletion(",\"place\":\"main\""), "main")] {
        let sandbox = with_files(&[(&format!("{folder}/part"), log)]);
        assert_eq!(each("place", sandbox.run(&format!("convert {folder}"))), [place]);
    }
}

#[test]
fn a_record_may_be_more_exact_than_its_folder_but_not_contradict_it() {
    let table = |place: &str| format!("time,event,subject,Place\n2026-01-01,delete,u1,{place}\n");
    let line = |place: &str| deletion(&format!(",\"Place\":\"{place}\""));
    for log in [&table as &dyn Fn(&str) -> String, &line] {
        let run =
            |command: &str, own| with_files(&[("place=eu/time=2026/a", log(own))]).run(&format!("{command} place=eu"));
        for (own, place) in [("", "eu"), ("eu", "eu"), ("eu.paris", "eu.paris")] {
            assert_eq!(each("place", run("convert", own)), [place]);
        }
        run("check", "europa").assert_refused(&["/a:", "another `place` than its folder"]);
        let skipped = run("check --skip-invalid --format json examples/shop/log.jsonl", "us");
        assert!(skipped.findings(&["rule"]).contains(&"unreadable-record".to_owned()));
    }
    let twice = deletion(r#","place":"eu","place":"eu.x""#);
    with_files(&[("place=eu/a", twice)]).run("check place=eu").assert_refused(&["appears twice"]);
    with_files(&[("place=a/place=b/c", TABLE)]).run("check place=a").assert_refused(&["two folders `place=`"]);
    with_files(&[("place=%FF/c", TABLE)]).run("check place=%FF").assert_refused(&["not UTF-8"]);
}

#[test]
fn a_folder_whose_key_is_a_slip_casts_doubt() {
    let sandbox = with_files(&[("purposes=care/a", event(1, "consent", r#""subject":"u1""#))]);
    assert_eq!(sandbox.run("check --format json purposes=care").findings(&["rule"]), ["doubtful-event"]);
}

#[test]
fn a_folder_that_gives_no_field_changes_no_finding() {
    let log = event(1, "use", r#""subject":"u1","type":"t""#) + "{\"cut\n";
    let sandbox = with_files(&[("a", &log), ("date=2026-01-01/hour=%FF/a", &log)]);
    let ids = |path| sandbox.run(&format!("check --skip-invalid --format json {path}")).findings(&["id", "message"]);
    assert_eq!((ids("date=2026-01-01"), ids("a").len()), (ids("a"), 2));
}

#[test]
fn the_same_bad_row_in_two_partitions_has_two_ids() {
    let log = "time,event,subject\n2026-01-01,own,u1\n2026-01-01,delete,u1,x\n";
    let sandbox = with_files(&[("place=a/c", log), ("place=b/c", log)]);
    let ids = |path| sandbox.run(&format!("check --skip-invalid --format json {path}")).findings(&["id"]);
    assert_ne!(ids("place=a"), ids("place=b"));
}
