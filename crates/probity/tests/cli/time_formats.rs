//! A mapping's `time_format` and `year`, and the `{taken}` of a project.

use crate::mappings::events;
use crate::sandbox::{ANY_TYPE, Run, Sandbox};

const SYSLOG: &str = "time_format = '%b %e %H:%M:%S'\nyear = 2026";
const RULES: &str = "[fields]\ntime = '{at}'\nsubject = 'ann'\ntype = 't'\n\
    [[match]]\nwhen.op = 'use'\nemit = { event = 'use' }\n[[match]]\nemit = []";

fn run(command: &str, keys: &str, rows: &str) -> Run {
    let sandbox = Sandbox::with(ANY_TYPE, format!("at,op\n{rows}"));
    sandbox
        .write("map.toml", format!("version = 1\n{keys}\n{RULES}"))
        .run(&format!("{command} --map map.toml log.jsonl"))
}

#[test]
fn the_year_is_that_of_the_first_record_even_if_that_gives_no_event() {
    let rows = "Dec 31 23:59:00,boot\nJan  1 00:00:01,use\nDec 31 23:59:59,use\nJan  2 08:00:00,use\n";
    let times = events(&run("convert", SYSLOG, rows), &["time"]);
    assert_eq!(times, ["2026-12-31T23:59:59Z", "2027-01-01T00:00:01Z", "2027-01-02T08:00:00Z"]);
}

#[test]
fn a_year_that_could_be_either_is_doubted_and_a_day_that_it_lacks_is_refused() {
    let findings =
        run("check --format json", SYSLOG, "Jun 1 08:00:00,use\nMar 1 08:00:00,use\n").findings(&["rule", "line"]);
    assert!(findings.contains(&"doubtful-event 3".to_owned()), "{findings:?}");
    run("convert", SYSLOG, "Feb 29 08:00:00,use\n").assert_refused(&["log.jsonl:2:", "not a day of 2026"]);
}

#[test]
fn a_time_with_no_offset_is_in_the_zone_or_else_assumed_to_be_utc() {
    let (keys, rows) = ("time_format = '%d.%m.%Y %Hh%M'", "01.07.2026 10h00,use\n");
    let in_paris = format!("{keys}\ntimezone = 'Europe/Paris'");
    assert_eq!(events(&run("convert", &in_paris, rows), &["time"]), ["2026-07-01T08:00:00Z"]);
    let assumes_utc =
        |keys| run("check --format json", keys, rows).json()["assumptions"].to_string().contains("\"utc\"");
    assert_eq!([assumes_utc(keys), assumes_utc(&in_paris)], [true, false]);
    run("convert", keys, "2026-07-01,use\n").assert_refused(&["log.jsonl:2:", "does not fit the time_format"]);
}

#[test]
fn a_fault_in_the_keys_is_shown_at_its_line() {
    for (keys, cause) in [
        ("time_format = '%b %e %T'", "has no year"),
        ("time_format = 'dd/MM/yyyy'", "gives no date"),
        ("year = 2026", "needs a `time_format`"),
        ("year = 26\ntime_format = '%b %e'", "four digits"),
    ] {
        run("convert", keys, "").assert_refused(&["map.toml:2", cause]);
    }
}

#[test]
fn an_inventory_takes_its_time_from_the_project_and_its_since_from_the_format() {
    let sandbox = Sandbox::with(ANY_TYPE, "id,created\nann,03/04/2020\nbob,2021-05-06\n");
    let fields = "[fields]\ntime = '{taken}'\nevent = 'present'\nsubject = '{id}'\ntype = 't'\nplace = 'db'\nsince = '{created}'";
    sandbox.write("map.toml", format!("version = 1\ntime_format = '%m/%d/%Y'\n{fields}"));
    sandbox.run("convert --map map.toml log.jsonl").assert_refused(&["set `taken`", "[[source]]"]);
    sandbox.write(
        "probity.toml",
        "version = 1\n[[source]]\nlogs = ['log.jsonl']\nmap = 'map.toml'\ntaken = 2026-12-20T00:00:00Z",
    );
    assert_eq!(
        events(&sandbox.run("convert"), &["time", "since"]),
        ["2026-12-20T00:00:00Z 2020-03-04T00:00:00Z", "2026-12-20T00:00:00Z 2021-05-06T00:00:00Z"]
    );
}
