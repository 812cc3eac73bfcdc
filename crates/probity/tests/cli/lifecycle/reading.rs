//! The life cycle's keys and fields, written wrongly or in other forms.

use super::{NONE, findings, log, sandbox};
use crate::sandbox::{ANY_TYPE, Sandbox, event};

#[test]
fn a_policy_that_contradicts_itself_is_refused_at_its_span() {
    for (terms, place, words) in [
        ("delete = { retention = '1y', not_before = '2y' }", ":4:43", "longer than `retention`"),
        ("requests.pause = '1d'", ":4:10", "no deadline to move"),
        ("delete.keep.for = '1d'", ":4:13", "no `places`"),
        ("delete.retention = '1w 2bd'", ":4:20", "do not mix"),
        ("store.review.every = '5bd'", ":4:22", "cannot be in business days"),
        ("derive.min_group = 0", ":4:20", "1 or more"),
        ("[policy.q]\nfrom = 2026-01-01", ":5:1", "has none"),
        ("from = 2026-01-01\n[policy.q]\ntypes = ['*']\nfrom = 2026-01-01", ":6:10", "already a type"),
        (
            "obligation = [{ id = 'a', when.on = 'use', each = 'recipient', within = '1d', do.event = 'delete' }]",
            ":4:44",
            "deleted once",
        ),
    ] {
        sandbox(terms, "1 own").run("check log.jsonl").assert_refused(&[&format!("policy.toml{place}"), words]);
    }
}

#[test]
fn an_event_that_lacks_what_it_needs_is_refused() {
    let sources = Vec::from_iter((0..1001).map(|number| format!("r{number}"))).join(",");
    for (line, words) in [
        ("1 cancel", "needs \"request\""),
        ("1 refuse request=deletion", "unknown request"),
        ("1 present place=db", "needs \"type\""),
        ("1 copy from_place=db place=tape", "needs the subject \"*\""),
        ("1 copy subject=* from_place=db", "needs the subject \"*\", \"from_place\" and \"place\""),
        (&format!("1 derive type=t from={sources}"), "limit of 1,000 sources"),
    ] {
        sandbox("", line).run("check log.jsonl").assert_refused(&["log.jsonl:1", words]);
    }
}

#[test]
fn a_new_field_that_cannot_be_read_is_doubted_and_stops_no_run() {
    let judge = |kind: &str, fields: &str| {
        let lines = log("1 collect type=t") + &event(2, kind, &format!(r#""subject":"s","type":"t",{fields}"#));
        Sandbox::with(ANY_TYPE, lines).run("check --format json log.jsonl").findings(&["rule"])
    };
    for (kind, fields) in [
        ("consent", r#""until":"soon""#),
        ("consent", r#""untill":"2026-02-01""#),
        ("present", r#""since":"1970-01-01""#),
        ("present", r#""since":"2030-01-01""#),
        ("derive", r#""from":{"table":"a"}"#),
        ("use", r#""place":["a","b"]"#),
        ("delete", r#""by":"""#),
    ] {
        assert_eq!(judge(kind, fields), ["doubtful-event"], "{fields}");
    }
    assert_eq!(judge("consent", r#""until":"9999-12-31T23:59:59Z""#), NONE);
    assert_eq!(judge("collect", r#""context":{"ip":1},"request":{"id":2},"from":"web","since":3"#), NONE);
}

#[test]
fn a_field_that_has_gained_a_meaning_changes_no_id() {
    let id = |fields: &str| {
        super::check("use = false", "", &format!("1 collect type=t \n 2 use type=t {fields}")).findings(&["id"])
    };
    assert_eq!(id("place=db"), id(""));
    assert_ne!(id("purpose=ads"), id(""));
}

#[test]
fn a_mapping_reads_since_and_until_as_it_reads_times() {
    let sandbox = sandbox("use.consent = true\ndelete.retention = '1y'", "");
    let mapping =
        "version = 1\ntimezone = 'Asia/Tokyo'\n[fields]\ntime = '{taken}'\nsubject = '{id}'\ntype = 't'\n[[match]]
        emit = [{ event = 'present', since = '{made}' }, { event = 'consent', until = '{ends}' }, { event = 'use' },
        { event = 'copy', subject = '*', from_place = 'db', place = 'tape' }]";
    sandbox
        .write("rows.map.toml", mapping)
        .write("rows.csv", "id,taken,made,ends\n1,5 Jan 2026 23:00,2 Jan 2025,5 Jan 2026\n");
    let run = sandbox.run("check --format json --preexisting --map rows.map.toml rows.csv");
    assert_eq!(run.findings(&["rule", "deadline"]), ["retention 2026-01-01T15:00:00Z", "untracked-data null"]);
}

#[test]
fn a_star_with_no_place_is_still_in_doubt() {
    assert_eq!(findings("", "", "1 collect type=t \n 2 delete subject=*"), ["undecidable doubtful-event 2"]);
}
