//! Every key of a policy is either held against a design or listed as not checked.

use std::collections::BTreeSet;

use serde_json::Value;

use super::SERVICE;
use crate::sandbox::Sandbox;

const DESIGN: &str = "controller shop
subject user
party crm
shop includes db
user owns email, name
user computes form = record(email, name)
shop collects form from user for account
shop uses email for account
db uses email for account
shop computes score = rank(email, name) for account
shop forwards score to crm for support
shop stores email in db
shop forwards email to crm for support
shop deletes email from db within 1y on collection";

const UNCHECKED: &str = "not checked";

/// The keys that some lines of a policy set, those lines, and the rule that the design then breaks.
const SAMPLES: &[(&str, &str, &str)] = &[
    ("forbidden", "forbidden = true", "privacy"),
    ("types holders", "holders = ['user']", "privacy"),
    ("from", "from = 2026-03-01", UNCHECKED),
    ("declare", "declare = true", "transparency"),
    ("collect.purposes", "collect.purposes = ['x']", "collect-purpose"),
    ("collect.consent", "collect.consent = true", "collect-consent"),
    ("collect.minimal", "collect.minimal = true", "minimisation"),
    ("use.purposes", "use.purposes = ['x']", "use-purpose"),
    ("use.consent", "use.consent = true", "use-consent"),
    ("use.by", "use.by = ['x']", "use-actor"),
    ("use.contexts", "use.contexts = ['eu']", UNCHECKED),
    ("store.places", "store.places = ['x']", "store-place"),
    ("store.hidden", "store.hidden = true", "hidden-storage"),
    ("store.review.every store.review.within", "store.review = { every = '1y', within = '1d' }", "storage-review"),
    ("forward.to", "forward.to = ['x']", "forward-recipient"),
    ("forward.may", "forward.may = ['x']", "forward-recipient"),
    ("forward.purposes", "forward.purposes = ['x']", "forward-purpose"),
    ("forward.consent", "forward.consent = true", "forward-consent"),
    ("requests.within", "requests.within = '1d'", "erasure-deadline"),
    ("requests.within", "requests.within = '2y'", UNCHECKED),
    ("requests.within.manual", "requests.within.manual = 'soon'", UNCHECKED),
    ("requests.extension", "requests = { within = '2y', extension = '1mo' }", UNCHECKED),
    ("requests.calendar", "requests = { within = '2y', calendar = 'eu' }", UNCHECKED),
    ("requests.calendar", "requests = { within = '2y', calendar = 'days' }", UNCHECKED),
    ("requests.pause", "requests = { within = '2y', pause = '30d' }", UNCHECKED),
    ("delete.retention", "delete.retention = '200bd'", "retention"),
    ("delete.retention", "delete.retention = '1d'", "retention"),
    ("delete.retention", "delete.retention = '365d'", UNCHECKED),
    ("delete.retention.manual", "delete.retention.manual = 'soon'", UNCHECKED),
    ("delete.after_unregister", "delete.after_unregister = '1d'", "unregister-deadline"),
    ("delete.after_unregister.manual", "delete.after_unregister.manual = 'soon'", UNCHECKED),
    ("delete.keep.places delete.keep.purposes", "delete.keep = { places = ['db'], purposes = ['x'] }", "after-erasure"),
    ("delete.keep.for", "delete.keep = { places = ['db'], for = '35d' }", "keep-deadline"),
    ("delete.after_inactivity", "delete.after_inactivity = '2y'", UNCHECKED),
    ("delete.not_before", "delete.not_before = '2y'", "early-deletion"),
    ("delete.not_before", "delete.not_before = '1d'", UNCHECKED),
    ("delete.by", "delete.by = ['x']", "delete-actor"),
    ("derive", "derive = false", "derivation"),
    ("derive.into", "derive.into = ['x']", "derivation"),
    ("derive.with", "derive.with = ['x']\n[policy.q]\ntypes = ['name']", "derivation"),
    ("derive.min_group", "derive.min_group = 20", UNCHECKED),
    ("delete.orders", "forward = true\ndelete.orders = 'always'", "delete-order"),
    ("delete.notify_within", "delete.notify_within = '1d'", UNCHECKED),
    ("delete.after_hold", "delete.after_hold = '1d'", UNCHECKED),
    (
        "obligation",
        "obligation = [{ id = 'o', when.on = 'collect', within = '1d', do.event = 'delete' }]",
        "obligation",
    ),
    ("obligation", "obligation = [{ id = 'o', when.on = 'collect', within = '1d', do.event = 'notify' }]", UNCHECKED),
    ("obligation", "obligation = [{ id = 'o', when.on = 'lost', within = '1d', do.event = 'delete' }]", UNCHECKED),
    ("obligation", "obligation = [{ id = 'o', when.on = 'withdraw', within = '1d', do.event = 'delete' }]", UNCHECKED),
    ("break_glass", "[break_glass.fraud]\nwindow = '1h'", UNCHECKED),
    ("promise", "[promise.calm]\nsays = 'x'\nwhen = { event = 'lost' }\nnever = true", UNCHECKED),
    ("left_out.rule", "[[left_out]]\nrule = 'x'", "left-out"),
    ("unlinkable", "[[unlinkable]]\nentity = 'shop'\ntypes = ['email', 'name']", "linkage"),
];

/// Keys that allow more. Each has the lines of a policy, the line that sets it, and words of the findings that then go.
const PERMISSIONS: &[(&str, &str, &str, &str)] = &[
    ("collect.consent.opt_out", "collect.consent.grace = '1d'", "collect.consent.opt_out = true", "no consent"),
    ("use.consent.opt_out", "use.consent.grace = '1d'", "use.consent.opt_out = true", "no consent"),
    ("forward.consent.opt_out", "forward.consent.grace = '1d'", "forward.consent.opt_out = true", "no consent"),
    ("derive.frees", "[policy.q]\ntypes = ['score']\nforward = true", "derive.frees = ['score']", "through score"),
];

/// The other keys of each stage's `consent`, with values that a design cannot show to be kept.
const CONSENT_TERMS: [(&str, &str); 4] =
    [("bases", "['contract']"), ("lasts", "'13mo'"), ("since", "2026-03-01"), ("grace", "'10bd'")];

/// These promise nothing by themselves.
const SETTINGS: [&str; 7] = ["version", "controller", "timezone", "holidays", "rules", "taxonomy", "event.fields"];
/// A report speaks of each such table as one clause.
const WHOLE_TABLES: [&str; 5] = ["obligation", "promise", "break_glass", "unlinkable", "rules"];

/// The innermost keys below `path`, with the tables of `policy` as the top.
fn keys_in(schema: &Value, path: &str) -> BTreeSet<String> {
    let mut keys = BTreeSet::new();
    if !WHOLE_TABLES.contains(&path) {
        for (key, inner) in schema["properties"].as_object().into_iter().flatten() {
            let path = if ["", "policy"].contains(&path) { key.clone() } else { format!("{path}.{key}") };
            let below = keys_in(inner, &path);
            if below.is_empty() {
                keys.insert(path);
            }
            keys.extend(below);
        }
        let forms = ["anyOf", "oneOf"].into_iter().filter_map(|word| schema[word].as_array()).flatten();
        for inner in forms.chain(["items", "additionalProperties"].into_iter().filter_map(|word| schema.get(word))) {
            keys.extend(keys_in(inner, path));
        }
    }
    keys
}

#[test]
fn every_key_of_a_policy_is_checked_on_a_design_or_listed() {
    let sandbox = Sandbox::new();
    sandbox.write("design.arch", DESIGN);
    let conform = |lines: &str| {
        sandbox.write("policy.toml", format!("version = 1\n[policy.p]\ntypes = ['email']\n{lines}"));
        sandbox.run("conform --format json design.arch")
    };
    let assert_listed = |key: &str, lines: &str| {
        let run = conform(lines);
        let is_named = |it: &Value| it["key"].as_str().unwrap().contains(key);
        assert!(run.json()["not_checked"].as_array().unwrap().iter().any(is_named), "{lines}: {run:?}");
    };
    let mut classed = BTreeSet::from(SETTINGS.map(str::to_owned));
    for &(keys, lines, expected) in SAMPLES {
        if expected == UNCHECKED {
            assert_listed(keys.trim_end_matches(".manual"), lines);
        } else {
            let run = conform(lines);
            assert!(run.findings(&["rule"]).iter().any(|rule| rule == expected), "{lines}: {run:?}");
        }
        classed.extend(keys.split(' ').map(str::to_owned));
    }
    for &(key, lines, permission, words) in PERMISSIONS {
        let is_faulted = |lines: &str| conform(lines).findings(&["message"]).iter().any(|it| it.contains(words));
        assert!(is_faulted(lines) && !is_faulted(&format!("{permission}\n{lines}")), "{key}");
        classed.insert(key.to_owned());
    }
    for stage in ["collect", "use", "forward"] {
        for (term, value) in CONSENT_TERMS {
            let key = format!("{stage}.consent.{term}");
            assert_listed(&key, &format!("{key} = {value}"));
            classed.insert(key);
        }
    }
    let keys = keys_in(&sandbox.run("schema policy").json(), "");
    let unclassed = Vec::from_iter(keys.iter().filter(|key| !classed.contains(key.as_str())));
    assert!(keys.len() > 30 && unclassed.is_empty(), "add a sample of each: {unclassed:?}");
}

#[test]
fn every_format_lists_what_was_not_checked() {
    let sandbox = Sandbox::new();
    for format in ["text", "json", "html", "sarif", "csv", "svg", "dot", "mermaid"] {
        let run = sandbox.run(&format!("conform {SERVICE} --format {format}"));
        assert!(run.status == 0 && run.out.contains("use.contexts") && run.out.contains("which"), "{format}: {run:?}");
    }
}

#[test]
fn a_policy_that_only_an_event_can_choose_is_not_checked() {
    let sandbox = Sandbox::with("version = 1\n[policy.p]\ntypes = ['email']\n[policy.chosen]\nuse = false", "");
    let run = sandbox.write("design.arch", DESIGN).run("conform --format json design.arch");
    assert_eq!(run.json()["not_checked"][0]["key"], "[policy.chosen]");
}
