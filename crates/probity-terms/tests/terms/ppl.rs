//! The PPL importer.

use probity_terms::ppl::{Import, import};

const USE: &str = "<AuthzUseForPurpose><Purpose>contact</Purpose></AuthzUseForPurpose>";
const DELAY: &str = "<MaxDelay><Duration>P0Y0M2DT0H0M0.000S</Duration></MaxDelay>";

fn target(section: &str, id: &str, value: &str) -> String {
    format!(
        "<Target><{section}s><{section}><{section}Match MatchId='urn:f:string-equal'><AttributeValue>{value}\
         </AttributeValue><Designator AttributeId='urn:{id}'/></{section}Match></{section}></{section}s></Target>"
    )
}

fn terms(authorizations: &str, rest: &str) -> String {
    format!(
        "<DataHandlingPreferences><AuthorizationsSet>{authorizations}</AuthorizationsSet>{rest}</DataHandlingPreferences>"
    )
}

fn email_policy(inside: &str) -> String {
    format!(
        "<Policy xmlns='http://www.primelife.eu/ppl'>{}{inside}</Policy>",
        target("Resource", "resource-id", "email")
    )
}

fn obligation(trigger: &str, parameters: &str, action: &str) -> String {
    let triggers = format!("<TriggersSet><Trigger{trigger}>{parameters}</Trigger{trigger}></TriggersSet>");
    email_policy(&terms(USE, &format!("<ObligationsSet><Obligation>{triggers}{action}</Obligation></ObligationsSet>")))
}

#[track_caller]
fn assert_imports(source: &str, lines: &[&str], warnings: &[&str]) -> Import {
    let imported = import("in.xml", source).unwrap_or_else(|error| panic!("{error}"));
    let toml = &imported.toml;
    assert!(lines.iter().all(|line| toml.contains(line)), "expected {lines:?} in {toml}");
    assert_eq!(Vec::from_iter(imported.warnings.iter().map(|warning| warning.name)), warnings, "{toml}");
    assert!(warnings.iter().all(|name| toml.contains(&format!("# warning[{name}]"))));
    imported
}

#[test]
fn each_trigger_has_its_translation() {
    let start = "<Start><DateAndTime>2026-05-24T00:00:00+02:00</DateAndTime></Start>";
    let (period, now) = ("<Period><Duration>P5D</Duration></Period>", "<Start><StartNow/></Start>");
    for (trigger, parameters, when) in [
        ("AtTime", now, r#"on = "collect""#),
        ("AtTime", start, "at = 2026-05-23T22:00:00Z"),
        ("Periodic", &format!("{start}{period}"), r#"every = "5d", from = 2026-05-23T22:00:00Z"#),
        ("Periodic", &format!("{now}{period}"), r#"on = "collect""#),
        ("PersonalDataAccessedForPurpose", "<Purpose>ads</Purpose>", r#"on = "use", purpose = ["ads"]"#),
        ("PersonalDataSent", "<Id>psp</Id>", r#"on = "forward", to = ["psp"]"#),
        ("PersonalDataDeleted", "", r#"on = "delete""#),
        ("DataSubjectAccess", "", r#"on = "access""#),
        ("DataLost", "", r#"on = "lost""#),
        ("OnViolation", "", r#"on = "violation""#),
        ("Update", "", r#"on = "update""#),
    ] {
        let source = obligation(trigger, &format!("{parameters}{DELAY}"), "<ActionSecureLog/>");
        assert_imports(&source, &[&format!("when = {{ {when} }}\nwithin = \"2d\""), r#"name = "secure-log""#], &[]);
    }
}

#[test]
fn an_obligation_that_cannot_be_checked_goes_to_a_person() {
    for (trigger, parameters, action) in [
        ("Eclipse", DELAY, "<ActionLog/>"),
        ("Update", "<MaxDelay/>", "<ActionLog/>"),
        ("Update", DELAY, "<ActionPay/>"),
    ] {
        assert_imports(&obligation(trigger, parameters, action), &["do = { manual = \"Confirm: Action"], &["manual"]);
    }
}

#[test]
fn what_is_not_authorized_is_forbidden() {
    assert_imports(&email_policy(&terms("", "")), &["use = false\nforward = false"], &["no-purposes"]);
    let starred = email_policy(&terms(&USE.replace("contact", "*"), ""));
    assert_imports(&starred, &[r#"purposes = ["%2A"]"#], &["renamed"]);
}

#[test]
fn a_downstream_policy_limits_the_forward_and_is_reviewed() {
    let rule = format!("<Rule Effect='Permit'>{}{}</Rule>", target("Subject", "subject-id", "psp"), terms(USE, ""));
    let usage = format!("{USE}<AuthzDownstreamUsage allowed='true'><Policy>{rule}</Policy></AuthzDownstreamUsage>");
    let lines = [r#"forward = { to = ["psp"], purposes = ["contact"] }"#, "do = { manual"];
    assert_imports(&email_policy(&terms(&usage, "")), &lines, &["downstream"]);
}

#[test]
fn a_denial_wins_unless_the_algorithm_says_otherwise() {
    let rules = email_policy(&format!("<Rule Effect='Permit'>{}</Rule><Rule Effect='Deny'/>", terms(USE, "")));
    assert!(!assert_imports(&rules, &["forbidden = true"], &["denial"]).toml.contains("contact"));
    let lenient = rules.replace("<Policy ", "<Policy RuleCombiningAlgId='urn:a:permit-overrides' ");
    assert!(!assert_imports(&lenient, &["contact"], &["denial"]).toml.contains("forbidden"));
}

#[test]
fn nothing_is_left_out_in_silence() {
    for extra in [
        "<AuthzOnlyOnSundays/>",
        "words",
        "<AuthzUseForPurpose until='2030'/>",
        "<AuthzUseForPurpose xmlns='urn:other'/>",
    ] {
        assert_imports(&email_policy(&terms(&format!("{USE}{extra}"), "")), &[], &["unread"]);
    }
    let conditional = format!("<Rule Effect='Permit'><Condition><Apply/></Condition>{}</Rule>", terms(USE, ""));
    assert_imports(&email_policy(&conditional), &[], &["condition"]);
}

#[test]
fn text_stays_text_and_an_address_is_not_copied() {
    let channel = "sms\" }\n[rules]\nobligation = \"off\" \\ \u{202e}\u{9b}";
    let action = format!(
        "<ActionNotifyDataSubject><Media>{channel}</Media><Address>ann@example.org</Address></ActionNotifyDataSubject>"
    );
    let toml = assert_imports(&obligation("Update", DELAY, &action), &[], &["personal-value"]).toml;
    assert!(!toml.contains(['\u{202e}', '\u{9b}', '@']));
    let expected = probity_model::policy::Action::Notify { channel: Some(channel.to_owned()) };
    assert_eq!(crate::support::parse(&toml).policies[0].obligations[0].action, expected);
}

#[test]
fn a_dtd_is_skipped_and_its_entities_are_refused() {
    let source = format!("<!DOCTYPE Policy [<!-- it's ]> --><!ENTITY e 'é]>'>]>\n{}", email_policy(&terms(USE, "")));
    assert_imports(&source, &["contact"], &["doctype"]);
    let error = import("in.xml", &source.replace("contact", "&e;")).unwrap_err();
    assert!(error.line() == 2 && error.to_string().contains("&e; is not expanded"), "{error}");
}

#[test]
fn a_refusal_names_its_cause() {
    let reveal = "<ProvisionalActions><ProvisionalAction ActionId='x/RevealUnderDHP'><AttributeValue>email\
        </AttributeValue><AttributeValue>#gone</AttributeValue></ProvisionalAction></ProvisionalActions>";
    for (source, cause) in [
        ("<html/>".to_owned(), "does not start a PPL document"),
        (email_policy(""), "has no data handling policy"),
        (email_policy(reveal), "has the id \"gone\""),
        (email_policy("<Rule Effect='Maybe'/>"), "needs Effect"),
        (obligation("Update", &DELAY.replace("P0Y", "soon"), "<ActionLog/>"), "is not a duration"),
        (obligation("Update", DELAY, &"<ActionLog/>".repeat(5001)), "more than 5000 obligations"),
        ("<a>".repeat(50_000) + &"</a>".repeat(50_000), "more than 64 deep"),
        (" ".repeat(1 << 21), "limit of 1 MiB"),
    ] {
        let error = import("in.xml", &source).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains("in.xml:1"), "{error}");
    }
}

#[test]
fn a_document_cut_short_anywhere_is_refused() {
    let source = format!("<!DOCTYPE é ['é']>\n{}", obligation("Update", DELAY, "<Actioné/>"));
    assert!(source.char_indices().all(|(end, _)| import("in.xml", &source[..end]).is_err()));
}

#[test]
fn an_obligation_in_a_set_within_a_set_is_kept() {
    let flat = obligation("Update", DELAY, "<ActionLog/>");
    let nested = flat.replace("<ObligationsSet>", &"<ObligationsSet>".repeat(3));
    let nested = nested.replace("</ObligationsSet>", &"</ObligationsSet>".repeat(3));
    assert_eq!(assert_imports(&nested, &["name = \"log\""], &[]).toml, import("in.xml", &flat).unwrap().toml);
}

#[test]
fn the_policy_names_each_rule_that_was_left_out() {
    let unknown = email_policy(&terms(&format!("{USE}<AuthzOnlyOnSundays/>"), ""));
    assert_imports(&unknown, &["[[left_out]]\nrule = \"<AuthzOnlyOnSundays> on line 1 of in.xml\""], &["unread"]);
    assert!(!assert_imports(&email_policy(&terms(USE, "")), &[], &[]).toml.contains("left_out"));
}
