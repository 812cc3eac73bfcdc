//! Events in words.

use probity_audit::{Effect, EffectKind};
use probity_model::text::{listed, shortened};
use probity_model::{Event, Field, Kind};

/// What `event` did to `data`, which is `subject`'s.
pub fn deed(event: &Event<'_>, subject: &str, data: String) -> String {
    use Field::{Basis, By, Context, Origin, Place, Policy, Purpose, Ref, Stage, To, ToRef};
    let consent_parts = [
        (Stage, "to"),
        (Purpose, "for"),
        (By, "by"),
        (To, "sent to"),
        (Basis, "on the basis"),
        (Field::Until, "until"),
    ];
    let request = event.required(Field::Request);
    let (start, parts): (String, &[(Field, &str)]) = match event.kind {
        Kind::Copy if event.is_on_whole_place() => {
            (format!("copied {data} with the rest"), &[(Field::FromPlace, "of"), (Place, "to")])
        }
        Kind::Use if event.is_on_whole_place() => {
            (format!("used {data} with the rest"), &[(Place, "of"), (Purpose, "for"), (By, "by")])
        }
        Kind::Forward if event.is_on_whole_place() => {
            (format!("forwarded {data} with the rest"), &[(Place, "of"), (To, "to"), (Purpose, "for")])
        }
        Kind::Delete if event.is_on_whole_place() => {
            (format!("deleted {data} with the rest"), &[(Place, "of"), (By, "by")])
        }
        Kind::Anonymize if event.is_on_whole_place() => {
            (format!("anonymised {data} with the rest"), &[(Place, "of"), (By, "by")])
        }
        Kind::Collect => (
            format!("collected {data}"),
            &[(Origin, "from"), (Purpose, "for"), (Ref, "at"), (Place, "in"), (Policy, "under the policy")],
        ),
        Kind::Derive => (
            format!("derived {data}"),
            &[
                (Field::From, "from"),
                (Purpose, "for"),
                (By, "by"),
                (Ref, "at"),
                (Place, "in"),
                (Policy, "under the policy"),
            ],
        ),
        Kind::Copy => (format!("copied {data}"), &[(Ref, "from"), (ToRef, "to"), (Place, "in")]),
        Kind::Store => (format!("stored {data}"), &[(Ref, "at"), (Place, "in")]),
        Kind::Use => (
            format!("used {data}"),
            &[(Ref, "at"), (Place, "in"), (Purpose, "for"), (By, "by"), (Context, "in the context")],
        ),
        Kind::Forward if event.all(To).all(|to| to == subject) => (format!("sent {data} to the subject"), &[]),
        Kind::Forward => (format!("forwarded {data}"), &[(To, "to"), (Purpose, "for")]),
        Kind::Delete => (format!("deleted {data}"), &[(Ref, "at"), (Place, "in"), (By, "by")]),
        Kind::Anonymize => (format!("anonymised {data}"), &[(Ref, "at"), (Place, "in"), (By, "by")]),
        Kind::DeleteRequest => (format!("erasure of {data} requested"), &[]),
        Kind::AccessRequest => (format!("access to {data} requested"), &[]),
        Kind::Extend => (format!("extended the open requests on {data}"), &[]),
        Kind::DeleteOrder => (format!("told {} to delete {data}", listed(event.all(To), "and")), &[]),
        Kind::Consent => (format!("consent given on {data}"), &consent_parts),
        Kind::Withdraw => (format!("consent withdrawn on {data}"), &consent_parts),
        Kind::Declare => (format!("declared the policy on {data}"), &[(Stage, "for the stage")]),
        Kind::Register => (format!("registered with {data}"), &[(Purpose, "for")]),
        Kind::Unregister if event.has(Field::Type) => (format!("unregistered {data}"), &[(Purpose, "and left")]),
        Kind::Unregister => ("unregistered".to_owned(), &[(Purpose, "from")]),
        Kind::Review => (format!("reviewed the need to store {data}"), &[]),
        Kind::Restrict => (format!("restricted the processing of {data}"), &[]),
        Kind::Unrestrict => (format!("lifted the restriction on {data}"), &[]),
        Kind::Hold => (format!("put a legal hold on {data}"), &[]),
        Kind::Release => (format!("released the legal hold on {data}"), &[]),
        Kind::BreakGlass => (format!("break-glass on {data}"), &[(Field::Kind, "of kind")]),
        Kind::Context => ("set the context".to_owned(), &[(Context, "to")]),
        Kind::Own => (format!("the subject owns {data}"), &[]),
        Kind::Update => (format!("updated {data}"), &[(Ref, "at"), (Place, "in")]),
        Kind::Notify => (
            format!(
                "notified {} about {data}",
                if event.has(To) { listed(event.all(To), "and") } else { "the subject".to_owned() }
            ),
            &[(Field::Channel, "by"), (Field::Via, "via"), (Field::For, "for")],
        ),
        Kind::Delivery => ("the carrier reported".to_owned(), &[(Field::For, "on the notice"), (Field::Status, "as")]),
        Kind::Lost => (format!("lost {data}"), &[]),
        Kind::Done => (
            format!("carried out an action on {data}"),
            &[(Field::Name, "named"), (To, "towards"), (Field::For, "for")],
        ),
        Kind::Cancel => (format!("the subject cancelled the {request} request on {data}"), &[]),
        Kind::Refuse => (format!("refused the {request} request on {data}"), &[]),
        Kind::Pause => (format!("paused the clock of the open requests on {data}"), &[]),
        Kind::Resume => (format!("resumed the clock of the open requests on {data}"), &[]),
        Kind::Active => ("the subject was active".to_owned(), &[]),
        Kind::Custom(name) => (format!("logged `{}`", name.as_str()), &[(Ref, "at")]),
        Kind::Present => (format!("an inventory found {data}"), &[(Ref, "at"), (Place, "in"), (Field::Since, "dated")]),
    };
    let stated = parts.iter().filter(|(field, _)| event.has(*field));
    let mut text =
        stated.fold(start, |text, (field, word)| format!("{text} {word} {}", listed(event.all(*field), "and")));
    let custom =
        event.custom_fields().into_iter().filter(|&field| field != Field::WRITTEN_STATUS || !event.has_failed());
    let custom = listed(
        custom.map(|field| format!("{} {}", field.name(), shortened(&listed(event.all(field), "and"), 200))),
        "and",
    );
    if !custom.is_empty() {
        text = format!("{text}, with {custom}");
    }
    if event.has_failed() {
        text = format!("failed: {text}");
    } else if let Some(field) = event.empty_lists().iter().next() {
        text = format!("{text}, which covers nothing, as its `{}` is an empty list", field.name());
    }
    match event.get(Field::Reason).filter(|reason| !reason.is_empty()) {
        Some(reason) => format!("{text} (\"{}\")", shortened(reason, 300)),
        None => text,
    }
}

/// The subject's own `deed`, if the event was theirs, and what followed for their data.
pub(super) fn step(event: &Event<'_>, deed: Option<String>, effects: &[&Effect]) -> Option<String> {
    let is_deletion = matches!(event.kind, Kind::Delete | Kind::Anonymize);
    let consequences = effects.iter().filter_map(|Effect { data_type, kind, .. }| match kind {
        EffectKind::HoldingBegan(_) | EffectKind::Handled { .. } => None,
        EffectKind::RecipientAdded(_) | EffectKind::RecipientsForgotten => None,
        EffectKind::Adopted(copy) => Some(format!("{copy} is older than the log, and first shows here")),
        EffectKind::CopyRemoved(_) if is_deletion => None,
        EffectKind::CopyRemoved(copy) if deed.is_some() => Some(format!("this replaced {copy} held before")),
        EffectKind::CopyRemoved(copy) => Some(format!("{copy} of {data_type} was overwritten")),
        EffectKind::ErasureMet => Some(format!("the erasure of {data_type} is met")),
        EffectKind::HoldingEnded(_) => Some(format!("no copy of {data_type} is left")),
    });
    let nothing = (is_deletion && effects.is_empty() && deed.is_some() && !event.has_failed())
        .then(|| "none was held".to_owned());
    let parts: Vec<_> = deed.iter().cloned().chain(consequences).chain(nothing).collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}

/// The data that an event is about, in words.
pub fn held_type_or_all(event: &Event<'_>, data_type: Option<&str>) -> String {
    match data_type {
        Some(_) if event.has(Field::Type) => event.all(Field::Type).collect::<Vec<_>>().join(", "),
        Some(held) => held.to_owned(),
        None if event.empty_lists().contains(Field::Type) => "no data".to_owned(),
        None if event.has(Field::Ref) => "deleted data".to_owned(),
        None => "all data".to_owned(),
    }
}
