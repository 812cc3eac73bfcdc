//! A policy to TOML that reads back as the same policy.

pub mod syntax;

use probity_model::event::EventTable;
use probity_model::policy::Promise;
use std::collections::BTreeSet;

use probity_model::policy::{
    Action, Allowed, BreakGlass, Cause, ConsentTerms, Counting, Delay, Deletion, Derivation, Keep, Liability, Moment,
    Obligation, Orders, Requests, Review, Stated, Storage, Terms, Trigger, Unlinkable,
};
use probity_model::{Calendar, Clause, Period, Policy, Rule};
use syntax::{Entry, array, inline, key, lines, string, strings};

/// The keys that come before the first table.
pub fn preamble(controller: Option<&str>, calendar: &Calendar) -> String {
    lines([
        ("version", Some("1".to_owned())),
        ("controller", controller.map(string)),
        ("timezone", Some(calendar.zone_name()).filter(|&zone| zone != "UTC").map(string)),
        ("holidays", holidays(calendar)),
    ])
}

pub fn holidays(calendar: &Calendar) -> Option<String> {
    let holidays = calendar.holidays();
    (!holidays.is_empty()).then(|| array(holidays.iter().map(ToString::to_string)))
}

pub fn policy(policy: &Policy, calendar: &Calendar) -> String {
    let Policy {
        name,
        clause: _,
        types,
        from,
        forbidden,
        holders,
        declare,
        collect,
        usage,
        forward,
        store,
        requests,
        delete,
        derive,
        obligations,
    } = policy;
    let name = key(name);
    let mut text = format!("[policy.{name}]\n");
    text += &lines([
        ("types", names(types)),
        ("from", stated_moment(from, calendar)),
        ("holders", names(holders)),
        ("forbidden", switch(forbidden)),
        ("declare", declare.as_ref().map(|stages| strings(stages.value.iter().map(|stage| stage.name())))),
    ]);
    if forbidden.is_none() {
        text += &lines([
            ("collect", terms(collect, "by", calendar)),
            ("use", terms(usage, "by", calendar)),
            ("store", storage(store)),
            ("forward", terms(forward, "to", calendar).or(Some("true".to_owned()))),
        ]);
    }
    text +=
        &lines([("requests", request_terms(requests)), ("delete", deletion(delete)), ("derive", derivation(derive))]);
    for duty in obligations {
        text += &format!("\n[[policy.{name}.obligation]]\n{}", lines(obligation(duty, calendar)));
    }
    text
}

pub fn left_out(rule: &str) -> String {
    format!("[[left_out]]\nrule = {}\n", string(rule))
}

fn storage(Storage { forbidden, places, hidden, review: reviews }: &Storage) -> Option<String> {
    stage(forbidden, [("places", names(places)), ("hidden", switch(hidden)), ("review", reviews.as_ref().map(review))])
}

fn request_terms(Requests { within, extension, pause, calendar }: &Requests) -> Option<String> {
    let calendar = match calendar {
        Counting::Exact => None,
        Counting::Days => Some(string("days")),
        Counting::Eu => Some(string("eu")),
    };
    inline([
        ("within", stated_delay(within)),
        ("extension", stated_period(extension)),
        ("pause", stated_period(pause)),
        ("calendar", calendar),
    ])
}

pub fn derivation(Derivation { forbidden, into, with, frees, min_group }: &Derivation) -> Option<String> {
    let min_group = min_group.as_ref().map(|least| least.value.to_string());
    stage(forbidden, [("into", names(into)), ("with", names(with)), ("frees", names(frees)), ("min_group", min_group)])
}

fn deletion(delete: &Deletion) -> Option<String> {
    let Deletion {
        retention,
        after_unregister,
        after_inactivity,
        not_before,
        by,
        keep,
        notify_within,
        orders,
        after_hold,
    } = delete;
    let Keep { places, purposes, lasts } = keep;
    let orders = match orders.as_ref().map(|stated| stated.value) {
        Some(Orders::Erasure) => Some(string("erasure")),
        Some(Orders::Always) | None => None,
    };
    inline([
        ("retention", stated_delay(retention)),
        ("after_unregister", stated_delay(after_unregister)),
        ("after_inactivity", stated_period(after_inactivity)),
        ("not_before", stated_period(not_before)),
        ("by", names(by)),
        ("keep", inline([("places", names(places)), ("purposes", names(purposes)), ("for", stated_period(lasts))])),
        ("notify_within", stated_period(notify_within)),
        ("orders", orders),
        ("after_hold", stated_period(after_hold)),
    ])
}

pub fn break_glass(BreakGlass { kind, clause: _, window, excuses, contexts, basis }: &BreakGlass) -> String {
    let is_default = *excuses == BreakGlass::DEFAULT_EXCUSES.into_iter().collect();
    let entries = [
        ("window", window.map(period)),
        ("excuses", (!is_default).then(|| strings(excuses.iter().map(Rule::name)))),
        ("contexts", names(contexts)),
        ("basis", basis.as_deref().map(string)),
    ];
    format!("[break_glass.{}]\n{}", key(kind), lines(entries))
}

pub fn event(EventTable { kind, fields, clause: _ }: &EventTable) -> String {
    let fields = (!fields.is_empty()).then(|| strings(fields.iter().map(|field| field.as_str())));
    format!("[event.{}]\n{}", key(kind.name()), lines([("fields", fields)]))
}

pub fn promise(promise: &Promise) -> String {
    let entries = String::from_iter(promise.written.iter().map(|(key, value)| format!("{key} = {value}\n")));
    format!("[promise.{}]\n{entries}", key(promise.name()))
}

pub fn rules_off(off: impl Iterator<Item = Rule>) -> Option<String> {
    let entries = String::from_iter(off.map(|rule| format!("{} = \"off\"\n", key(rule.name()))));
    (!entries.is_empty()).then(|| format!("[rules]\n{entries}"))
}

pub fn unlinkable(Unlinkable { entity, types, any_field, entity_clause: _, clause: _ }: &Unlinkable) -> [Entry; 3] {
    [
        ("entity", Some(string(entity))),
        ("types", Some(strings(types.iter().map(String::as_str)))),
        ("any_field", any_field.then(|| "true".to_owned())),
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

pub fn review(Review { every, within, clause: _ }: &Review) -> String {
    inline([("every", Some(period(*every))), ("within", within.map(period))]).unwrap_or_default()
}

pub fn obligation(duty: &Obligation, calendar: &Calendar) -> [Entry; 7] {
    let Obligation { id, clause: _, when, each_recipient, within, action: does, liability, doc } = duty;
    [
        ("id", Some(string(id))),
        ("when", trigger(when, calendar)),
        ("each", each_recipient.as_ref().map(|_| string("recipient"))),
        ("within", within.map(period)),
        ("do", action(does)),
        ("liability", (*liability == Liability::Performance).then(|| string("performance"))),
        ("doc", doc.as_deref().map(string)),
    ]
}

pub fn moment(moment: Moment, calendar: &Calendar) -> String {
    match moment.is_date {
        true => calendar.show(moment.time).split(' ').take(1).collect(),
        false => moment.time.to_string(),
    }
}

fn trigger(when: &Trigger, calendar: &Calendar) -> Option<String> {
    let moment = |at: Moment| moment(at, calendar);
    match when {
        Trigger::At(at) => inline([("at", Some(moment(*at)))]),
        Trigger::Every { period: every, from, until } => {
            inline([("every", Some(period(*every))), ("from", from.map(moment)), ("until", until.map(moment))])
        }
        Trigger::On { cause, only, contexts } => inline([
            ("on", Some(string(cause.name()))),
            (if *cause == Cause::Use { "purpose" } else { "to" }, names(only)),
            ("contexts", names(contexts)),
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

fn terms(terms: &Terms, parties_key: &'static str, calendar: &Calendar) -> Option<String> {
    let Terms { forbidden, purposes, parties, optional_parties, contexts, consent, minimal } = terms;
    let required = parties.as_ref().map(|parties| Vec::from_iter(parties.names().filter(|name| terms.requires(name))));
    let entries = [
        (parties_key, required.filter(|names| !names.is_empty() || optional_parties.is_none()).map(strings)),
        ("may", names(optional_parties)),
        ("purposes", names(purposes)),
        ("contexts", names(contexts)),
        ("consent", consent.as_ref().map(|terms| consent_terms(terms, calendar))),
        ("minimal", switch(minimal)),
    ];
    stage(forbidden, entries)
}

pub fn consent_terms(terms: &ConsentTerms, calendar: &Calendar) -> String {
    let ConsentTerms { clause: _, bases, lasts, since, grace, opt_out } = terms;
    let entries = [
        ("bases", names(bases)),
        ("lasts", stated_period(lasts)),
        ("since", stated_moment(since, calendar)),
        ("grace", stated_period(grace)),
        ("opt_out", switch(opt_out)),
    ];
    inline(entries).unwrap_or_else(|| "true".to_owned())
}

fn stage(forbidden: &Option<Clause>, entries: impl IntoIterator<Item = Entry>) -> Option<String> {
    if forbidden.is_some() { Some("false".to_owned()) } else { inline(entries) }
}

fn stated_delay(stated: &Option<Stated<Delay>>) -> Option<String> {
    stated.as_ref().map(|stated| delay(&stated.value))
}

fn stated_period(stated: &Option<Stated<Period>>) -> Option<String> {
    stated.as_ref().map(|stated| period(stated.value))
}

fn stated_moment(stated: &Option<Stated<Moment>>, calendar: &Calendar) -> Option<String> {
    stated.as_ref().map(|stated| moment(stated.value, calendar))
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
