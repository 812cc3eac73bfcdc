//! The public library.

use std::time::{Duration, UNIX_EPOCH};

use probity::{Audit, Compliance, Options, Policy, Verdict};

use crate::sandbox::{ANY_TYPE, Sandbox, event};

#[test]
fn files_give_the_report_that_the_binary_prints() {
    let sandbox = Sandbox::new();
    let [policy, log] = ["policy.toml", "log.jsonl"].map(|name| sandbox.path(&format!("examples/shop/{name}")));
    let report = probity::check(&Policy::load(&policy).unwrap(), &[&log], &Options::new()).unwrap();
    let mut json = Vec::new();
    report.write_json(&mut json).unwrap();
    let printed = sandbox.run(&format!("check --format json -p \"{}\" \"{}\"", policy.display(), log.display())).out;
    assert_eq!(String::from_utf8(json).unwrap(), printed);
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
