//! The other commands that read logs.

use super::{about, findings, neglected};
use crate::sandbox::event;

#[test]
fn each_reads_the_project_and_knows_a_person_by_any_name() {
    let sandbox = neglected("");
    let commands = ["convert", "abstract", "explain --subject one@example.org", "extract --subject One@example.org"];
    for command in commands {
        let run = sandbox.run(command);
        assert!(run.status == 0 && run.out.contains("2026-01-02") && !run.out.contains("xample.org"), "{run:?}");
    }
    assert_ne!(sandbox.run("checklist").out, sandbox.run("checklist app.jsonl").out);
    sandbox.write("converted.jsonl", sandbox.run("convert").out);
    assert_eq!(findings(&sandbox, "converted.jsonl"), findings(&sandbox, ""));
}

#[test]
fn a_decision_is_kept_where_the_project_says() {
    for (key, file, hint) in
        [("decisions = 'ours.jsonl'", "ours.jsonl", "applies"), ("", "decisions.jsonl", "decisions =")]
    {
        let sandbox = neglected(key);
        sandbox.write("desk.jsonl", about(2, "delete_request", "3"));
        let id = &sandbox.run("check --format json").findings(&["id"])[0];
        assert!(sandbox.run(&format!("review --by dpo --clear {id}")).out.contains(hint));
        assert!(sandbox.read(file).contains(id));
        assert_eq!(sandbox.run("check").status, if key.is_empty() { 3 } else { 0 });
    }
}

#[test]
fn other_peoples_other_names_are_hidden_too() {
    let sandbox = neglected("");
    sandbox.write("users.csv", "id,email\n1,one@example.org\n2,handle-two\n");
    let forward = event(3, "forward", r#""subject":"1","type":"data","to":"handle-two""#);
    sandbox.write("app.jsonl", about(1, "collect", "1") + &forward).run("keygen audit");
    for command in ["extract --subject 1", "pseudonymise --key audit.key"] {
        let run = sandbox.run(command);
        assert!(run.out.contains("forward") && !run.out.contains("handle-two"), "{run:?}");
    }
}
