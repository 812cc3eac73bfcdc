//! SARIF within GitHub's limits.

use std::collections::BTreeSet;
use std::io::Write;

use serde_json::Value;

use crate::sandbox::{ANY_TYPE, Sandbox, event};

fn results(sarif: &Value) -> &Vec<Value> {
    sarif["runs"][0]["results"].as_array().unwrap()
}

#[test]
fn the_gravest_25000_are_kept_with_any_rare_rule_and_the_rest_are_counted() {
    let for_review = event(1, "break_glass", r#""subject":"s","kind":"k""#);
    let common: String = (0..25_005).map(|n| event(2, "use", &format!(r#""ref":"r{n}""#))).collect();
    let rare =
        event(3, "collect", r#""subject":"s","type":"t","ref":"x""#) + &event(3, "forward", r#""ref":"x","to":"a""#);
    let run = Sandbox::with(ANY_TYPE, for_review + &common + &rare).run("check --format sarif log.jsonl");
    let sarif = run.json();
    assert_eq!((run.status, results(&sarif).len(), &sarif["runs"][0]["properties"]["leftOut"]), (1, 25_000, &7.into()));
    assert!(results(&sarif).iter().all(|result| result["level"] == "error"));
    assert_eq!(results(&sarif)[24_999]["ruleId"], "forbidden-stage");
    let notice =
        sarif["runs"][0]["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"].as_str().unwrap();
    assert!(notice.contains("leaves out 7 (6 violations, 1 for review)") && run.err.contains(notice), "{}", run.err);
}

#[test]
fn a_file_of_long_results_is_cut_to_what_may_be_uploaded() {
    // Random text in a large alphabet hardly compresses.
    let mut random = fastrand::Rng::with_seed(1);
    let mut name = || String::from_iter((0..250).map(|_| random.char('\u{4e00}'..'\u{9fff}')));
    let line = |_| event(1, "use", &format!(r#""subject":"{}","type":"{}""#, name(), name()));
    let run = Sandbox::with(ANY_TYPE, (0..9000).map(line).collect::<String>()).run("check --format sarif log.jsonl");
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packed.write_all(run.out.as_bytes()).unwrap();
    assert!(packed.finish().unwrap().len() < 10_000_000);
    let sarif = run.json();
    let left_out = sarif["runs"][0]["properties"]["leftOut"].as_u64().unwrap() as usize;
    assert!((1..6000).contains(&left_out) && left_out + results(&sarif).len() == 9000, "{left_out}");
}

#[test]
fn each_finding_has_a_line_hash_of_its_own_wherever_its_line_is() {
    let twice = event(2, "break_glass", r#""subject":["a","b"],"kind":"k""#).repeat(2);
    let sandbox = Sandbox::with(ANY_TYPE, &twice);
    sandbox.write("moved.jsonl", event(1, "own", r#""subject":"s""#) + &twice);
    let hashes = |log: &str| {
        let sarif = sandbox.run(&format!("check --format sarif {log}")).json();
        let hash =
            |result: &Value| result["partialFingerprints"]["primaryLocationLineHash"].as_str().unwrap().to_owned();
        BTreeSet::from_iter(results(&sarif).iter().map(hash))
    };
    assert_eq!(hashes("log.jsonl").len(), 4);
    assert_eq!(hashes("log.jsonl"), hashes("moved.jsonl"));
}

#[test]
fn a_long_proof_is_cut_to_the_locations_that_are_shown() {
    let keys: String = (0..120).map(|n| format!("user computes box{} = enc(box{n}, key)\n", n + 1)).collect();
    let design = format!(
        "controller shop\nsubject user\nparty ads\nuser owns box0, key\n{keys}ads receives box120, key from user\n"
    );
    let sandbox = Sandbox::with("version = 1\n[policy.p]\ntypes = ['box0']", "");
    let sarif = sandbox.write("design.arch", design).run("conform --format sarif design.arch").json();
    let leak = results(&sarif).iter().find(|result| result["ruleId"] == "privacy").unwrap();
    let related = leak["relatedLocations"].as_array().unwrap();
    assert_eq!(
        (related.len(), &related[98]["physicalLocation"]["artifactLocation"]["uri"]),
        (99, &"policy.toml".into())
    );
}
