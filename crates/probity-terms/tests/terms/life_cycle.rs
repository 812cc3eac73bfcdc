//! Consent terms, pauses, least times, derived data, business days and `from`.

use probity_model::{Overall, Rule};

use crate::matching::{duty, mends, table};
use crate::random::line;
use crate::support::{audit, compare, parse};

#[test]
fn each_laxer_key_has_its_mend() {
    for (preferred, offered, mend) in [
        ("use.consent.lasts = '1y'", "", r#"set use.consent = { lasts = "1y" }"#),
        ("use.consent.bases = ['consent']", "use.consent = true", r#"set use.consent.bases = ["consent"]"#),
        ("use.consent.since = 2026-03-01", "use.consent.since = 2026-04-01", "set use.consent.since = 2026-03-01"),
        ("use.consent = true", "use.consent.grace = '0s'", "remove use.consent.grace"),
        ("use.consent = true", "use.consent.opt_out = true", "remove use.consent.opt_out"),
        ("requests.within = '1mo'", "requests = { within = '20d', pause = '9d' }", "remove requests.pause"),
        ("requests.within = '1mo'", "requests = { within = '28d', calendar = 'days' }", "remove requests.calendar"),
        ("delete.after_inactivity = '2y'", "delete.retention = '3y'", r#"set delete.after_inactivity = "2y""#),
        ("delete.not_before = '1mo'", "delete.not_before = '30d'", r#"set delete.not_before = "1mo""#),
        ("delete.by = ['reaper']", "", r#"set delete.by = ["reaper"]"#),
        ("delete.keep = { places = ['b'], for = '9d' }", "delete.keep.places = ['b']", r#"set delete.keep.for = "9d""#),
        ("delete.retention = '13d'", "delete.retention = '10bd'", r#"set delete.retention = "13d""#),
        ("derive = false", "derive.into = ['u']", "set derive = false"),
        ("", "derive.frees = ['u']", "remove derive.frees"),
        ("derive.min_group = 20", "derive = false", "set derive = { into = [], min_group = 20 }"),
        ("from = 2026-03-01", "from = 2026-02-01", "set from = 2026-03-01"),
    ] {
        assert_eq!(mends(&table(preferred), &table(offered)), [format!("{mend} in [policy.p]")]);
    }
}

#[test]
fn stricter_terms_match() {
    for (preferred, offered) in [
        ("use.consent = { opt_out = true, grace = '10bd' }", "use.consent = { lasts = '1y', since = 2026-03-01 }"),
        ("requests.within = '1mo'", "requests = { within = '10bd', pause = '10d', calendar = 'days' }"),
        ("requests = { within = '1mo', pause = '1mo' }", "requests = { within = '1mo', pause = '10bd' }"),
        ("requests = { within = '1mo', calendar = 'eu' }", "requests = { within = '1mo', calendar = 'days' }"),
        ("delete.not_before = '1mo'", "delete.not_before = '31d'"),
        ("derive = false", "derive = { into = [], min_group = 5 }"),
        ("derive = { into = ['u'], frees = ['u'] }", "derive = false"),
        ("from = 2026-03-01", "from = 2026-04-01"),
    ] {
        assert_eq!(mends(&table(preferred), &table(offered)), [""; 0], "{offered}");
    }
}

#[test]
fn other_holidays_are_one_mismatch() {
    let preferences = table("delete = { retention = '10bd', after_unregister = '5bd' }");
    let policy = format!("holidays = [2026-12-25]\n{preferences}");
    assert_eq!(mends(&preferences, &policy), ["remove holidays"]);
    assert_eq!(mends(&policy, &preferences), [""; 0]);
}

#[test]
fn tables_are_compared_whenever_both_are_in_force() {
    let file = |from| table(&format!("forward = true\n[policy.new]\ntypes = ['t']\nfrom = {from}"));
    let late = compare(&file("2026-03-01"), &file("2026-04-01")).unwrap_err();
    assert!(late.len() == 1 && late[0].problem.ends_with("collected on 2026-03-01"), "{late:?}");

    // In March, the new terms answer to the old preferences.
    let sticky = parse(&compare(&file("2026-04-01"), &file("2026-03-01")).unwrap());
    let name = |day| &sticky[sticky.default_at("t", sticky.calendar.parse(day).unwrap()).unwrap()].name;
    assert_eq!(["2026-02-28", "2026-03-01", "2026-04-01"].map(name), ["p", "p-2", "new"]);
}

/// Each log keeps the policy and breaks the preferences, so the policy must not pass as it is.
#[test]
fn terms_that_only_look_stricter_do_not_pass() {
    let of = |data_type: &str, hours, kind, fields: &str| line(hours, kind, &format!(",'type':'{data_type}'{fields}"));
    let other = |name: &str, keys: &str| format!("\n[policy.{name}]\ntypes = ['{name}']\n{keys}");
    let (t, u) = (of("t", 0, "collect", ",'ref':'r'"), of("u", 0, "collect", ""));
    let sources =
        |frees| format!("requests.within = '30d'\n{frees}") + &other("u", "requests.within = '1d'") + &other("v", "");
    let tell = duty("tell", "on = 'collect'", "1d", "event = 'notify'");
    let each = "[[policy.u.obligation]]\nid = 'pass-on'\nwhen.on = 'update'\neach = 'recipient'\ndo.manual = 'ring'";
    let cases = [
        (
            sources("derive.frees = ['v']"),
            sources(""),
            vec![
                t.clone(),
                u.clone(),
                of("v", 1, "derive", ",'from':['t','u']"),
                line(2, "delete_request", ",'type':['t','u']"),
                of("t", 3, "delete", ""),
                of("u", 3, "delete", ""),
                of("v", 100, "delete", ""),
            ],
            Rule::ErasureDeadline,
        ),
        (
            other("u", "delete.retention = '20d'"),
            "delete.retention = '10d'".to_owned() + &other("u", "delete.retention = '20d'"),
            vec![
                t.clone(),
                of("u", 1, "derive", ",'from':'t'"),
                line(200, "hold", ""),
                line(400, "release", ""),
                line(700, "delete", ""),
            ],
            Rule::Retention,
        ),
        (
            "delete.not_before = '1y'".to_owned() + &other("u", ""),
            "delete.not_before = '1y'".to_owned() + &other("u", "delete.not_before = '1d'"),
            vec![t.clone(), of("t", 1, "collect", ",'ref':'r','policy':'u'"), line(100, "delete", "")],
            Rule::EarlyDeletion,
        ),
        (
            tell.clone() + &other("u", each),
            tell,
            vec![t, line(1, "notify", ",'to':'q'"), line(100, "active", "")],
            Rule::Obligation,
        ),
    ];
    for (preferred, offered, log, rule) in cases {
        let (preferred, offered) = (table(&preferred), table(&offered));
        let verdict = |policy: &str| audit(&parse(policy), &log).counts().overall();
        assert_eq!(verdict(&offered), Overall::Compliant, "{rule}");
        assert_eq!(audit(&parse(&preferred), &log).findings[0].rule, rule);
        let agreed = compare(&preferred, &offered).map(|sticky| verdict(&sticky)).ok();
        assert_ne!(agreed, Some(Overall::Compliant), "{rule}");
    }
}
