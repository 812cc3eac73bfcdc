//! The public library.

use std::time::{Duration, UNIX_EPOCH};

use probity::{Audit, Compliance, DateOrder, Design, Log, Mapping, Options, Policy, Report, Verdict};

use crate::sandbox::{ANY_TYPE, Sandbox, event};

fn json_of(report: &Report) -> String {
    let mut json = Vec::new();
    report.write_json(&mut json).unwrap();
    String::from_utf8(json).unwrap()
}

#[test]
fn files_give_the_report_that_the_binary_prints() {
    let sandbox = Sandbox::new();
    let [policy, log] = ["policy.toml", "log.jsonl"].map(|name| sandbox.path(&format!("examples/shop/{name}")));
    let report = probity::check(&Policy::load(&policy).unwrap(), &[&log], &Options::new()).unwrap();
    let printed = sandbox.run(&format!("check --format json -p \"{}\" \"{}\"", policy.display(), log.display())).out;
    assert_eq!(json_of(&report), printed);
    assert_eq!((report.verdict(), report.events(), report.findings().len()), (Compliance::Violation, 26, 6));
}

#[test]
fn a_finding_gives_its_deadline_and_evidence() {
    let policy = Policy::parse(&format!("{ANY_TYPE}requests.within = '1d'")).unwrap();
    let third_of_january = UNIX_EPOCH + Duration::from_secs(1_767_398_400);
    let mut audit = Audit::new(&policy, &Options::new().as_of(third_of_january));
    audit.feed(&event(1, "collect", r#""subject":"s","type":"t""#)).unwrap();
    audit.feed(&event(2, "delete_request", r#""subject":"s""#)).unwrap();
    let report = audit.finish().unwrap();
    let finding = report.findings().next().unwrap();
    assert_eq!((report.as_of(), finding.deadline()), (third_of_january, Some(third_of_january)));
    assert_eq!((finding.verdict(), finding.subject(), finding.data_type()), (Verdict::Pending, Some("s"), Some("t")));
    assert_eq!(finding.evidence().map(|evidence| evidence.line).collect::<Vec<_>>(), [1]);
}

#[test]
fn a_refused_event_leaves_no_verdict() {
    let policy = Policy::parse(ANY_TYPE).unwrap();
    assert!(Audit::new(&policy, &Options::new()).finish().is_err());
    for bad in [event(1, "hold", r#""subject":"s""#), "{".to_owned()] {
        let mut audit = Audit::new(&policy, &Options::new());
        audit.feed(&event(2, "hold", r#""subject":"s""#)).unwrap();
        assert_eq!(audit.feed(&bad).unwrap_err().line(), Some(2));
        assert_eq!(audit.finish().unwrap_err().line(), Some(2));
    }
    assert_eq!(Policy::parse("version = 1\nverison = 2").unwrap_err().line(), Some(2));
}

#[test]
fn the_warnings_are_those_that_the_binary_prints() {
    let use_by =
        |by: &str| event(2, "use", &format!(r#""id":"e1","subject":"ann@example.org","type":"t","by":"{by}""#));
    let lines =
        [event(1, "collect", r#""subject":"ann@example.org","type":"t""#), use_by("a"), use_by("a"), use_by("b")];
    let sandbox = Sandbox::with(&format!("{ANY_TYPE}delete.retention = '6m'"), lines.concat());
    let [policy, log] = ["policy.toml", "log.jsonl"].map(|name| sandbox.path(name));
    let printed = sandbox.run(&format!("check -p \"{}\" \"{}\"", policy.display(), log.display())).err;
    let policy = Policy::load(policy).unwrap();
    let report = probity::check(&policy, &[&log], &Options::new()).unwrap();
    assert_eq!(report.warnings().map(|it| format!("warning: {it}\n")).collect::<String>(), printed);
    assert_eq!((policy.warnings().len(), report.warnings().len()), (1, 3));

    let mut audit = Audit::new(&policy, &Options::new());
    for line in &lines {
        audit.feed(line).unwrap();
    }
    let fed = audit.finish().unwrap();
    let expected: Vec<_> = report.warnings().map(|it| it.replace(&*log.to_string_lossy(), "events")).collect();
    assert_eq!((fed.warnings().map(str::to_owned).collect::<Vec<_>>(), fed.events()), (expected, report.events()));
}

#[test]
fn assumptions_are_listed_and_strict_puts_them_to_a_person() {
    let audit = |options: Options| {
        let mut audit = Audit::new(&Policy::parse(ANY_TYPE).unwrap(), &options);
        audit.feed(r#"{"time":"2026-01-01T09:00:00","event":"own","subject":"s"}"#).unwrap();
        audit.finish().unwrap()
    };
    let plain = audit(Options::new());
    assert_eq!(
        Vec::from_iter(plain.assumptions().map(|it| (it.name, it.count, it.file, it.line))),
        [("utc", 1, "events", 1)]
    );
    assert_eq!(plain.verdict(), Compliance::Compliant);
    assert_eq!(audit(Options::new().strict(true)).verdict(), Compliance::Inconclusive);
    assert_eq!(audit(Options::new().strict(true).assume("utc").unwrap()).verdict(), Compliance::Compliant);
    assert!(Options::new().assume("utx").unwrap_err().to_string().contains("did you mean `utc`?"));
}

#[test]
fn mappings_a_design_decisions_and_a_baseline_give_the_report_that_the_binary_prints() {
    const DESIGN: &str = "controller shop\nsubject user\nuser owns t\nshop collects t from user for account";
    const MAPPING: &str =
        "version = 1\n[fields]\ntime = '{day}'\nsubject = '{who}'\ntype = 't'\n[[match]]\nemit = [{ event = 'use' }]";
    let collect = event(1, "collect", r#""subject":"s","type":"t","purpose":"account""#);
    let request = event(2, "access_request", r#""subject":"nobody""#);
    let sandbox = Sandbox::with(ANY_TYPE, [collect, request, "{\n".to_owned()].concat());
    sandbox.write("shop.arch", DESIGN);
    sandbox.write("uses.toml", MAPPING);
    sandbox.write("uses.csv", "day,who\n03/02/2026,s\n");
    let path = |name| sandbox.path(name);
    let [policy, native, uses] = ["policy.toml", "log.jsonl", "uses.csv"].map(path);
    let inputs = format!("-p \"{}\" --skip-invalid \"{}\"", policy.display(), native.display());
    let policy = Policy::load(&policy).unwrap();

    let earlier = probity::check(&policy, &[&native], &Options::new().skip_invalid(true)).unwrap();
    sandbox.write("earlier.json", json_of(&earlier));
    let request = earlier.findings().find(|finding| finding.rule() == "unmatched-request").unwrap().id();
    assert_eq!(sandbox.run(&format!("review {inputs} --by dpo --clear {request}")).status, 0);

    let options = Options::new()
        .skip_invalid(true)
        .date_order(DateOrder::DayFirst)
        .design(&Design::load(&[path("shop.arch")]).unwrap());
    let options = options.decisions(path("decisions.jsonl")).unwrap().baseline(path("earlier.json")).unwrap();
    let logs = [Log::new(&native), Log::new(&uses).mapped(&Mapping::parse(MAPPING).unwrap())];
    let report = probity::check_logs(&policy, &logs, &options).unwrap();
    let printed = sandbox.run(&format!(
        "check {inputs} --map uses.toml \"{}\" --date-order dmy --design shop.arch --decisions decisions.jsonl \
         --baseline \"{}\" --format json",
        uses.display(),
        path("earlier.json").display()
    ));
    assert_eq!(json_of(&report), printed.out);
    let found = Vec::from_iter(report.findings().map(|it| (it.rule(), it.verdict(), it.is_new())));
    let expected = [
        ("unmatched-request", Verdict::Cleared, false),
        ("unreadable-record", Verdict::Undecidable, false),
        ("design-drift", Verdict::Violation, true),
    ];
    assert_eq!((found.as_slice(), report.verdict_on_new(), printed.status), (&expected[..], Compliance::Violation, 1));

    let known = Options::new().skip_invalid(true).baseline(path("earlier.json")).unwrap();
    let again = probity::check(&policy, &[&native], &known).unwrap();
    assert_eq!((again.verdict(), again.verdict_on_new()), (Compliance::Inconclusive, Compliance::Compliant));
}

#[test]
fn fed_events_are_held_to_a_design_and_drawn_for_spot_checks() {
    let design =
        Design::parse("controller shop\nsubject user\nuser owns t\nshop collects t from user for account").unwrap();
    let mut audit = Audit::new(&Policy::parse(ANY_TYPE).unwrap(), &Options::new().design(&design).sample(1, 0));
    audit.feed(&event(1, "collect", r#""subject":"s","type":"t","purpose":"account""#)).unwrap();
    audit.feed(&event(2, "use", r#""subject":"s","type":"t","reason":"curious""#)).unwrap();
    let report = audit.finish().unwrap();
    assert_eq!(Vec::from_iter(report.findings().map(|finding| finding.rule())), ["design-drift", "spot-check"]);
}

#[test]
fn a_bad_mapping_design_or_file_is_an_error_with_its_place() {
    let sandbox = Sandbox::new();
    sandbox.write("earlier.json", "{\n\"version\": true}");
    let errors = [
        Mapping::parse("version = 1\nfeilds = 2").unwrap_err(),
        Design::parse("controller shop\nshop frobs t").unwrap_err(),
        Options::new().baseline(sandbox.path("earlier.json")).unwrap_err(),
    ];
    assert_eq!(errors.each_ref().map(probity::Error::line), [Some(2); 3]);
    assert!(Mapping::load("otlp").is_ok());
    assert!(Mapping::load("pgaudit").unwrap_err().to_string().contains("replace EDIT_ME"));
    assert!(Mapping::load("pgadit").unwrap_err().to_string().contains("the presets are"));
    assert!(Options::new().decisions(sandbox.path("none.jsonl")).is_err());
    assert!(Options::new().encoding("latin-99").is_err());
}

/// Programs may rely on these, though no signature shows them.
#[test]
fn the_types_can_cross_threads_and_panics() {
    fn is_shared<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    fn is_sent<T: Send + std::panic::UnwindSafe>() {}
    is_shared::<(Policy, Options, Report, probity::Error, Design, Log, Mapping)>();
    is_sent::<Audit>();
}
