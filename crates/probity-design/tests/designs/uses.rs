//! What reaches the controller is collected, and what is computed from is used.

use crate::drafts::check;

const CARE: &str = "use = { purposes = ['care'] }";

#[test]
fn whatever_reaches_the_controller_is_a_collection() {
    for transfer in ["app receives note from lab", "lab forwards note to app for p", "lab stores note in app"] {
        check("forbidden", "collect = false", transfer, &["forbidden-stage note app"]);
    }
    check("forbidden", "collect = false", "attacker eve; app receives note from eve", &["forbidden-stage note app"]);
    check("forbidden", "collect = false", "app receives note from db", &[]);
}

#[test]
fn computing_is_a_use_except_by_the_subject() {
    check("forbidden", "use = false", "app computes a = f(note)", &["forbidden-stage note app"]);
    check("forbidden", "use = false", "lab computes a = f(record(note))", &["forbidden-stage note lab"]);
    check("forbidden", "use = false", "user includes phone; phone computes a = f(note); app uses a for p", &[]);
    check("actor", "use = { by = ['db'] }", "app computes a = f(note)", &["use-actor note app"]);
    let derived = "app computes note = f(key)";
    check("forbidden", "forbidden = true; holders = ['sp']", derived, &["forbidden-stage note app"]);
}

#[test]
fn an_ability_is_a_use_only_if_the_design_relies_on_it() {
    let able = "app can compute a = f(note); app can compute b = g(a);";
    check("forbidden", "use = false", able, &[]);
    check("forbidden", "use = false", &format!("{able} app forwards a to lab for p"), &["forbidden-stage note app"]);
    check("forbidden", "use = false", &format!("{able} app receives b from user; app uses b for p"), &[]);
    check("purpose", CARE, &format!("{able} app uses b for ads"), &["use-purpose note app"]);
}

#[test]
fn a_computation_states_its_purposes_or_takes_those_of_its_result() {
    let (faulted, unknown) = (&["use-purpose note app"], &["use-purpose note app?"]);
    check("purpose", CARE, "app computes a = f(note) for care", &[]);
    check("purpose", CARE, "app computes a = f(note) for ads", faulted);
    check("purpose", CARE, "app computes a = f(note)", unknown);
    check("purpose", CARE, "app computes a = f(note); app uses note for care", &[]);
    check("purpose", CARE, "app computes a = f(note); app forwards a to lab for care", &[]);
    check(
        "purpose",
        CARE,
        "app computes a = f(note); user computes r = record(a); app forwards r to lab for ads",
        faulted,
    );
    check("purpose", CARE, "app computes a = f(note) for care; app forwards a to lab for ads", &[]);
}

#[test]
fn packaging_needs_no_purpose() {
    check("purpose", CARE, "app computes a = sign(enc(record(note), key), key)", &[]);
    check("purpose", CARE, "app computes a = record(note, f(note))", &["use-purpose note app?"]);
    let asks = "use = { consent = true }";
    check("consent", asks, "app computes a = record(note); user consents to use note for care", &[]);
    check("consent", asks, "app computes a = record(note)", &["use-consent note app"]);
}

#[test]
fn a_result_with_no_policy_is_used_under_those_of_its_inputs() {
    let made = "app computes a = f(note) for care; app computes b = g(a) for care; user computes r = record(b);";
    check("purpose", CARE, &format!("{made} db uses r for ads"), &["use-purpose note db"]);
    check("purpose", &format!("{CARE}; derive.frees = ['a']"), &format!("{made} db uses r for ads"), &[]);
    check("purpose", CARE, "app computes a = f(note); app uses a for ads", &["use-purpose note app"]);
}

#[test]
fn an_opt_out_needs_no_consent_step() {
    check("consent", "use.consent.opt_out = true", "app uses note for ads", &[]);
    check("consent", "use.consent.lasts = '1y'", "app uses note for ads", &["use-consent note app"]);
}

#[test]
fn a_design_is_held_to_the_newest_policy_of_a_type() {
    let (older, newer) = ("use = false; forward.to = ['bank']", "[policy.q]; types = ['note']; from = 2026-03-01");
    let used = "app collects note from user for care; app uses note for ads";
    check("", &format!("{older}; {newer}"), used, &[]);
    check("", &format!("{newer}; {older}"), used, &["forbidden-stage note app", "functional note bank"]);
}
