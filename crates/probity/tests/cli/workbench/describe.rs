//! `probity describe`.

use super::assert_has;
use crate::docs::blocks;
use crate::sandbox::{ANY_TYPE, Sandbox};

#[test]
fn the_example_of_the_manual_is_put_in_words() {
    let sandbox = Sandbox::with(&blocks("docs/policy.md", "toml")[0], "");
    insta::assert_snapshot!("every-key", sandbox.run("describe").out);
}

#[test]
fn obligations_and_unlinkable_pairs_are_put_in_words() {
    let describe = |example: &str| {
        let text = Sandbox::new().run(&format!("describe -p examples/{example}/policy.toml")).out;
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let duty = "Every 5 days from 2013-05-24 until 2014-05-24, the controller notifies the person by sms within 2 days";
    assert_has(&describe("bank"), &[duty, "It is never forwarded to a third party."]);
    assert_has(&describe("smart-meter"), &["auth must not be able to tie pi and ec_dshide to one person"]);
}

#[test]
fn the_life_cycle_is_put_in_words() {
    let policy = r#"version = 1
[policy.old]
types = ["account", "orders"]
derive = false

[policy.new]
types = ["account"]
from = 2026-03-01
use.consent = { bases = ["consent"], lasts = "13mo", since = 2026-03-01 }
forward.consent = { grace = "10bd", opt_out = true }
requests = { within = "45d", pause = "30d", calendar = "days" }
delete = { after_inactivity = "2y", not_before = "1y", by = ["reaper"], keep = { places = ["backup"], for = "35d" } }
derive = { into = ["score"], with = ["orders"], frees = ["score.band"], min_group = 20 }

[[policy.new.obligation]]
id = "pass-on"
when = { on = "delete_request", contexts = "eu" }
each = "recipient"
within = "1bd"
do = { event = "notify" }
doc = "https://example.org/terms"
"#;
    insta::assert_snapshot!("life-cycle", Sandbox::with(policy, "").run("describe").out);
}

#[test]
fn a_list_that_limits_nothing_is_marked_as_not_stated() {
    let policy = format!(
        "{ANY_TYPE}collect.purposes = ['=x']\nuse.purposes = ['*']\nforward = true\n[policy.no]\nforbidden = true"
    );
    let csv = Sandbox::with(&policy, "").run("describe --format csv").out;
    let [headings, row] = csv.lines().collect::<Vec<_>>()[..] else { panic!("{csv}") };
    let cells: Vec<_> = headings.split("\",\"").zip(row.split("\",\"")).collect();
    assert_eq!(cells[2], ("(b) Purposes", "collected for =x. NOT STATED: why it is used or forwarded"));
    assert!(cells.len() == 9 && cells[1..].iter().all(|(_, cell)| cell.contains("NOT STATED")), "{cells:?}");
}
