use probity_model::policy::Delay;
use probity_model::{Event, PolicyFile, PolicyId, Rule, RuleDoc, Time};

use super::check::Check;
use super::deadline::{Clock, Due, Moment, Wording};
use super::evidence;
use crate::findings::{Findings, Flag};
use crate::state::{Adoption, Bond, Collection, CopyView};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Retention,
    summary: "Every copy is deleted within the retention period",
    checks: "No copy of a collection may exist after its collection time plus `delete.retention`. A copy inherits its \
        collection's clock. There is one finding for each collection, at its line, and it is never pending. \
        Derived data must go by the earliest deadline of the data that binds it.",
    why: "Data kept past its time can still leak, and the forgotten copy is usually a backup.",
    policy: r#"[policy.contact]
types = ["email"]
delete = { retention = "30d" }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","ref":"db/1"}
{"time":"2026-01-20T02:00:00Z","event":"copy","ref":"db/1","to_ref":"backup/1"}
{"time":"2026-02-01T09:00:00Z","event":"delete","ref":"db/1"}
{"time":"2026-02-20T02:00:00Z","event":"delete","ref":"backup/1"}"#,
    papers: "Butin and Le Métayer, A1 and C1",
    gdpr: "Art. 5(1)(e)",
};

const WORDING: Wording = Wording {
    late: "Make the deletion job reach every copy before the period ends.",
    overdue: "Delete these copies now, and make the deletion job reach them.",
    pending: "",
};

/// When data that was collected at `collected` must be gone under `policy`, before holds, if that fixes a time.
pub fn deadline(file: &PolicyFile, policy: PolicyId, collected: Time) -> Option<Time> {
    match file[policy].delete.retention.as_ref()?.value {
        Delay::Fixed(period) => Some(file.calendar.add(collected, period)),
        Delay::Manual(_) => None,
    }
}

/// A limit on a collection, and the bond that sets it if it is not the collection's own.
pub type Limited<'a> = (Due<'a>, Option<&'a Bond>);

/// The earliest of a collection's own deadline and those of its bonds. With none, a condition in words.
#[inline]
pub fn due<'a>(clock: &Clock<'a>, collection: &'a Collection) -> Option<Limited<'a>> {
    let (mut policy, mut start, mut setter) = (collection.policy, collection.collected().0, None);
    for bond in collection.bonds() {
        let ends = |policy: Option<PolicyId>, start| deadline(clock.file, policy?, start);
        if let Some(sooner) = ends(bond.policy, bond.collected)
            && ends(policy, start).is_none_or(|later| sooner < later)
        {
            (policy, start, setter) = (bond.policy, bond.collected, Some(bond));
        }
    }
    let fixed = policy.map(|policy| &clock.file[policy]).and_then(|policy| {
        Some((clock.past_holds(clock.after(start, policy.delete.retention.as_ref()?), policy), setter))
    });
    fixed.or_else(|| in_words(clock, collection))
}

/// The first condition in words that limits a collection.
fn in_words<'a>(clock: &Clock<'a>, collection: &'a Collection) -> Option<Limited<'a>> {
    let bonds = collection.bonds().iter().map(|bond| (bond.policy, Some(bond)));
    [(collection.policy, None)].into_iter().chain(bonds).find_map(|(policy, bond)| {
        let retention =
            clock.file[policy?].delete.retention.as_ref().filter(|it| matches!(it.value, Delay::Manual(_)))?;
        Some((clock.after(Time::MIN, retention), bond))
    })
}

/// Says where the clock starts, if that is not at the finding's own line.
fn with_start(flag: Flag, collection: &Collection, bond: Option<&Bond>) -> Flag {
    let say = |flag: Flag, text: String| flag.amended(|finding| finding.message += &text);
    match (bond, collection.adoption()) {
        (Some(bond), _) => {
            let flag = say(flag, format!("; it must go with the \"{}\" that it was derived from", bond.data_type));
            evidence::citing_bond(flag.citing(bond.source, "the clock of that source"), bond, None)
        }
        (None, Some(Adoption::Dated { since, by })) => {
            let age = collection.origin.mark.time.since(since);
            say(flag, format!("; an inventory shows that it was {age} old when first seen"))
                .citing(by, "dated by this row")
        }
        (None, Some(Adoption::Undated)) => say(flag, "; that is counted from when the log first showed it".to_owned()),
        (None, None) => flag,
    }
}

pub struct Retention;

impl Check for Retention {
    #[inline]
    fn on_collection_end(clock: &Clock<'_>, last: CopyView<'_>, event: &Event<'_>, findings: &mut Findings) {
        let collection = last.collection;
        let Some((due, bond)) = due(clock, collection) else { return };
        let state = || format!("{} was deleted", last.location());
        if let Some(flag) = due.judge(Rule::Retention, Moment::Met(event.mark), &WORDING, state) {
            let flag =
                evidence::citing_copies(with_start(flag, collection, bond), &[last]).citing(event.mark, "deleted");
            findings.add(clock.anchor(collection.origin), Some(flag.under(collection.policy)));
        }
    }

    #[inline]
    fn while_collection_held(clock: &Clock<'_>, copies: &[CopyView<'_>], now: Time, findings: &mut Findings) {
        let collection = copies[0].collection;
        let Some(mut limited) = due(clock, collection) else { return };
        let anchor = clock.anchor(collection.origin);
        if let Some(deadline) = limited.0.ahead_of(now) {
            findings.expect(anchor, Rule::Retention, deadline);
            let Some(in_words) = in_words(clock, collection) else { return };
            limited = in_words;
        }
        let (due, bond) = limited;
        if let Some(flag) = due.judge(Rule::Retention, Moment::Open(now), &WORDING, || evidence::still_held(copies)) {
            let flag = evidence::citing_copies(with_start(flag, collection, bond), copies);
            findings.add(anchor, Some(flag.under(collection.policy)));
        }
    }
}
