//! The reports in HTML, SARIF and CSV.

use serde_json::{Value, json};

use super::{METER, assert_has, assert_inert, hostile, words};
use crate::sandbox::{ANY_TYPE, SHOP, Sandbox, event};

#[test]
fn every_form_has_every_finding() {
    let sandbox = Sandbox::new();
    for command in [format!("check {SHOP}"), format!("conform {METER}")] {
        let run = |format: &str| sandbox.run(&format!("{command} --format {format}"));
        let (findings, html, csv) =
            (run("json").findings(&["id", "verdict", "rule"]), words(&run("html").out), run("csv").out);
        let results = run("sarif").json()["runs"][0]["results"].as_array().unwrap().clone();
        assert_eq!((results.len(), csv.lines().count()), (findings.len(), findings.len() + 1));
        for ((finding, result), row) in findings.iter().zip(results).zip(csv.lines().skip(1)) {
            let [id, verdict, rule] = finding.split(' ').collect::<Vec<_>>()[..] else { panic!() };
            assert_has(&html, &[&format!("{verdict} {id}")]);
            assert_has(row, &[&format!("{id}\",\"{verdict}\",\"{rule}\"")]);
            assert_eq!([&result["partialFingerprints"]["probityId/v1"], &result["ruleId"]], [id, rule]);
            assert_eq!(result["level"] == "error", verdict == "violation");
        }
    }
}

#[test]
fn the_html_report_gives_scope_decisions_and_what_was_not_checked() {
    let sandbox = Sandbox::new();
    sandbox.pipe(&format!("review --by dpo {SHOP}"), "c\ncase file seen\nq\n");
    sandbox.write("policy.toml", sandbox.read("examples/shop/policy.toml") + "[rules]\nretention = 'off'");
    let run = sandbox
        .run("check examples/shop/log.jsonl --decisions decisions.jsonl --as-of 2025-04-05 --partial --format html");
    let expected = [
        "Privacy audit report: Example Shop",
        "25 events, from 2025-01-06 10:00 to 2025-04-01 16:00",
        "Judged as of 2025-04-05 00:00 Europe/Paris. 1 rule is off.",
        "switches off: retention",
        "1 event after the instant judged",
        "starts mid-life",
        "[policy.contact] requests.extension",
        "cleared by dpo",
        "case file seen",
        "2 findings await one",
        "It is used only for marketing or orders.",
        "log.jsonl:14 2025-02-04 21:10 withdrawn",
    ];
    assert_has(&words(&run.out), &expected);
    assert!(
        !run.out.contains("src=")
            && run.out.split("href=\"").skip(1).all(|link| link.starts_with('#') || link.starts_with("data:"))
    );
}

#[test]
fn a_narrowed_or_inconclusive_report_is_not_compliant() {
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "delete_request", r#""subject":"s""#));
    let narrowed = |format: &str| sandbox.run(&format!("check {SHOP} --subject nobody --format {format}"));
    assert_has(&words(&narrowed("html").out), &["Violation : the log", "This is an extract. It lists 0 of 6"]);
    let properties = &narrowed("sarif").json()["runs"][0]["properties"];
    assert_eq!([&properties["verdict"], &properties["filtered"]], [&json!("violation"), &json!(true)]);
    let open = sandbox.run("check log.jsonl --format html");
    assert!(open.status == 3 && open.out.contains("Inconclusive") && !open.out.contains("Compliant"));
}

#[test]
fn sarif_points_at_the_lines_and_leaves_out_only_what_was_cleared() {
    let sandbox = Sandbox::new();
    sandbox.pipe(&format!("review --by dpo {SHOP}"), "u\n\nc\nseen\nq\n");
    sandbox.write("my log:1.jsonl", sandbox.read("examples/shop/log.jsonl"));
    let sarif = sandbox
        .run("check -p examples/shop/policy.toml \"./my log:1.jsonl\" --decisions decisions.jsonl --format sarif")
        .json();
    let (run, results) = (&sarif["runs"][0], sarif["runs"][0]["results"].as_array().unwrap());
    let place = |it: &Value| {
        let place = &it["physicalLocation"];
        format!("{} {}", place["artifactLocation"]["uri"].as_str().unwrap(), place["region"]["startLine"])
    };
    assert_eq!(place(&results[1]["locations"][0]), "my%20log%3A1.jsonl 19");
    let related: Vec<_> = results[1]["relatedLocations"].as_array().unwrap().iter().map(place).collect();
    assert_eq!(related, ["my%20log%3A1.jsonl 11", "my%20log%3A1.jsonl 14", "examples/shop/policy.toml 10"]);
    let verdicts: Vec<_> = results.iter().map(|it| &it["properties"]["verdict"]).collect();
    assert_eq!(verdicts, ["violation", "violation", "violation", "review", "pending"]);
    assert_eq!([&run["properties"]["counts"]["cleared"], &run["properties"]["leftOut"]], [1, 0]);
    for result in results {
        assert_eq!(
            run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"],
            result["ruleId"]
        );
    }
}

#[test]
fn hostile_names_stay_text_in_every_form() {
    let sandbox = hostile();
    let run = |format: &str| sandbox.run(&format!("check log.jsonl --format {format}"));
    assert_inert(&run("html").out);
    let csv = run("csv").out;
    assert!(
        csv.contains(",\"'=<script>alert(1)</script>\"\"'&") && !csv.contains(",\"=") && !csv.contains('\u{1b}'),
        "{csv}"
    );
    let sarif = run("sarif").json();
    assert_has(
        sarif["runs"][0]["results"][0]["message"]["text"].as_str().unwrap(),
        &["[a] (https://example.org){{0}}"],
    );
}
