//! Stories from random logs in which three people share a few refs.

use std::sync::Arc;

use fastrand::Rng;
use probity_audit::{Audit, Options};
use probity_model::{Batch, Field, Kind, Mark, Outcome, PolicyFile, Rule, Time, Verdict};
use probity_report::story::{Ending, Narrator, Story};

use super::Archive;

const PEOPLE: [&str; 3] = ["ann", "bob", "cy"];
const POLICY: &str = "version = 1
[policy.p]
types = ['a', 'b']
use = { contexts = ['x'] }
requests = { within = '5d' }
delete = { retention = '20d', after_hold = '2d', keep = { places = ['y'] } }
[[policy.p.obligation]]
id = 'confess'
when = { on = 'violation' }
within = '9d'
do = { event = 'notify' }";

fn random_log(rng: &mut Rng) -> Batch {
    use Kind::*;
    let kinds = [Collect, Collect, Collect, Copy, Copy, Store, Use, Forward, Delete, DeleteRequest];
    let rarer = [Context, Hold, Release, Consent, Withdraw, Notify, Anonymize, DeleteOrder];
    let mut batch = Batch::default();
    for line in 1..150 {
        let kind = if rng.u8(..4) == 0 { rarer[rng.usize(..rarer.len())] } else { kinds[rng.usize(..kinds.len())] };
        let mut draft = batch.draft();
        let choices: [(Field, &[&str]); 7] = [
            (Field::Subject, &PEOPLE),
            (Field::Type, &["a", "b"]),
            (Field::Ref, &["r1", "r2", "r3", "r4"]),
            (Field::ToRef, &["r1", "r2", "r3", "r4"]),
            (Field::Place, &["x", "y"]),
            (Field::To, &["x", "ann"]),
            (Field::Context, &["x", "y"]),
        ];
        for (field, values) in choices {
            if kind.shape().required.contains(field) || rng.bool() {
                draft.value(field, values[rng.usize(..values.len())]);
            }
        }
        // What is not valid is left out.
        let _ =
            draft.finish(kind, Mark { time: Time::from_unix(line as i64 / 2 * 86_400, 7), source: 0, line, part: 0 });
    }
    batch
}

/// Each person's story from the whole log and from the archive, and the outcome of the log.
fn stories(seed: u64) -> [(Story, Story, Outcome); 3] {
    let file = Arc::new(PolicyFile::parse("policy.toml", POLICY).unwrap());
    let log = random_log(&mut Rng::with_seed(seed));
    let events = Vec::from_iter(log.iter());
    let (mut audit, mut archive) = (Audit::new(file.clone(), Options::default()), Archive::default());
    audit.feed_observed(&events, &mut archive);
    let outcome = audit.finish(vec!["log".to_owned()]).unwrap();
    PEOPLE.map(|subject| {
        let (mut audit, mut narrator) = (Audit::new(file.clone(), Options::default()), Narrator::new(subject));
        audit.feed_observed(&events, &mut narrator);
        (narrator.finish(&audit).unwrap(), archive.story(subject, &file, &outcome).unwrap().unwrap(), outcome.clone())
    })
}

#[test]
fn the_archive_tells_the_story_that_the_whole_log_tells() {
    for (whole, filed, _) in (0..50).flat_map(stories) {
        assert_eq!((&whole.steps, &whole.stays, &whole.periods), (&filed.steps, &filed.stays, &filed.periods));
        assert_eq!(format!("{:?}", (whole.data, whole.duties)), format!("{:?}", (filed.data, filed.duties)));
    }
}

#[test]
fn a_copy_is_overdue_exactly_where_the_audit_finds_a_missed_deadline() {
    let (mut overdue, mut endings) = (0, Vec::new());
    for (story, _, outcome) in (0..50).flat_map(stories) {
        for datum in &story.data {
            let stays: Vec<_> = story.stays.iter().filter(|stay| stay.data_type == datum.data_type).collect();
            assert_eq!(stays.iter().filter(|stay| stay.ended.is_none()).count(), datum.copies.len());
            let is_drawn = stays.iter().any(|stay| stay.overdue_since(outcome.as_of).is_some());
            let is_found = outcome.findings.iter().any(|finding| {
                matches!(finding.rule, Rule::Retention | Rule::ErasureDeadline)
                    && finding.verdict == Verdict::Violation
                    && finding.subject.as_deref() == Some(&story.subject)
                    && finding.data_type() == Some(&datum.data_type)
            });
            assert_eq!(is_drawn, is_found, "{stays:#?}");
            overdue += usize::from(is_drawn);
            endings.extend(stays.iter().filter_map(|stay| stay.ended).map(|(_, ending)| ending));
        }
    }
    assert!(overdue > 10);
    assert!(
        [Ending::Deleted, Ending::Anonymised, Ending::Moved, Ending::Overwritten].iter().all(|it| endings.contains(it))
    );
}
