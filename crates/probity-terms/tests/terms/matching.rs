//! Single points of comparison, above all those where a stricter look deceives.

use probity_model::{Overall, Rule};

use crate::random::line;
use crate::support::{audit, compare, parse};

pub fn table(keys: &str) -> String {
    format!("version = 1\n[policy.p]\ntypes = ['t']\n{keys}\n")
}

pub fn duty(id: &str, when: &str, within: &str, does: &str) -> String {
    format!("[[policy.p.obligation]]\nid = '{id}'\nwhen = {{ {when} }}\nwithin = '{within}'\ndo = {{ {does} }}\n")
}

pub fn mends(preferences: &str, policy: &str) -> Vec<String> {
    let mismatches = compare(preferences, policy).err().unwrap_or_default();
    mismatches.iter().flat_map(|mismatch| &mismatch.mend).map(ToString::to_string).collect()
}

#[test]
fn each_laxer_key_has_its_mend() {
    for (preferred, offered, mend) in [
        ("", "forward = true", "set forward = false"),
        ("use.purposes = ['a.x', 'b']", "use.purposes = ['a', 'b.y', 'c']", r#"set use.purposes = ["a.x", "b.y"]"#),
        ("store.hidden = true", "", "set store.hidden = true"),
        ("declare = ['use']", "declare = ['store']", r#"set declare = ["store", "use"]"#),
        ("delete.retention = '1mo'", "delete.retention = '29d'", r#"set delete.retention = "1mo""#),
        ("requests.within = '1mo'", "requests = { within = '20d', extension = '9d' }", "remove requests.extension"),
        ("requests.within = '1mo'", "requests = { within = '1mo', calendar = 'eu' }", "remove requests.calendar"),
        (
            "delete.retention = '1y'",
            "delete = { retention = '1y', after_hold = '31d' }",
            r#"set delete.after_hold = "30d""#,
        ),
    ] {
        assert_eq!(mends(&table(preferred), &table(offered)), [format!("{mend} in [policy.p]")]);
    }
}

#[test]
fn stricter_terms_match() {
    for (preferred, offered) in [
        ("use = { purposes = ['a'], consent = true }", "use = false"),
        ("delete.retention = '1d'\ncollect.consent = true", "forbidden = true"),
        ("requests.within = '1mo'", "requests = { within = '10d', extension = '10d', calendar = 'eu' }"),
        ("", "requests.within = '1mo'\n[rules]\nreview-window = 'off'"),
        ("use.purposes = ['a']\n[rules]\nuse-purpose = 'off'", ""),
        (
            "store.review.every = '1y'\n[rules]\nreview-window = 'off'",
            "store.review = { every = '6mo', within = '7d' }",
        ),
        ("[break_glass.fraud]\nwindow = '1d'", "[break_glass.fraud]\nwindow = '1h'\nexcuses = ['use-purpose']"),
    ] {
        assert_eq!(mends(&table(preferred), &table(offered)), [""; 0], "{offered}");
    }
}

/// Each log keeps the policy and breaks the preferences, so the policy must not pass as it is.
#[test]
fn terms_that_only_look_stricter_do_not_pass() {
    let of_t = |hours, kind, fields: &str| line(hours, kind, &format!(",'type':'t'{fields}"));
    let collect = of_t(0, "collect", ",'place':'cold','ref':'r'");
    let on_a_date = |within| duty("d", "at = 2026-01-20", within, "event = 'notify'");
    let cases = [
        ("forward.to = ['psp']", "", vec![collect.clone(), of_t(1, "use", ",'by':'psp'")], Rule::UseActor),
        (
            "delete.keep.places = ['cold']",
            "requests.within = '1mo'",
            vec![collect.clone(), of_t(1, "delete_request", ""), of_t(2, "use", "")],
            Rule::AfterErasure,
        ),
        (
            "delete.retention = '20d'",
            "delete.retention = '10d'",
            vec![collect.clone(), of_t(200, "hold", ""), of_t(400, "release", ""), of_t(700, "delete", "")],
            Rule::Retention,
        ),
        (
            "store.places = ['cold']",
            "store = false",
            vec![of_t(0, "collect", ",'ref':'r'"), line(1, "copy", ",'ref':'r','to_ref':'c'")],
            Rule::StorePlace,
        ),
        (
            "delete.after_unregister = '1d'\n[rules]\nunregister-deadline = 'off'",
            "",
            vec![line(0, "unregister", ""), of_t(1, "collect", ""), of_t(100, "use", "")],
            Rule::DataReturned,
        ),
        (&on_a_date("7d"), &on_a_date("1d"), vec![collect, of_t(100, "use", "")], Rule::Obligation),
    ];
    for (preferred, offered, log, rule) in cases {
        let (preferred, offered) = (table(preferred), table(offered));
        let verdict = |policy: &str| audit(&parse(policy), &log).counts().overall();
        assert_eq!(verdict(&offered), Overall::Compliant, "{rule}");
        assert_eq!(audit(&parse(&preferred), &log).findings[0].rule, rule);
        assert_ne!(
            compare(&preferred, &offered).map(|sticky| verdict(&sticky)).ok(),
            Some(Overall::Compliant),
            "{rule}"
        );
    }
}

#[test]
fn each_preferred_obligation_needs_its_own() {
    let notice = |id, channel: &str| duty(id, "on = 'lost'", "1d", &format!("event = 'notify'{channel}"));
    let preferences = table(&(notice("any", "") + &notice("text", ", channel = 'sms'")));
    let one = table(&notice("any", ", channel = 'sms'"));
    assert!(compare(&preferences, &one).unwrap_err()[0].problem.contains("one action meets only one duty"));

    // The first preference must give way, since only one obligation suits the second.
    let sticky = parse(&compare(&preferences, &(one + &notice("letter", ", channel = 'post'"))).unwrap());
    assert_eq!(Vec::from_iter(sticky.policies[0].obligations.iter().map(|duty| duty.id.as_str())), ["text", "any"]);
}

#[test]
fn types_are_compared_under_their_longest_entries() {
    let preferences = table("forward = true\n[policy.health]\ntypes = ['t.health']");
    let mismatches = compare(&preferences, &table("forward = true")).unwrap_err();
    assert_eq!((mismatches.len(), &mismatches[0].types[..]), (1, &["t.health".to_owned()][..]));

    let everything = "version = 1\n[policy.all]\ntypes = ['*']";
    assert_eq!(mends(&preferences, everything), [r#"set types = ["t"] in [policy.all]"#]);
}

#[test]
fn a_table_that_events_name_is_no_way_round() {
    assert_eq!(mends(&table(""), &table("[policy.open]\nforward = true")), ["set forward = false in [policy.open]"]);
    assert!(parse(&compare(&table(""), &table("[policy.spare]")).unwrap()).named("spare").is_none());
}

#[test]
fn the_promises_about_a_design_are_compared_and_carried_over() {
    let apart = "[[unlinkable]]\nentity = 'shop'\ntypes = ['t', 'u']\n";
    let preferences = table(&format!("holders = ['shop']\n{apart}"));
    let expected =
        [r#"set holders = ["shop"] in [policy.p]"#, r#"add the unlinkable { entity = "shop", types = ["t", "u"] }"#];
    assert_eq!(mends(&preferences, &table("holders = ['shop', 'ads']")), expected);
    let sticky = parse(&compare(&preferences, &format!("{preferences}any_field = true")).unwrap());
    assert!(sticky.unlinkable[0].any_field && sticky.policies[0].holders.as_ref().unwrap().lists("shop"));
}

#[test]
fn untracked_data_stays_on_or_a_type_with_no_table_would_escape() {
    let off = "[rules]\nuntracked-data = 'off'";
    let (preferences, policy) = (table(off).replace("['t']", "['*']"), table(off));
    let log = [line(0, "forward", ",'type':'u','to':'q'")];
    let verdicts = [&policy, &preferences].map(|file| audit(&parse(file), &log).counts().overall());
    assert_eq!(verdicts, [Overall::Compliant, Overall::Violation]);
    assert_eq!(mends(&preferences, &policy), [r#"set untracked-data = "on" in [rules]"#]);
}
