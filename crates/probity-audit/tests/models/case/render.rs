//! Cases as the TOML and JSON Lines that a user would write.

use std::fmt;

use probity_model::Rule;
use serde_json::{Value, json};

use super::Case;
use super::calendar::Period;
use super::event::{Event, Quirk};
use super::name::{Name, TAXONOMY};
use super::obligation::{Action, Cause, Moment, Obligation, Trigger};
use super::policy::{ConsentTerms, Delay, Derivation, Policy, PolicyFile, STAGES, Storage, Terms};

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "as of: {:?}, partial: {}, preexisting: {}\n\n{}",
            self.as_of, self.partial, self.preexisting, self.file
        )?;
        for event in &self.log {
            writeln!(f, "{event}")?;
        }
        Ok(())
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let one_or_list = |names: &[Name]| if names.len() > 1 { json!(names) } else { json!(names.first()) };
        let mut object = json!({
            "time": self.time.to_string(),
            "event": self.kind.name(),
            "subject": one_or_list(&self.subjects),
            "type": one_or_list(&self.types),
            "ref": self.reference,
            "to_ref": self.to_ref,
            "place": self.place,
            "policy": self.policy,
            "stage": one_or_list(&self.stages),
            "purpose": one_or_list(&self.purposes),
            "by": one_or_list(&self.by),
            "to": one_or_list(&self.to),
            "context": self.context,
            "basis": self.basis,
            "kind": self.emergency,
            "id": self.id,
            "for": self.answers,
            "channel": self.channel,
            "name": self.name,
            "status": self.status,
            "origin": self.origin,
            "request": self.request,
            "reason": self.reason,
            "from_place": self.from_place,
            "from": one_or_list(&self.sources),
            "since": self.since.map(unmarked),
            "until": self.until.map(unmarked),
        });
        match self.quirk {
            Some(Quirk::Failed) => object["status"] = json!("Error"),
            Some(Quirk::NoTypes) => object["type"] = json!([]),
            Some(Quirk::Plural) => object["types"] = json!(["m"]),
            Some(Quirk::Declined) => (object["event"], object["status"]) = (json!("consent"), json!("declined")),
            None => {}
        }
        object.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        object.fmt(f)
    }
}

impl fmt::Display for PolicyFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "version = 1\ntimezone = {:?}", self.calendar.zone.iana_name().unwrap())?;
        writeln!(f, "holidays = {:?}", self.calendar.holidays)?;
        for policy in &self.policies {
            writeln!(f, "[policy.{}]\n{}", policy.name, toml_pairs(&policy_table(policy, self.terse)).join("\n"))?;
            for obligation in &policy.obligations {
                let pairs = toml_pairs(&obligation_table(obligation, self.terse));
                writeln!(f, "[[policy.{}.obligation]]\n{}", policy.name, pairs.join("\n"))?;
            }
        }
        for emergency in &self.emergencies {
            let excuses = emergency.excuses.clone().map(|rules| Vec::from_iter(rules.into_iter().map(Rule::name)));
            let table = json!({
                "window": period(emergency.window),
                "excuses": excuses,
                "contexts": emergency.contexts,
            });
            writeln!(f, "[break_glass.{}]\n{}", emergency.name, toml_pairs(&table).join("\n"))?;
        }
        if self.has_taxonomy {
            writeln!(f, "[taxonomy.all]")?;
            for (term, parents) in TAXONOMY.iter() {
                writeln!(f, "{term:?} = {parents:?}")?;
            }
        }
        writeln!(f, "[rules]")?;
        for rule in &self.rules_off {
            writeln!(f, "{rule} = \"off\"")?;
        }
        Ok(())
    }
}

fn policy_table(policy: &Policy, terse: bool) -> Value {
    let Policy { requests, delete, .. } = policy;
    let stage = |table: Option<Value>, allowed_by_default: bool| match table {
        _ if policy.forbidden => Value::Null,
        Some(table) if !toml_pairs(&table).is_empty() => table,
        _ if terse && table.is_some() == allowed_by_default => Value::Null,
        _ => json!(table.is_some()),
    };
    let declare = match policy.declare.len() {
        0 => Value::Null,
        stages if terse && stages == STAGES.len() => json!(true),
        _ => json!(policy.declare),
    };
    json!({
        "types": policy.types,
        "from": policy.from.map(moment),
        "derive": derivation_table(&policy.derive),
        "declare": declare,
        "forbidden": policy.forbidden.then_some(true),
        "collect": stage(policy.collect.as_ref().map(terms_table), true),
        "use": stage(policy.usage.as_ref().map(terms_table), true),
        "store": stage(policy.store.as_ref().map(storage_table), true),
        "forward": stage(policy.forward.as_ref().map(terms_table), false),
        "requests": {
            "within": delay(requests.within),
            "extension": requests.extension.map(period),
            "calendar": requests.calendar,
            "pause": requests.pause.map(period),
        },
        "delete": {
            "retention": delay(delete.retention),
            "after_unregister": delay(delete.after_unregister),
            "keep": { "places": delete.keep.places, "purposes": delete.keep.purposes, "for": delete.keep.period.map(period) },
            "notify_within": delete.notify_within.map(period),
            "orders": if delete.orders_only_on_erasure { Some("erasure") } else { (!terse).then_some("always") },
            "after_hold": delete.after_hold.map(period),
            "after_inactivity": delete.after_inactivity.map(period),
            "not_before": delete.not_before.map(period),
            "by": delete.by,
        },
    })
}

fn terms_table(terms: &Terms) -> Value {
    json!({
        "purposes": terms.purposes,
        "consent": terms.consent.as_ref().map(consent_table),
        "minimal": terms.minimal.then_some(true),
        "by": terms.by,
        "contexts": terms.contexts,
        "to": terms.to,
    })
}

fn consent_table(consent: &ConsentTerms) -> Value {
    let table = json!({
        "bases": consent.bases,
        "lasts": consent.lasts.map(period),
        "since": consent.since.map(moment),
        "grace": consent.grace.map(period),
        "opt_out": consent.opt_out.then_some(true),
    });
    if toml_pairs(&table).is_empty() { json!(true) } else { table }
}

fn derivation_table(derive: &Derivation) -> Value {
    if derive.forbidden {
        return json!(false);
    }
    json!({ "into": derive.into, "with": derive.with, "frees": derive.frees, "min_group": derive.min_group })
}

fn storage_table(storage: &Storage) -> Value {
    let review = storage.review.map(|it| json!({ "every": period(it.every), "within": period(it.within) }));
    json!({ "places": storage.places, "review": review })
}

fn obligation_table(obligation: &Obligation, terse: bool) -> Value {
    let when = match &obligation.when {
        Trigger::At(at) => json!({ "at": moment(*at) }),
        Trigger::Every { period: every, from, until } => {
            json!({ "every": period(*every), "from": from.map(moment), "until": until.map(moment) })
        }
        Trigger::On(cause, only) => {
            let key = if *cause == Cause::Use { "purpose" } else { "to" };
            let only = match only.as_deref() {
                Some([one]) if terse => json!(one),
                list => json!(list),
            };
            json!({ "on": cause.name(), key: only, "contexts": obligation.contexts })
        }
    };
    let action = match obligation.action {
        Action::Notify { channel, .. } => json!({ "event": "notify", "channel": channel }),
        Action::Done(name) => json!({ "event": "done", "name": name }),
        Action::Delete => json!({ "event": "delete" }),
        Action::Anonymize => json!({ "event": "anonymize" }),
        Action::Manual => json!({ "manual": "shred the paper file" }),
    };
    let liability = match obligation.action {
        Action::Notify { must_arrive: true, .. } => Some("performance"),
        _ => (!terse).then_some("means"),
    };
    json!({
        "id": obligation.id,
        "when": when,
        "within": obligation.within.map(period),
        "each": obligation.is_for_each_recipient.then_some("recipient"),
        "do": action,
        "liability": liability,
    })
}

/// Marks a string that TOML writes without quotes.
const BARE: &str = "bare:";

fn moment(moment: Moment) -> String {
    format!("{BARE}{}", unmarked(moment))
}

fn unmarked(moment: Moment) -> String {
    match moment {
        Moment::Instant(time) => time.to_string(),
        Moment::Day(day) => day.to_string(),
    }
}

fn delay(delay: Delay) -> Value {
    match delay {
        Delay::Unset => Value::Null,
        Delay::Manual => json!({ "manual": "until the last bill is settled" }),
        Delay::Fixed(fixed) => json!(period(fixed)),
    }
}

fn period(Period { months, days, seconds, business_days }: Period) -> String {
    let units = [
        (months / 12, "y"),
        (months % 12, "mo"),
        (days / 7, "w"),
        (days % 7, "d"),
        (business_days, "bd"),
        (seconds / 3600, "h"),
        (seconds % 3600, "s"),
    ];
    Vec::from_iter(units.iter().filter(|(count, _)| *count > 0).map(|(count, unit)| format!("{count}{unit}"))).join(" ")
}

/// The `key = value` pairs of a table, less its nulls and its empty tables.
fn toml_pairs(table: &Value) -> Vec<String> {
    let pair = |(key, value): (&String, &Value)| match value {
        Value::Null => None,
        Value::Object(_) => {
            let pairs = toml_pairs(value);
            (!pairs.is_empty()).then(|| format!("{key} = {{ {} }}", pairs.join(", ")))
        }
        Value::String(text) if text.starts_with(BARE) => Some(format!("{key} = {}", &text[BARE.len()..])),
        _ => Some(format!("{key} = {value}")),
    };
    table.as_object().unwrap().iter().filter_map(pair).collect()
}
