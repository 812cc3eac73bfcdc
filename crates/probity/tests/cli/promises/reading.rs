//! Events of the policy's own, from other forms than JSON Lines.

use super::FOUR_EYES;
use crate::sandbox::Sandbox;

const TABLE: &str =
    "time,event,ticket,by\n2026-01-01,approve,7|8,bob\n2026-01-02,export,7,ann\n2026-01-03,export,8,bob\n";

#[test]
fn a_table_needs_no_mapping() {
    let run = Sandbox::with(FOUR_EYES, "").write("log.csv", TABLE).run("check --format json log.csv");
    assert_eq!(run.findings(&["line", "key"]), [r#"4 {"ticket":"8"}"#]);
}

#[test]
fn a_mapping_gives_them_and_convert_keeps_them() {
    let sandbox = Sandbox::with(FOUR_EYES, "");
    let mapping = "version = 1\n[fields]\ntime = '{at}'\nevent = '{what}'\nticket = '{case}'\nby = '{who}'";
    sandbox.write("app.toml", mapping).write("app.csv", TABLE.replace("time,event,ticket,by", "at,what,case,who"));
    let mapped = sandbox.run("check --format json --map app.toml app.csv").findings(&["id", "key"]);
    sandbox.write("log.jsonl", sandbox.run("convert --policy policy.toml --map app.toml app.csv").out);
    assert_eq!((mapped.len(), &mapped), (1, &sandbox.run("check --format json log.jsonl").findings(&["id", "key"])));

    sandbox.write("app.toml", mapping.replace("ticket =", "tikcet ="));
    sandbox.run("check --map app.toml app.csv").assert_refused(&["app.toml:5", "`ticket`"]);
}
