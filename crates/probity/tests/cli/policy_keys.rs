//! Every declared key of a policy reaches each command that must account for it, and the manual.
//!
//! A command notices a key if it treats the two files of the key's [`Example`] differently.

use std::collections::BTreeSet;
use std::fs;

use probity_model::policy::keys::{Example, examples, paths};

use crate::docs::blocks;
use crate::sandbox::{Sandbox, repository};

/// Why a command ignores some keys, and their paths, less any `policy.*.`. A final `.*` means every key below.
type Exemption = (&'static str, &'static [&'static str]);

#[test]
fn describe_puts_every_key_in_words() {
    let exempt: &[Exemption] = &[("it only counts the examples", &["promise.*.examples.*"])];
    assert_notices("describe", exempt, |sandbox, example| prints_differ(sandbox, "describe --format text", example));
}

#[test]
fn the_record_of_processing_has_every_key_that_it_asks_for() {
    let exempt: &[Exemption] = &[
        (
            "Art. 30(1) does not ask for a legal basis",
            &[
                "collect.consent",
                "collect.consent.*",
                "use.consent",
                "use.consent.*",
                "forward.consent",
                "forward.consent.*",
            ],
        ),
        ("nor for what is computed from the data", &["derive", "derive.into", "derive.with", "derive.frees"]),
        ("nor for duties to the subject", &["declare", "collect.minimal", "obligation", "obligation.*"]),
        ("nor for what the policy does not state", &["left_out", "left_out.rule"]),
        ("nor for promises of the policy's own", &["event", "event.*", "promise", "promise.*"]),
        ("nor how time is counted", &["timezone", "holidays", "requests.calendar"]),
        ("nor how the policy is checked", &["rules", "taxonomy", "holders", "unlinkable.any_field"]),
        (
            "it gives the time limits for erasure, without their details",
            &[
                "requests.extension",
                "requests.pause",
                "delete.after_hold",
                "delete.notify_within",
                "delete.orders",
                "delete.keep.purposes",
            ],
        ),
        ("it leaves these measures to the sentences", &["use.contexts", "store", "store.review", "store.review.*"]),
        (
            "it says only that an emergency widens a list",
            &["break_glass.*.window", "break_glass.*.contexts", "break_glass.*.basis"],
        ),
    ];
    let command = "describe --format csv";
    assert_notices(command, exempt, |sandbox, example| prints_differ(sandbox, command, example));
}

#[test]
fn every_key_of_a_policy_is_on_the_list() {
    let exempt: &[Exemption] = &[
        ("only a design can be held to these", &["holders", "unlinkable", "unlinkable.*"]),
        ("these ask nothing of a log", &["event", "event.*", "promise.*.says", "promise.*.examples.*"]),
        ("no log can show a rule that the policy lacks", &["left_out", "left_out.rule"]),
        ("these promise nothing", &["controller", "types", "from", "taxonomy", "obligation.doc", "obligation.do.doc"]),
        ("they change how time is counted, not what is logged", &["timezone", "holidays", "requests.calendar"]),
        (
            "their clause is listed, and needs the same of a log whatever they say",
            &[
                "collect.consent.lasts",
                "collect.consent.since",
                "collect.consent.grace",
                "collect.consent.opt_out",
                "use.consent.lasts",
                "use.consent.since",
                "use.consent.grace",
                "use.consent.opt_out",
                "forward.consent.lasts",
                "forward.consent.since",
                "forward.consent.grace",
                "forward.consent.opt_out",
                "store.review.*",
                "requests.within.manual",
                "delete.retention.manual",
                "delete.after_unregister.manual",
                "obligation.within",
                "obligation.when.at",
                "obligation.when.every",
                "obligation.when.from",
                "obligation.when.until",
                "obligation.when.to",
                "obligation.do.event",
                "obligation.do.name",
                "obligation.do.manual",
                "promise.*.limit.at_most",
                "promise.*.within",
                "promise.*.min_age",
                "promise.*.restarts",
                "promise.*.grace",
                "promise.*.verdict",
                "break_glass.*.window",
                "break_glass.*.excuses",
                "break_glass.*.basis",
            ],
        ),
    ];
    assert_notices("checklist", exempt, |sandbox, example| prints_differ(sandbox, "checklist", example));
}

#[test]
fn match_compares_every_key() {
    let exempt: &[Exemption] = &[
        ("no rule reads the controller's name", &["controller"]),
        ("the taxonomy of the preferences replaces the policy's", &["taxonomy"]),
        ("the sticky policy keeps those of both files for review", &["left_out", "left_out.rule"]),
        ("the sticky policy takes the id in the preferences", &["obligation.id"]),
        ("an event matters only to a promise that names it", &["event", "event.*"]),
        ("these change no finding", &["promise.*.says", "promise.*.examples.*"]),
        ("a link matters only if it defines a manual action", &["obligation.doc"]),
    ];
    assert_notices("match", exempt, |sandbox, Example { with, without, .. }| {
        sticky(sandbox, with, without).is_none() || sticky(sandbox, without, with).is_none()
    });
}

#[test]
fn the_sticky_policy_keeps_every_key() {
    assert_notices("the sticky policy", &[], |sandbox, Example { path, with, without }| {
        let [agreed, other] = [with, without].map(|policy| {
            let agreed = sticky(sandbox, policy, policy).unwrap_or_else(|| panic!("{path}: no match with itself"));
            let is_equivalent =
                sticky(sandbox, policy, &agreed).is_some() && sticky(sandbox, &agreed, policy).is_some();
            assert!(is_equivalent, "the sticky policy changes the meaning of `{path}`:\n{policy}\n{agreed}");
            agreed
        });
        agreed != other
    });
}

#[test]
fn the_manual_has_every_key() {
    let mut in_examples = BTreeSet::new();
    let mut code_spans = Vec::new();
    for page in [
        "docs/policy.md",
        "docs/lifecycle.md",
        "docs/obligations.md",
        "docs/designs.md",
        "docs/promises.md",
        "docs/cookbook.md",
    ] {
        for block in blocks(page, "toml") {
            add_paths("", &toml::Value::Table(block.parse().unwrap()), &mut in_examples);
        }
        let text = fs::read_to_string(repository().join(page)).unwrap();
        for prose in text.split("```").step_by(2) {
            code_spans.extend(prose.split('`').skip(1).step_by(2).map(str::to_owned));
        }
    }
    // A bare word could be the key of another table, so prose must give the whole path, or the key in braces.
    let is_in_prose = |path: &str| {
        let (short, name) = (short(path), path.rsplit('.').next().unwrap());
        let in_braces = |span: &str| span.starts_with('{') && span.contains(&format!(" {name} = "));
        let header = format!("[{short}.NAME]");
        code_spans.iter().any(|span| span.split(' ').next() == Some(short) || *span == header || in_braces(span))
    };
    // The three stages share one table of consent terms, which is shown once.
    let shown_as =
        |path: &str| path.replace("collect.consent.", "use.consent.").replace("forward.consent.", "use.consent.");
    let missing =
        Vec::from_iter(paths().into_iter().filter(|path| !in_examples.contains(&shown_as(path)) && !is_in_prose(path)));
    assert!(missing.is_empty(), "the manual does not show {missing:?}");
}

/// Adds the path of each key in `value`, with `*` for the names of tables that their author chooses.
fn add_paths(prefix: &str, value: &toml::Value, found: &mut BTreeSet<String>) {
    for item in value.as_array().into_iter().flatten() {
        add_paths(prefix, item, found);
    }
    let has_named_tables = paths().iter().any(|path| path.starts_with(&format!("{prefix}*.")));
    for (key, inner) in value.as_table().into_iter().flatten() {
        let path = format!("{prefix}{}", if has_named_tables { "*" } else { key });
        add_paths(&format!("{path}."), inner, found);
        found.insert(path);
    }
}

/// Fails for each key that is neither noticed nor exempt, and for each exemption that is no longer true.
fn assert_notices(command: &str, exempt: &[Exemption], notices: impl Fn(&Sandbox, &Example) -> bool) {
    let (sandbox, examples) = (Sandbox::new(), examples());
    let patterns = Vec::from_iter(exempt.iter().flat_map(|&(_, patterns)| patterns));
    let mut faults = Vec::new();
    for example in &examples {
        let path = short(&example.path);
        let is_exempt = patterns.iter().any(|pattern| covers(pattern, path));
        match (notices(&sandbox, example), is_exempt) {
            (false, false) => faults.push(format!("{command} ignores `{path}` in:\n{}", example.with)),
            (true, true) => faults.push(format!("{command} notices `{path}`, so remove its exemption")),
            _ => {}
        }
    }
    for pattern in patterns {
        if !examples.iter().any(|example| covers(pattern, short(&example.path))) {
            faults.push(format!("`{pattern}` is exempt, but is no key"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn short(path: &str) -> &str {
    path.strip_prefix("policy.*.").unwrap_or(path)
}

fn covers(pattern: &str, path: &str) -> bool {
    pattern.strip_suffix('*').map_or(pattern == path, |prefix| path.starts_with(prefix))
}

fn prints_differ(sandbox: &Sandbox, command: &str, example: &Example) -> bool {
    let [with, without] = [&example.with, &example.without].map(|policy| {
        let run = sandbox.write("policy.toml", policy).run(command);
        assert_eq!(run.status, 0, "{policy}\n{run:?}");
        run.out
    });
    with != without
}

/// None if they do not match.
fn sticky(sandbox: &Sandbox, preferences: &str, policy: &str) -> Option<String> {
    let run = sandbox.write("mine.toml", preferences).write("policy.toml", policy).run("match --preferences mine.toml");
    assert!(run.status <= 1, "{preferences}\n{policy}\n{run:?}");
    (run.status == 0).then_some(run.out)
}
