//! What makes an event unreadable.

use super::scanned::{MAX_NAME_BYTES, Summary};
use super::view::Event;
use super::vocabulary::{CUSTOM, EXAMINED, Field, FieldSet, Kind};
use crate::text::{grouped, listed, shortened, suggestion};
use crate::{Calendar, Period, Time};

/// The most that the lengths of one event's lists may multiply to.
pub const MAX_COMBINATIONS: u64 = 1_000_000;

/// The most sources that one `derive` may name.
pub const MAX_SOURCES: usize = 1000;

/// Whether an event has just the fields that it should, and nothing that needs a closer look.
#[inline(always)]
pub(super) fn is_plainly_valid(kind: Kind, &Summary { present, lists, has_odd_length, .. }: &Summary) -> bool {
    let (shape, has_all) = (kind.shape(), |needed: FieldSet| needed.0 & !present.0 == 0);
    // Among the custom fields of such a kind may be its `status`.
    let custom = if shape.known.contains(Field::Status) { FieldSet(0) } else { CUSTOM };
    (lists.0 | present.0 & (!shape.known.or(custom).0 | EXAMINED.0)) == 0
        && !has_odd_length
        && has_all(shape.required)
        && (present.contains(Field::Ref) || kind != Kind::Forward && has_all(kind.needs_without_ref()))
}

/// "a `use` event".
pub fn an_event(kind: Kind) -> String {
    let article = if kind != Kind::Use && kind.name().starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
    format!("{article} `{}` event", kind.name())
}

/// `wrong` are the fields that hold something other than text, or a list where they may not.
pub(super) fn check_forms(kind: Kind, wrong: FieldSet) -> Result<(), String> {
    if wrong.is_empty() {
        return Ok(());
    }
    let form = |field| if kind.shape().lists.contains(field) { "text or a list of text" } else { "one piece of text" };
    let faults = wrong.iter().map(|field| format!("\"{}\" must be {}", field.name(), form(field)));
    Err(format!("in {}, {}", an_event(kind), listed(faults, "and")))
}

pub(super) fn check_values(event: &Event<'_>) -> Result<(), String> {
    for (field, value) in event.values() {
        // Reading "" as "left out" would widen a consent or a deletion to everything.
        if value.is_empty() && !matches!(field, Field::Reason | Field::Id) {
            return Err(format!("\"{}\" is empty; give a value, write null or leave the field out", field.name()));
        }
        if value.len() > MAX_NAME_BYTES && field != Field::Reason {
            return Err(format!("\"{}\" is over the limit of {} bytes", field.name(), grouped(MAX_NAME_BYTES as u64)));
        }
        if let Some(choices) = event.kind.choices(field)
            && !choices.contains(&value)
        {
            let hint = suggestion(value, choices.iter().copied());
            return Err(format!("unknown {} \"{}\"; {hint}", field.name(), shortened(value, 60)));
        }
    }
    Ok(())
}

/// Whether an `until` is in the year 9999, which is how many systems write "never".
pub(super) fn is_never(text: &str) -> bool {
    text.starts_with("9999-")
}

/// Whether `text` will do as a value of `field`, which is one that its kind tolerates.
pub(super) fn is_readable(field: Field, text: &str, now: Time) -> bool {
    // The policy's zone is not known here, and no zone is a day from UTC.
    let time = || Calendar::default().read(text).ok().filter(|reading| !reading.is_placeholder).map(|it| it.time);
    match field {
        Field::Until => time().is_some(),
        Field::Since => time().is_some_and(|since| since <= Calendar::default().add(now, Period::days(1))),
        _ => (1..=MAX_NAME_BYTES).contains(&text.len()),
    }
}

pub(super) fn check_presence(event: &Event<'_>) -> Result<(), String> {
    let names = |set: FieldSet| listed(set.iter().map(|field| format!("\"{}\"", field.name())), "and");
    if event.is_on_whole_place() {
        return Ok(());
    }
    if event.has(Field::FromPlace) && !event.has(Field::Ref) {
        return Err(
            "a `copy` of a whole place needs the subject \"*\", \"from_place\" and \"place\", and has no \"to_ref\""
                .to_owned(),
        );
    }
    let missing = event.kind.shape().required.without(event.present).without(event.empty_lists());
    if !missing.is_empty() {
        return Err(format!("{} needs {}", an_event(event.kind), names(missing)));
    }
    if event.has(Field::Ref) {
        return Ok(());
    }
    let mut target = event.kind.needs_without_ref();
    if event.kind == Kind::Forward && event.all(Field::To).any(|to| Some(to) != event.get(Field::Subject)) {
        target.insert(Field::Type);
    }
    match target.without(event.present) {
        missing if missing.is_empty() => Ok(()),
        missing => Err(format!("{} with no \"ref\" needs {}", an_event(event.kind), names(missing))),
    }
}

pub(super) fn check_combinations(event: &Event<'_>) -> Result<(), String> {
    if event.all(Field::From).count() > MAX_SOURCES {
        return Err(format!("its \"from\" is over the limit of {} sources", grouped(MAX_SOURCES as u64)));
    }
    let lengths = event.kind.shape().lists.iter().map(|field| event.scope(field).count() as u64);
    if lengths.fold(1, u64::saturating_mul) > MAX_COMBINATIONS {
        return Err(format!("the lengths of its lists multiply to over the limit of {}", grouped(MAX_COMBINATIONS)));
    }
    Ok(())
}
