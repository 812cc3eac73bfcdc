//! Sources that call people by different names, with nothing to join them.

use super::{POLICY, TWO_SOURCES, USERS, about, findings, project};
use crate::sandbox::Sandbox;

fn company(text: &str, app: String, desk: String) -> Sandbox {
    let sandbox = project(text);
    sandbox.write("policy.toml", format!("{POLICY}use = {{ consent = {{ opt_out = true }} }}"));
    sandbox.write("app.jsonl", app).write("desk.jsonl", desk).write("users.csv", "id,email\n1,one@example.org\n");
    sandbox
}

fn gaps(sandbox: &Sandbox) -> Vec<String> {
    let report = sandbox.run("check --format json").json();
    report["naming_gaps"].as_array().unwrap().iter().map(|gap| gap["message"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_withdrawal_that_can_reach_no_data_does_not_pass() {
    let with = |text: &str| {
        company(text, about(1, "collect", "1") + &about(9, "use", "1"), about(2, "withdraw", "one@example.org"))
    };
    let sandbox = with(TWO_SOURCES);
    assert_eq!(findings(&sandbox, ""), ["review assumption null"]);
    assert!(gaps(&sandbox)[0].contains(r#""desk" names people by email address, but "app" names people by number"#));
    assert!(sandbox.run("check").out.contains("[[identities]]"));
    assert_eq!(findings(&sandbox, "--assume separate-people"), [""; 0]);

    let joined = with(&format!("{TWO_SOURCES}{USERS}"));
    assert_eq!((findings(&joined, ""), gaps(&joined).len()), (vec!["violation use-consent 1".to_owned()], 0));
}

#[test]
fn nor_do_withdrawals_that_all_find_nobody_though_the_names_look_alike() {
    let sandbox =
        company(TWO_SOURCES, about(1, "collect", "1") + &about(9, "use", "1"), about(2, "withdraw", "4915112"));
    assert_eq!((findings(&sandbox, ""), gaps(&sandbox).len()), (vec!["review assumption null".to_owned()], 1));
}

#[test]
fn nor_does_an_erasure_that_reaches_only_some_of_the_data() {
    let desk = ["collect", "delete_request", "delete"].map(|kind| about(2, kind, "one@example.org")).concat();
    assert_eq!(findings(&company(TWO_SOURCES, about(1, "collect", "1"), desk), ""), ["review assumption null"]);
}

#[test]
fn a_request_that_finds_nobody_is_reported_once_and_explained() {
    let sandbox = company(TWO_SOURCES, about(1, "collect", "1"), about(2, "delete_request", "one@example.org"));
    assert_eq!(findings(&sandbox, ""), ["review unmatched-request one@example.org"]);
    assert_eq!(gaps(&sandbox).len(), 1);
}

#[test]
fn one_stranger_among_known_people_is_noted_and_no_more() {
    let desk = about(2, "withdraw", "one@example.org") + &about(2, "withdraw", "other@example.org");
    let sandbox = company(&format!("{TWO_SOURCES}{USERS}"), about(1, "collect", "1"), desk);
    assert_eq!(findings(&sandbox, ""), [""; 0]);
    assert!(gaps(&sandbox)[0].starts_with("Of 2 people who made a request or a withdrawal in \"desk\", 1 has no data"));
}

#[test]
fn a_request_from_someone_whom_no_table_knows_is_noted_even_if_it_finds_some_data() {
    let desk = ["collect", "delete_request", "delete"].map(|kind| about(2, kind, "other@example.org")).concat();
    let desk = desk + &about(3, "withdraw", "one@example.org");
    let sandbox = company(&format!("{TWO_SOURCES}{USERS}"), about(1, "collect", "1"), desk);
    assert!(gaps(&sandbox)[0].starts_with("No table of identities knows 1 person who made a request in \"desk\""));
}
