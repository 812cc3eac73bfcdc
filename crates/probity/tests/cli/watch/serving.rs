//! `probity serve --state`.

use super::{ONCE, POLICY, append, collect, misuse};
use crate::sandbox::{Sandbox, event};
use crate::workbench::client::{Reply, Served};

fn metrics(served: &Served, token: &str) -> Reply {
    served.send(&format!("GET /metrics HTTP/1.1\r\nHost: {}\r\nAuthorization: Bearer {token}\r\n\r\n", served.host))
}

#[test]
fn the_pages_and_the_metrics_follow_the_watch() {
    let sandbox = Sandbox::with(POLICY, collect(1, "ann") + &event(2, "delete_request", r#""subject":"ann""#));
    sandbox.run(&format!("{ONCE} log.jsonl"));
    let served = Served::start(&sandbox, "--state state");
    let due = served.words("due");
    assert!(
        ["2 deadlines for 1 person", "erasure-deadline", "retention", "ann"].iter().all(|it| due.contains(it)),
        "{due}"
    );
    assert!(served.words("person?subject=ann").contains("retention period is about to end"));

    append(&sandbox, "log.jsonl", misuse(3, "ann"));
    sandbox.run(&format!("{ONCE} log.jsonl"));
    assert!(served.words("").contains("use-purpose"));
    let Reply { status, body, .. } = metrics(&served, &served.token);
    assert!(status == 200 && !body.contains("ann"), "{body}");
    for start in [
        r#"probity_findings{rule="use-purpose",verdict="violation"} 1"#,
        r#"probity_verdicts{verdict="review"} 0"#,
        "probity_next_deadline_seconds -",
        r#"probity_source_lag_seconds{source="log.jsonl"} "#,
    ] {
        assert!(body.lines().any(|line| line.starts_with(start)), "{start} in {body}");
    }
    assert_eq!(metrics(&served, &"0".repeat(32)).status, 403);
    assert_eq!(served.send(&format!("GET /metrics HTTP/1.1\r\nHost: {}\r\n\r\n", served.host)).status, 403);
    assert_eq!(metrics(&Served::start(&sandbox, "--state state"), sandbox.read("state/token").trim()).status, 200);
    assert_eq!(sandbox.read("state/token").trim(), served.token);
}
