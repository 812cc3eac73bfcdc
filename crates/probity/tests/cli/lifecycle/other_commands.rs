//! The life cycle outside `check`.

use super::sandbox;
use crate::sandbox::Sandbox;

const GYM: &str = "--policy examples/gym/policy.toml --preexisting examples/gym/log.jsonl";

#[test]
fn a_story_shows_bonds_snapshots_adopted_copies_pauses_and_lapses() {
    let stories =
        ["m1", "m2", "m3"].map(|subject| Sandbox::new().run(&format!("explain --subject {subject} {GYM}")).out);
    insta::assert_snapshot!("stories", stories.concat());
}

#[test]
fn a_trace_has_an_event_for_each_datum_at_a_place_and_refuses_an_inventory() {
    let story = "1 collect type=t ref=a place=db \n 2 derive type=u from=a \n 3 copy subject=* from_place=db place=tape
        4 delete type=t \n 5 use subject=* place=tape purpose=ads \n 6 delete subject=* place=tape by=reaper";
    let run = sandbox("", story).run("abstract log.jsonl");
    let trace =
        "1 collect type=t \n 2 use type=t \n 2 derive type=u \n 5 use type=t purpose=ads \n 6 delete type=t by=reaper";
    let events = |lines: &str| {
        Vec::from_iter(lines.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()))
    };
    assert_eq!(events(&run.out), events(&super::log(trace)));
    assert!(run.err.contains("`from` of 1 derive"), "{run:?}");
    sandbox("", "1 own \n 2 present type=t").run("abstract log.jsonl").assert_refused(&["log.jsonl:2", "`present`"]);
}

#[test]
fn an_extract_is_refused_where_it_would_need_someone_elses_data() {
    let shared = "1 collect type=t ref=a place=db \n 2 copy subject=* from_place=db place=tape
        3 collect subject=r type=t ref=a place=db";
    let extract = |terms: &str, story: &str| sandbox(terms, story).run("extract --subject s log.jsonl");
    assert_eq!(extract("", shared).status, 0);
    extract("delete.by = ['reaper']", shared).assert_refused(&["log.jsonl:3", "`delete.by`"]);
    extract("", &format!("{shared} \n 4 copy subject=* from_place=tape place=db"))
        .assert_refused(&["log.jsonl:4", "shared a ref"]);
    extract("", &format!("{shared} \n 4 present type=t ref=a")).assert_refused(&["log.jsonl:4", "other events name"]);
}

#[test]
fn pseudonyms_are_refused_where_one_name_is_a_subject_and_a_listed_recipient() {
    let sandbox = sandbox(
        "forward.to = ['staff']",
        "1 collect subject=staff.cy type=t place=db \n 2 forward subject=* place=db to=staff.cy",
    );
    sandbox.run("keygen names");
    sandbox.run("pseudonymise --key names.key log.jsonl").assert_refused(&["log.jsonl:2", "one pseudonym"]);
}

#[test]
fn the_library_judges_an_inventory_that_it_is_fed_line_by_line() {
    let policy = probity::Policy::parse(crate::sandbox::ANY_TYPE).unwrap();
    let mut audit = probity::Audit::new(&policy, &probity::Options::new().preexisting(true));
    for line in super::log("1 delete type=t place=db \n 2 present type=t place=db \n 2 present type=u").lines() {
        audit.feed(line).unwrap();
    }
    assert_eq!(
        Vec::from_iter(audit.finish().unwrap().findings().map(|finding| finding.rule().to_owned())),
        ["still-present"]
    );
}
