//! `conform`, `who`, `check --design` and the imports that give a design.

mod conform;
mod dataprove;
mod drift;
mod fides;
mod pictures;
mod soundness;
mod unchecked;

const METER: &str = "--policy examples/smart-meter/policy.toml";
const PAPER: &str = "examples/smart-meter/paper.arch";
const SERVICE: &str = "--policy examples/web-service/policy.toml examples/web-service/design.arch";
const SHORTCUTS: &str = "examples/web-service/shortcuts.arch";
const REPAIRED: &str = "examples/smart-meter/repaired.arch";

/// The rule, type and entity of each finding on `design.arch` and `policy.toml`, sorted.
fn judged(sandbox: &crate::sandbox::Sandbox) -> Vec<String> {
    let mut findings = sandbox.run("conform --format json design.arch").findings(&["rule", "type", "entity"]);
    findings.sort();
    findings
}
