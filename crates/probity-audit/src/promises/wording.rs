//! A promise's findings, in sentences that quote what it `says`.

use compact_str::CompactString;
use probity_model::phrase::interned;
use probity_model::policy::promise::{Measure, Pattern, Role};
use probity_model::policy::{Match, Promise};
use probity_model::text::{listed, shortened};
use probity_model::{Calendar, CustomName, Field, Kind, Mark, Period, Time, Verdict};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::fields::{Cause, Fields, Lack};
use super::join::Trigger;
use super::selector::Selectors;
use super::tallies::Excess;
use crate::findings::{Anchor, Findings, Flag};
use crate::state::Origin;

/// All that a finding needs of its event, which may be long gone by then.
#[derive(Serialize, Deserialize)]
pub struct Case {
    origin: Origin,
    kind: Kind,
    subject: Option<CompactString>,
    data_type: Option<CompactString>,
    /// None if the event is not judged.
    key: Option<SmallVec<[CompactString; 1]>>,
    /// What most cases do not have.
    rest: Option<Box<Rest>>,
}

#[derive(Serialize, Deserialize)]
struct Rest {
    reason: Option<String>,
    lack: Option<Lack>,
    /// The `after` event.
    since: Option<Mark>,
}

/// Why a trigger has no event that it `needs`.
#[derive(Serialize, Deserialize)]
pub struct Unmet {
    pub ended: Option<Mark>,
    pub too_recent: Option<Mark>,
    /// Whether such an event may have come before the log began.
    pub may_be_unseen: bool,
}

impl Case {
    pub fn new(
        fields: Fields<'_>,
        selectors: &Selectors,
        promise: &Promise,
        trigger: Option<&Trigger<'_>>,
        since: Option<Mark>,
    ) -> Case {
        let event = fields.event;
        let keyed =
            |wanted: fn(&str) -> bool| Some(trigger?.key[promise.per.iter().position(|field| wanted(field.as_str()))?]);
        let only = |values: &[&str]| if let [value] = *values { Some(value.into()) } else { None };
        // A type is taken from a ref only where the promise reads it. Elsewhere an audit need not know the ref.
        let types = match selectors.type_field {
            Some(field) => fields.values(field),
            None => event.all(Field::Type).chain(event.all(Field::Custom(CustomName::TYPE))).collect(),
        };
        let subject = keyed(|name| name == "subject").map(Into::into).or_else(|| only(&fields.values(Field::Subject)));
        let (reason, lack) = (event.get(Field::Reason), trigger.and_then(|trigger| trigger.lack.clone()));
        let has_rest = reason.is_some() || lack.is_some() || since.is_some();
        Case {
            origin: Origin { mark: event.mark, fingerprint: event.custom_fingerprint() },
            kind: event.kind,
            subject: subject.filter(|_| !event.is_on_whole_place()),
            data_type: keyed(|name| name == "type").map(Into::into).or_else(|| only(&types)),
            key: trigger.map(|trigger| trigger.key.iter().copied().map(Into::into).collect()),
            rest: has_rest
                .then(|| Box::new(Rest { reason: reason.map(|text| shortened(text, 2000).into()), lack, since })),
        }
    }

    /// The empty name stands for no one.
    pub fn subject(&self) -> &str {
        self.subject.as_deref().unwrap_or_default()
    }

    /// Says that what is open for its subject has changed.
    #[inline]
    pub fn touch(&self, findings: &mut Findings) {
        findings.touch(self.subject());
    }

    fn lack(&self) -> Option<&Lack> {
        self.rest.as_ref()?.lack.as_ref()
    }

    /// ` for subject "p1" and by "ann"`.
    fn for_key(&self, promise: &Promise) -> String {
        let pairs = promise.per.iter().zip(self.key.iter().flatten());
        let words =
            listed(pairs.map(|(field, value)| format!("{} \"{}\"", field.as_str(), shortened(value, 80))), "and");
        if words.is_empty() { words } else { format!(" for {words}") }
    }

    /// `how` follows the promise's own words. If the trigger may not match after all, the finding is undecidable.
    fn broken(&self, promise: &Promise, how: &str, advice: &'static str) -> Flag {
        let verb = if self.lack().is_some() { "may break" } else { "breaks" };
        let message = format!("this `{}` {verb} {}{how}", self.kind.name(), quoted(promise));
        let flag = Flag::new(promise.rule, promise.verdict, message, advice);
        match self.lack() {
            Some(lack) => self.doubted(flag, lack),
            None => flag,
        }
    }

    fn doubted(&self, flag: Flag, Lack { field, cause }: &Lack) -> Flag {
        let kind = self.kind.name();
        let (fault, wanted) = match cause {
            Cause::Absent => (format!("it has no `{field}`"), format!("`{field}` on each `{kind}`")),
            Cause::TooBroad => {
                (format!("its `{field}` is too broad to tell"), format!("a narrower `{field}` on `{kind}`"))
            }
            Cause::NoNumber => (format!("its `{field}` is not a number"), format!("a number as `{field}` on `{kind}`")),
            Cause::Everyone => {
                ("it is on a whole place, and names no one".to_owned(), format!("a `{kind}` for each person"))
            }
        };
        let advice = interned(format!("Log {wanted}. If such events are no part of the promise, narrow its match."));
        flag.softened(Verdict::Undecidable, &fault, advice).lacking(interned(wanted))
    }

    fn report(&self, promise: &Promise, mut flag: Flag, findings: &mut Findings) {
        if let Some(rest) = &self.rest {
            flag = flag.stating(rest.reason.as_deref());
            if let Some(since) = rest.since {
                flag = flag.citing(since, "from here on, the promise applied");
            }
        }
        // Each value has its length, so that no two keys give one id.
        let party =
            self.key.as_ref().map(|key| String::from_iter(key.iter().map(|value| format!("{}:{value}", value.len()))));
        let key =
            self.key.as_ref().map(|key| promise.per.iter().copied().zip(key.iter().map(ToString::to_string)).collect());
        let flag = flag.against(&promise.pattern.clause).concerning(party.as_deref().unwrap_or("no key"));
        let anchor =
            Anchor { origin: self.origin, subject: self.subject.as_deref(), data_type: self.data_type.as_deref() };
        findings.add(anchor, Some(flag.amended(|finding| finding.key = key)));
    }
}

fn quoted(promise: &Promise) -> String {
    format!("\"{}\"", shortened(promise.says.trim_end_matches('.'), 300))
}

/// "`report` or `notify`". If the match has tests, some such event may be there and not do.
fn events(stated: &Match) -> String {
    let names = listed(stated.kinds().into_iter().map(|kind| format!("`{}`", kind.name())), "or");
    if stated.tests().next().is_some() { format!("matching {names}") } else { names }
}

fn awaited(promise: &Promise) -> (String, Option<Period>) {
    match &promise.pattern.value {
        Pattern::Needs { earlier: stated, within, .. } | Pattern::Then { later: stated, within, .. } => {
            (events(stated), *within)
        }
        Pattern::Never | Pattern::Limit { .. } => (String::new(), None),
    }
}

/// For an event that is not judged at all.
pub fn lacking(promise: &Promise, case: &Case, role: Role, lack: &Lack, findings: &mut Findings) {
    let bears = match role {
        Role::EndedBy => "may end what is needed under",
        Role::After => "may bring into force",
        _ => "cannot be judged under",
    };
    let flag = Flag::undecidable(promise.rule, format!("this `{}` {bears} {}", case.kind.name(), quoted(promise)), "");
    case.report(promise, case.doubted(flag, lack), findings);
}

pub fn unsure(promise: &Promise, case: &Case, fields: Fields<'_>, findings: &mut Findings) {
    let status =
        listed(fields.values(Field::WRITTEN_STATUS).iter().map(|text| format!("\"{}\"", shortened(text, 60))), "and");
    let message = format!(
        "this `{}` was taken to keep {}, but its `status` is {status}, so it may not have happened",
        case.kind.name(),
        quoted(promise)
    );
    let advice = "Say in the promise which `status` counts, as in status = \"approved\".";
    case.report(promise, Flag::undecidable(promise.rule, message, advice).lacking("a test of `status`"), findings);
}

pub fn forbidden(promise: &Promise, case: &Case, findings: &mut Findings) {
    let advice = "Stop it, and find out what allowed it.";
    case.report(promise, case.broken(promise, &case.for_key(promise), advice), findings);
}

pub fn unmet(promise: &Promise, case: &Case, unmet: &Unmet, findings: &mut Findings) {
    let ((needed, within), key) = (awaited(promise), case.for_key(promise));
    let min_age = if let Pattern::Needs { min_age, .. } = promise.pattern.value { min_age } else { None };
    let when = match (min_age, within) {
        (Some(least), Some(most)) => format!("between {least} and {most} before it"),
        (Some(least), None) => format!("at least {least} before it"),
        (None, Some(most)) => format!("in the {most} before it"),
        (None, None) => "before it".to_owned(),
    };
    let standing = if unmet.ended.is_some() { ", other than any that had been ended" } else { "" };
    let advice =
        "Make the step that the promise needs a condition of this one. If it did happen, log it with the same key.";
    let mut flag = case.broken(promise, &format!(": no {needed}{key} came {when}{standing}"), advice);
    for (mark, note) in [(unmet.ended, "this ended them"), (unmet.too_recent, "this was too recent")] {
        if let Some(mark) = mark {
            flag = flag.citing(mark, note);
        }
    }
    case.report(promise, flag.unless_unseen(unmet.may_be_unseen), findings);
}

fn overdue(promise: &Promise, case: &Case, deadline: Time, advice: &'static str) -> Flag {
    let (later, within) = awaited(promise);
    let how = format!(": no {later}{} followed within {}", case.for_key(promise), within.unwrap_or_default());
    case.broken(promise, &how, advice).due(deadline)
}

/// The event at `mark` would have closed the duty in that `role`.
pub fn late(promise: &Promise, case: &Case, deadline: Time, (role, mark): (Role, Mark), findings: &mut Findings) {
    let what = match role {
        Role::Then => "done",
        Role::CancelledBy => "called off",
        _ => "started again",
    };
    let flag = overdue(promise, case, deadline, "Find the step that delayed it.");
    case.report(promise, flag.citing(mark, format!("{what}, {} late", mark.time.since(deadline))), findings);
}

pub fn open_duty(promise: &Promise, case: &Case, deadline: Option<Time>, now: Time, findings: &mut Findings) {
    let flag = match deadline {
        Some(deadline) if deadline < now => {
            overdue(promise, case, deadline, "Do it now. If it was done, log it with the same key.")
        }
        _ => {
            let (kind, key) = (case.kind.name(), case.for_key(promise));
            let message =
                format!("no {}{key} has yet followed this `{kind}`, under {}", awaited(promise).0, quoted(promise));
            let advice = "Do it in time, and log it with the same key.";
            Flag::new(promise.rule, Verdict::Pending, message, advice).amended(|finding| finding.deadline = deadline)
        }
    };
    case.report(promise, flag.open_if(true), findings);
}

/// For a trigger of a limit that lacks something.
pub fn uncounted(promise: &Promise, case: &Case, findings: &mut Findings) {
    case.report(
        promise,
        case.broken(promise, &format!("{}, and was not counted", case.for_key(promise)), ""),
        findings,
    );
}

pub fn excess(
    promise: &Promise,
    case: &Case,
    &Excess { total, first }: &Excess,
    calendar: &Calendar,
    findings: &mut Findings,
) {
    let Pattern::Limit { measure, at_most, .. } = promise.pattern.value else { return };
    let count = match measure {
        Measure::Triggers => format!("the number of such events is {total}"),
        Measure::Distinct(field) => format!("the number of different values of `{}` is {total}", field.as_str()),
        Measure::Sum(field) => format!("the sum of `{}` is {total}", field.as_str()),
    };
    let (from, to) = (calendar.show(first.time), calendar.show(case.origin.mark.time));
    let how =
        format!("{}: from {from} to this one at {to}, {count}, and the limit is {at_most}", case.for_key(promise));
    let advice = "Look at the events from the first that was counted to this one, and at those that followed.";
    case.report(promise, case.broken(promise, &how, advice).citing(first, "the first that was counted"), findings);
}
