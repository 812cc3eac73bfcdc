//! `[[policy.NAME.obligation]]`.

use std::collections::BTreeSet;

use super::reader::{Entry, Key, Value, key, value};
use super::spec::{Form, KeySpec, Shape};
use super::values::{MOMENT, TEXT, dotted_name, dotted_names, duration, interval};
use crate::Period;
use crate::policy::{Action, Allowed, Cause, Clause, Horizon, Liability, Moment, Obligation, Trigger};
use crate::toml_reader::Result;

pub const OBLIGATION: Key<Vec<Obligation>> = key("obligation", value(Shape::ListOfTables(KEYS), obligations))
    .about("A duty that a trigger opens.")
    .example("[{ id = 'tell', when = { on = 'lost' }, within = '72h', do = { event = 'notify' } }]");
const KEYS: &[KeySpec] = &[ID.spec, WHEN.spec, EACH.spec, WITHIN.spec, DO.spec, LIABILITY.spec, DOC.spec];
const ID: Key<String> = key("id", TEXT)
    .about("Its name, which an action's `for` may give.")
    .required()
    .example("'tell'")
    .other_example("'warn'");
const EACH: Key<Clause> =
    key("each", value(Shape::Choice(&["recipient"]), |entry| entry.position().map(|_| entry.clause())))
        .about("Opens one duty for each recipient of the datum, which an action's `to` must name.")
        .example("'recipient'")
        .matters_with(&["policy.*.forward"]);
/// Required unless the action is manual.
const WITHIN: Key<Period> = key("within", duration(Horizon::Days))
    .about("How long each duty's window lasts.")
    .example("'72h'")
    .other_example("'96h'");
const LIABILITY: Key<Liability> = key("liability", value(Shape::Choice(&["means", "performance"]), liability))
    .about("Whether a notice must only be sent, or must arrive.")
    .example("'performance'");
const DOC: Key<String> =
    key("doc", TEXT).about("A link to the document that defines it.").example("'https://example.org/terms'");

fn obligations(list: &Entry<'_>) -> Result<Vec<Obligation>> {
    if list.is_table() {
        let help = "start each with double brackets: [[policy.NAME.obligation]]";
        return Err(list.key_error("obligations form a list").help(help));
    }
    let mut ids = BTreeSet::new();
    let mut obligations = Vec::new();
    for entry in list.tables()? {
        let obligation = obligation(&entry)?;
        if !ids.insert(obligation.id.clone()) {
            return Err(entry.error(format!("this policy already has an obligation \"{}\"", obligation.id)));
        }
        obligations.push(obligation);
    }
    Ok(obligations)
}

fn obligation(entry: &Entry<'_>) -> Result<Obligation> {
    let table = entry.table()?;
    let id = table.require(&ID)?;
    let when = table.require_entry(&WHEN.spec)?;
    let (action, action_doc) = table.require(&DO)?;
    if !matches!(action, Action::Manual { .. }) {
        table.require_entry(&WITHIN.spec)?;
    }
    let clause = when.clause().renamed(format!("{} \"{id}\"", entry.clause()));
    let when = WHEN.read(&when)?;
    let within = table.get(&WITHIN)?;
    let liability = table.get(&LIABILITY)?.unwrap_or(Liability::Means);
    if liability == Liability::Performance && !matches!(action, Action::Notify { .. }) {
        let message = "only a `notify` is delivered by someone else, so only it can be a duty of performance";
        return Err(table.require_entry(&LIABILITY.spec)?.error(message));
    }
    let each_recipient = table.get(&EACH)?;
    if each_recipient.is_some() && matches!(action, Action::Delete | Action::Anonymize) {
        let message = "data is deleted once, and not for each recipient";
        return Err(table
            .require_entry(&EACH.spec)?
            .key_error(message)
            .help("to tell each recipient, use `notify` or `done`"));
    }
    let doc = action_doc.or(table.get(&DOC)?);
    Ok(Obligation { id, clause, when, each_recipient, within, action, liability, doc })
}

fn liability(entry: &Entry<'_>) -> Result<Liability> {
    Ok([Liability::Means, Liability::Performance][entry.position()?])
}

const WHEN: Key<Trigger> =
    key("when", value(Shape::OneOf(&[ONCE, REPEATEDLY, ON_EVENT, ON_USE, ON_FORWARD]), trigger)).required();

const ONCE: Form = Form { about: "Fires once.", keys: &[AT.spec] };
const AT: Key<Moment> =
    key("at", MOMENT).about("When it fires.").required().example("2026-03-01").other_example("2026-04-01");

const REPEATEDLY: Form = Form { about: "Fires again and again.", keys: &[EVERY.spec, FROM.spec, UNTIL.spec] };
const EVERY: Key<Period> =
    key("every", interval(Horizon::Years)).about("The period.").required().example("'1y'").other_example("'2y'");
const FROM: Key<Moment> =
    key("from", MOMENT).about("The first firing. The default is one period after collection.").example("2026-03-01");
const UNTIL: Key<Moment> = key("until", MOMENT).about("The last time it may fire.").example("2030-03-01");

const ON_EVENT: Form = Form { about: "Fires at each such event.", keys: &[ON.spec, CONTEXTS.spec] };
const ON: Key<Cause> = key("on", value(Shape::Choice(&Cause::NAMES), |entry| Ok(Cause::ALL[entry.position()?])))
    .required()
    .example("'lost'")
    .other_example("'update'");

const CONTEXTS: Key<Allowed> = key("contexts", CASES).about("Fires only in these contexts.").example("['eu']");

const ON_USE: Form =
    Form { about: PURPOSE.spec.about, keys: &[word("on", "use").required().spec, PURPOSE.spec, CONTEXTS.spec] };
const PURPOSE: Key<Allowed> = key("purpose", CASES).about("Fires only for these purposes.").example("'marketing'");

const ON_FORWARD: Form =
    Form { about: TO.spec.about, keys: &[word("on", "forward").required().spec, TO.spec, CONTEXTS.spec] };
const TO: Key<Allowed> = key("to", CASES).about("Fires only for these recipients.").example("'psp'");

/// The one or more names that a trigger is limited to.
const CASES: Value<Allowed> = value(Shape::NameOrNames, |entry| {
    let names = if entry.as_text().is_some() { vec![dotted_name(entry)?] } else { dotted_names(entry)? };
    if names.is_empty() {
        return Err(entry.error("with an empty list, the obligation would never fire"));
    }
    Ok(Allowed::new(names, entry.clause()))
});

fn trigger(when: &Entry<'_>) -> Result<Trigger> {
    let any_form = when.table()?;
    if any_form.entry(&AT.spec).is_some() {
        return Ok(Trigger::At(when.table_in(&ONCE)?.require(&AT)?));
    }
    if any_form.entry(&EVERY.spec).is_some() {
        let table = when.table_in(&REPEATEDLY)?;
        let (from, until) = (table.get(&FROM)?, table.get(&UNTIL)?);
        if let (Some(from), Some(until)) = (from, until)
            && until.last_instant(when.calendar) < from.time
        {
            let message = "`until` is before `from`, so the obligation would never fire";
            return Err(table.require_entry(&UNTIL.spec)?.error(message));
        }
        return Ok(Trigger::Every { period: table.require(&EVERY)?, from, until });
    }
    let cause = any_form.get(&ON)?.ok_or_else(|| when.error("`when` needs one of `at`, `every` and `on`"))?;
    let only = match cause {
        Cause::Use => when.table_in(&ON_USE)?.get(&PURPOSE)?,
        Cause::Forward => when.table_in(&ON_FORWARD)?.get(&TO)?,
        _ => {
            when.table_in(&ON_EVENT)?;
            None
        }
    };
    Ok(Trigger::On { cause, only, contexts: any_form.get(&CONTEXTS)? })
}

/// The action, and a manual one's own document.
const DO: Key<(Action, Option<String>)> = key("do", value(Shape::OneOf(ACTIONS), action)).required();
const ACTIONS: &[Form] = &[NOTIFY, DONE, REMOVE, BY_HAND];

const NOTIFY: Form =
    Form { about: "Notify the subject.", keys: &[word("event", "notify").required().spec, CHANNEL.spec] };
const CHANNEL: Key<String> = key("channel", TEXT).about("How.").example("'email'");

const DONE: Form = Form { about: "Any other logged action.", keys: &[word("event", "done").spec, NAME.spec] };
const NAME: Key<String> = key("name", TEXT).about("Its name.").required().example("'log'").other_example("'sign'");

const REMOVE: Form = Form { about: "The last copy goes.", keys: &[EVENT.spec] };
const EVENT: Key<Action> = key("event", value(Shape::Choice(&["delete", "anonymize"]), removal))
    .required()
    .example("'delete'")
    .other_example("'anonymize'");

const BY_HAND: Form = Form { about: "Only a person can check it.", keys: &[MANUAL.spec, DOC.spec] };
const MANUAL: Key<String> = key("manual", TEXT)
    .about("What is to be done.")
    .required()
    .example("'shred the forms'")
    .other_example("'lock the cabinet'");

fn action(does: &Entry<'_>) -> Result<(Action, Option<String>)> {
    let any_form = does.table()?;
    if any_form.entry(&MANUAL.spec).is_some() {
        let table = does.table_in(&BY_HAND)?;
        return Ok((Action::Manual { text: table.require(&MANUAL)? }, table.get(&DOC)?));
    }
    let event = any_form.entry(&EVENT.spec).ok_or_else(|| does.error("`do` needs `event` or `manual`"))?;
    let events: Vec<_> = ACTIONS.iter().flat_map(|form| form.keys[0].shape.words()).collect();
    let action = match events[event.choice(events.clone())?] {
        "notify" => Action::Notify { channel: does.table_in(&NOTIFY)?.get(&CHANNEL)? },
        "done" => Action::Done { name: does.table_in(&DONE)?.require(&NAME)? },
        _ => does.table_in(&REMOVE)?.require(&EVENT)?,
    };
    Ok((action, None))
}

fn removal(event: &Entry<'_>) -> Result<Action> {
    Ok([Action::Delete, Action::Anonymize][event.position()?].clone())
}

/// A key that has one fixed text in its form.
const fn word(name: &'static str, text: &'static str) -> Key<usize> {
    key(name, value(Shape::Word(text), |entry| entry.position()))
}
