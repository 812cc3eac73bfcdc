//! `6m` is six minutes.

use crate::sandbox::{ANY_TYPE, Sandbox, event};

#[test]
fn a_policy_is_warned_of_at_the_line() {
    let duty = |when: &str, within: &str| {
        format!("obligation = [{{ id = 'o', when = {when}, within = '{within}', do = {{ event = 'notify' }} }}]")
    };
    for (line, is_doubted) in [
        ("delete = { retention = '6m' }", true),
        ("delete.after_unregister = '1y 6m'", true),
        ("delete.after_hold = '3m'", true),
        ("requests = { within = '1mo', extension = '2m' }", true),
        ("store = { review = { every = '12m' } }", true),
        (&duty("{ every = '6m' }", "1d"), true),
        (&duty("{ on = 'lost' }", "1m"), true),
        (&duty("{ on = 'lost' }", "15m"), false),
        ("delete = { retention = '6min', notify_within = '5m' }", false),
        ("delete = { retention = { manual = '6m' } }", false),
        ("requests.within = '60m'", false),
        ("use.purposes = ['6m']", false),
    ] {
        let run =
            Sandbox::with(&format!("{ANY_TYPE}{line}"), event(1, "own", r#""subject":"s""#)).run("check log.jsonl");
        let is_warned = run.err.starts_with("warning: policy.toml:4: ") && run.err.contains("means minutes");
        assert_eq!(
            (run.status, is_warned, run.err.lines().count()),
            (0, is_doubted, is_doubted.into()),
            "{line}: {run:?}"
        );
    }
}

#[test]
fn so_is_a_design_where_minutes_would_keep_any_promise() {
    let sandbox = Sandbox::with(&format!("{ANY_TYPE}delete.retention = '3mo'"), "");
    let design = "controller shop\nsubject user\nuser owns a, b\nshop collects a, b from user for account\n\
        shop stores a, b in shop\nshop deletes a, b from shop within 6m on collection\n";
    let run = sandbox.write("design.arch", design).run("conform design.arch");
    let expected =
        r#"design.arch:6: the `m` in "6m" means minutes; write "6mo" for months, or "6min" if minutes are meant"#;
    assert_eq!(run.err, format!("warning: {expected}\n"));
    assert_eq!(sandbox.write("design.arch", design.replace("6m", "6min")).run("conform design.arch").err, "");
}
