//! A policy to TOML that reads back as the same policy.

pub mod syntax;

use std::collections::BTreeSet;

use probity_model::policy::{
    Action, Allowed, BreakGlass, Cause, Delay, Liability, Moment, Obligation, Orders, Review, Stated, Terms, Trigger,
    Unlinkable,
};
use probity_model::{Calendar, Clause, Period, Policy, Rule, RuleSet};
use syntax::{Entry, array, inline, key, lines, string, strings};

/// The keys that come before the first table.
pub fn preamble(controller: Option<&str>, calendar: &Calendar) -> String {
    let holidays = calendar.holidays();
    lines([
        ("version", Some("1".to_owned())),
        ("controller", controller.map(string)),
        ("timezone", Some(calendar.zone_name()).filter(|&zone| zone != "UTC").map(string)),
        ("holidays", (!holidays.is_empty()).then(|| array(holidays.iter().map(ToString::to_string)))),
    ])
}

pub fn policy(policy: &Policy, calendar: &Calendar) -> String {
    let (name, requests, delete) = (key(&policy.name), &policy.requests, &policy.delete);
    let mut text = format!("[policy.{name}]\n");
    text += &lines([
        ("types", names(&policy.types)),
        ("holders", names(&policy.holders)),
        ("forbidden", switch(&policy.forbidden)),
        ("declare", policy.declare.as_ref().map(|stages| strings(stages.value.iter().map(|stage| stage.name())))),
    ]);
    if policy.forbidden.is_none() {
        let store = &policy.store;
        let storage = [
            ("places", names(&store.places)),
            ("hidden", switch(&store.hidden)),
            ("review", store.review.as_ref().map(review)),
        ];
        text += &lines([
            ("collect", terms(&policy.collect, "by")),
            ("use", terms(&policy.usage, "by")),
            ("store", stage(&store.forbidden, storage)),
            ("forward", terms(&policy.forward, "to").or(Some("true".to_owned()))),
        ]);
    }
    let stated_delay = |stated: &Option<Stated<Delay>>| stated.as_ref().map(|stated| delay(&stated.value));
    let stated_period = |stated: &Option<Stated<Period>>| stated.as_ref().map(|stated| period(stated.value));
    let requests = [
        ("within", stated_delay(&requests.within)),
        ("extension", stated_period(&requests.extension)),
        ("calendar", requests.eu_calendar.then(|| string("eu"))),
    ];
    let deletion = [
        ("retention", stated_delay(&delete.retention)),
        ("after_unregister", stated_delay(&delete.after_unregister)),
        ("keep", inline([("places", names(&delete.keep.places)), ("purposes", names(&delete.keep.purposes))])),
        ("notify_within", stated_period(&delete.notify_within)),
        ("orders", (delete.orders() == Orders::Erasure).then(|| string("erasure"))),
        ("after_hold", stated_period(&delete.after_hold)),
    ];
    text += &lines([("requests", inline(requests)), ("delete", inline(deletion))]);
    for duty in &policy.obligations {
        text += &format!("\n[[policy.{name}.obligation]]\n{}", lines(obligation(duty, calendar)));
    }
    text
}

pub fn break_glass(kind: &BreakGlass) -> String {
    let is_default = kind.excuses == BreakGlass::DEFAULT_EXCUSES.into_iter().collect();
    let entries = [
        ("window", kind.window.map(period)),
        ("excuses", (!is_default).then(|| strings(kind.excuses.iter().map(Rule::name)))),
        ("contexts", names(&kind.contexts)),
        ("basis", kind.basis.as_deref().map(string)),
    ];
    format!("[break_glass.{}]\n{}", key(&kind.kind), lines(entries))
}

pub fn rules_off(off: RuleSet) -> Option<String> {
    let entries = lines(off.iter().map(|rule| (rule.name(), Some(string("off")))));
    (!entries.is_empty()).then(|| format!("[rules]\n{entries}"))
}

pub fn unlinkable(pair: &Unlinkable) -> [Entry; 3] {
    [
        ("entity", Some(string(&pair.entity))),
        ("types", Some(strings(pair.types.iter().map(String::as_str)))),
        ("any_field", pair.any_field.then(|| "true".to_owned())),
    ]
}

pub fn taxonomy<'a>(name: &str, terms: impl Iterator<Item = (&'a str, &'a BTreeSet<String>)>) -> Option<String> {
    let entry = |(term, parents): (&str, &BTreeSet<String>)| {
        format!("{} = {}\n", key(term), strings(parents.iter().map(String::as_str)))
    };
    let entries = String::from_iter(terms.map(entry));
    (!entries.is_empty()).then(|| format!("[taxonomy.{}]\n{entries}", key(name)))
}

pub fn period(period: Period) -> String {
    string(&period.to_string())
}

pub fn delay(delay: &Delay) -> String {
    match delay {
        Delay::Fixed(fixed) => period(*fixed),
        Delay::Manual(words) => format!("{{ manual = {} }}", string(words)),
    }
}

pub fn review(review: &Review) -> String {
    inline([("every", Some(period(review.every))), ("within", review.within.map(period))]).unwrap_or_default()
}

pub fn obligation(duty: &Obligation, calendar: &Calendar) -> [Entry; 6] {
    [
        ("id", Some(string(&duty.id))),
        ("when", trigger(&duty.when, calendar)),
        ("within", duty.within.map(period)),
        ("do", action(&duty.action)),
        ("liability", (duty.liability == Liability::Performance).then(|| string("performance"))),
        ("doc", duty.doc.as_deref().map(string)),
    ]
}

fn trigger(when: &Trigger, calendar: &Calendar) -> Option<String> {
    let moment = |moment: Moment| match moment.is_date {
        true => calendar.show(moment.time).split(' ').take(1).collect(),
        false => moment.time.to_string(),
    };
    match when {
        Trigger::At(at) => inline([("at", Some(moment(*at)))]),
        Trigger::Every { period: every, from, until } => {
            inline([("every", Some(period(*every))), ("from", from.map(moment)), ("until", until.map(moment))])
        }
        Trigger::On { cause, only } => inline([
            ("on", Some(string(cause.name()))),
            (if *cause == Cause::Use { "purpose" } else { "to" }, names(only)),
        ]),
    }
}

fn action(action: &Action) -> Option<String> {
    let event = |name| ("event", Some(string(name)));
    match action {
        Action::Notify { channel } => inline([event("notify"), ("channel", channel.as_deref().map(string))]),
        Action::Done { name } => inline([event("done"), ("name", Some(string(name)))]),
        Action::Delete => inline([event("delete")]),
        Action::Anonymize => inline([event("anonymize")]),
        Action::Manual { text } => inline([("manual", Some(string(text)))]),
    }
}

fn terms(terms: &Terms, parties_key: &'static str) -> Option<String> {
    let entries = [
        (parties_key, names(&terms.parties)),
        ("purposes", names(&terms.purposes)),
        ("contexts", names(&terms.contexts)),
        ("consent", switch(&terms.consent)),
        ("minimal", switch(&terms.minimal)),
    ];
    stage(&terms.forbidden, entries)
}

fn stage(forbidden: &Option<Clause>, entries: impl IntoIterator<Item = Entry>) -> Option<String> {
    if forbidden.is_some() { Some("false".to_owned()) } else { inline(entries) }
}

fn names(list: &Option<Allowed>) -> Option<String> {
    list.as_ref().map(|list| strings(list.names()))
}

fn switch(clause: &Option<Clause>) -> Option<String> {
    clause.as_ref().map(|_| "true".to_owned())
}

/// `base`, or else the first of `base-2`, `base-3`… that is not taken.
pub fn unused_name(base: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2_u64..).map(|number| format!("{base}-{number}"));
    std::iter::once(base.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}
