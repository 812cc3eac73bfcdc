//! `probity.toml`: its keys, its sources and its tables of identities.

mod commands;
mod identities;
mod keys;
mod naming;
mod sources;

use crate::sandbox::{Sandbox, event};

const POLICY: &str = "version = 1\ntimezone = 'UTC'\n[policy.p]\ntypes = ['data']\nrequests = { within = '5d' }\n";
const TWO_SOURCES: &str =
    "[[source]]\nname = 'app'\nlogs = ['app.jsonl']\n[[source]]\nname = 'desk'\nlogs = ['desk.jsonl']\n";
const USERS: &str = "[[identities]]\nlogs = ['users.csv']\nnames = ['{id}', '{email}']\n";

/// An event on one person's data, on the given day of January 2026.
fn about(day: u8, kind: &str, subject: &str) -> String {
    event(day, kind, &format!(r#""subject":"{subject}","type":"data""#))
}

/// `project` follows the line with the version.
fn project(project: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("policy.toml", POLICY).write("probity.toml", format!("version = 1\n{project}"));
    sandbox
}

/// Person 1 asks the help desk for erasure by address, and the application, which numbers people, never deletes.
fn neglected(keys: &str) -> Sandbox {
    let sandbox = project(&format!("{keys}\n{TWO_SOURCES}{USERS}"));
    sandbox.write("app.jsonl", about(1, "collect", "1") + &about(20, "collect", "2"));
    sandbox.write("desk.jsonl", about(2, "delete_request", " One@Example.org"));
    sandbox.write("users.csv", "id,email\n1,one@example.org\n2,two@example.org\n");
    sandbox
}

fn findings(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    sandbox.run(&format!("check --format json {flags}")).findings(&["verdict", "rule", "subject"])
}
