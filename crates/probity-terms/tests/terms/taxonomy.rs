//! Covering by a hierarchy: in the audit, in matching, and from the published files.

use fastrand::Rng;
use probity_model::{Outcome, PolicyFile};
use probity_terms::vocabulary::import;

use crate::properties::seeds;
use crate::random::{self, line};
use crate::support::{audit, compare, parse};

fn verdicts(outcome: &Outcome) -> Vec<String> {
    let findings = outcome.findings.iter();
    let mut all = Vec::from_iter(findings.map(|f| format!("{} {} {}", f.mark.line, f.rule, f.verdict.name())));
    all.sort();
    all
}

#[test]
fn a_parent_covers_exactly_as_a_dot_does() {
    let undotted = |text: &String| text.replace("a.x", "ax").replace("t.x", "tx");
    let mut differences = 0;
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let policy = random::policy(rng, &[("one", "['t']"), ("two", if seed % 2 == 0 { "['t.x']" } else { "['u']" })]);
        let log = Vec::from_iter((0..80).map(|step| random::event(rng, step * 7)));
        let (flat, flat_log) = (undotted(&policy), Vec::from_iter(log.iter().map(undotted)));
        let expected = verdicts(&audit(&parse(&policy), &log));
        let with_parents = parse(&format!("{flat}\n[taxonomy.own]\nax = ['a']\ntx = ['t']"));
        assert_eq!(verdicts(&audit(&with_parents, &flat_log)), expected, "seed {seed}\n{policy}\n{}", log.join("\n"));
        differences += u64::from(verdicts(&audit(&parse(&flat), &flat_log)) != expected);
    }
    assert!(differences * 2 > seeds().end);
}

const RESEARCH: &str = "[taxonomy.own]\nSurvey = ['Commerce', 'Research']\n";

fn using(purposes: &str, rest: &str) -> String {
    format!("version = 1\n[policy.p]\ntypes = ['t']\nuse = {{ {purposes} }}\n{rest}")
}

#[test]
fn withdrawing_one_parent_stops_a_use_that_the_other_allowed() {
    let event = |hours, kind, purpose| line(hours, kind, &format!(",'type':'t','purpose':'{purpose}'"));
    let log = [
        event(0, "consent", "Research"),
        event(1, "collect", "Research"),
        event(2, "use", "Survey"),
        event(3, "withdraw", "Commerce"),
        event(4, "use", "Survey"),
        event(5, "use", "Research"),
    ];
    let policy = parse(&using("purposes = ['Research'], consent = true", RESEARCH));
    assert_eq!(verdicts(&audit(&policy, &log)), ["5 use-consent violation", "6 use-consent undecidable"]);
}

#[test]
fn only_the_taxonomy_of_the_preferences_can_make_a_match() {
    let (wide, narrow) = ("purposes = ['Research']", "purposes = ['Survey']");
    let sticky = compare(&using(wide, RESEARCH), &using(narrow, "")).unwrap();
    assert!(parse(&sticky).covers("Commerce", "Survey") && sticky.contains("different taxonomies"));
    assert_eq!(compare(&using(wide, ""), &using(narrow, RESEARCH)).unwrap_err()[0].key, "use.purposes");
    assert!(!parse(&compare(&using(wide, ""), &using(wide, RESEARCH)).unwrap()).covers("Research", "Survey"));
}

#[test]
fn a_type_under_two_policies_must_be_given_to_one() {
    let tables = "version = 1\n[policy.a]\ntypes = ['Commerce']\n[policy.b]\ntypes = ['Research']\n";
    let error = PolicyFile::parse("p", &format!("{tables}{RESEARCH}")).unwrap_err().to_string();
    assert!(error.contains("\"Survey\" is below both"), "{error}");
    let preferences = format!("version = 1\n[policy.a]\ntypes = ['*']\n{RESEARCH}");
    assert_eq!(compare(&preferences, tables).unwrap_err()[0].key, "taxonomy");
}

#[test]
fn dpv_gives_every_parent_and_no_property() {
    let source = "term,type,dpvtype,hasbroader\n\
        Pulse,class,https://example.org/v#Special,\"https://example.org/v#Body;https://example.org/v/pd#Pulse\"\n\
        hasPulse,property,,https://example.org/v#hasData\n";
    assert!(import("pd.csv", source).unwrap().ends_with("[taxonomy.pd]\nPulse = [\"Body\", \"Special\"]\n"));
}

#[test]
fn each_form_of_fideslang_gives_the_same_table() {
    let table = "[taxonomy.uses]\nads = [\"data_use\"]\n\"ads.mail\" = [\"ads\"]\n";
    for source in [
        "fides_key,name,parent_key\ndata_use,All,\nads,Ads,data_use\nads.mail,Mail,ads\n",
        "\u{feff}Fides_Key;parent_key\r\nads ; data_use\r\n;\r\n  \r\nads.mail;ads\r\n",
        "data_use:\n- tags: [fides_key, x]\n  fides_key: ads\n  parent_key: null\n- parent_key: ads\n  fides_key: ads.mail\n",
        r#"{"data_use": [{"fides_key": "ads"}, {"fides_key": "ads.mail", "more": {"a": 1}, "parent_key": "ads"}]}"#,
    ] {
        assert!(import("uses.txt", source).unwrap().ends_with(table), "{source}");
    }
}

#[test]
fn what_is_no_hierarchy_is_refused_with_its_line() {
    for (source, line, cause) in [
        ("fides_key,parent_key\na,b\nb,a\n", 1, "its own ancestor"),
        ("fides_key,parent_key\na,b\nb\n", 3, "as many cells"),
        ("name,age\nx,1\n", 1, "no term here has a parent"),
        ("use:\n- &a {fides_key: a}\n- *a\n", 3, "aliases"),
        (&"[".repeat(100_000), 1, "nor YAML"),
    ] {
        let error = import("terms", source).unwrap_err();
        assert!(error.line() == line && error.to_string().contains(cause), "{error}");
    }
}
