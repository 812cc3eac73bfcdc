//! The schema of one line of a log.

use probity_model::event::MAX_NAME_BYTES;
use probity_model::{CustomEvents, Field, Kind};
use serde_json::{Value, json};

fn value_of(field: Field) -> Value {
    match (Kind::Delivery.choices(field), field) {
        (Some(choices), _) => json!({"enum": choices}),
        (_, Field::Reason) => json!({"type": "string"}),
        _ => {
            json!({"type": if field.takes_integers() { json!(["string", "integer"]) } else { json!("string") },
            "minLength": u8::from(field != Field::Id), "maxLength": MAX_NAME_BYTES})
        }
    }
}

/// Each of `fields` is there, and is neither null nor an empty list.
fn present(fields: impl Iterator<Item = Field>) -> Value {
    let names: Vec<_> = fields.map(Field::name).collect();
    let filled: Value = names.iter().map(|&name| (name, json!({"not": {"$ref": "#/definitions/nothing"}}))).collect();
    json!({"required": names, "properties": filled})
}

/// That of a field which the policy declares.
fn declared() -> Value {
    let one = json!({"type": ["string", "number", "boolean", "null"], "maxLength": MAX_NAME_BYTES});
    json!({"anyOf": [one, {"type": "array", "items": one}]})
}

fn one_kind(kind: Kind, events: &CustomEvents) -> Value {
    let shape = kind.shape();
    let property = |field: Field| {
        if kind.tolerates(field) {
            return (field.name(), json!({"description": field.about()}));
        }
        if field.is_custom() || kind.is_custom() && matches!(field, Field::Subject | Field::Ref) {
            return (field.name(), declared());
        }
        let one = json!({"$ref": format!("#/definitions/{}", field.name())});
        let mut forms = vec![one.clone(), json!({"$ref": "#/definitions/nothing"})];
        if shape.lists.contains(field) {
            forms.push(json!({"type": "array", "items": one}));
        }
        (field.name(), json!({"description": field.about(), "anyOf": forms}))
    };
    let mut needs = vec![present(shape.required.without(kind.emptiable()).iter())];
    for name in shape.required.and(kind.emptiable()).iter().map(Field::name) {
        needs.push(json!({"required": [name], "properties": {name: {"not": {"type": "null"}}}}));
    }
    if kind.needs_without_ref().iter().next().is_some() {
        needs.push(json!({"anyOf": [present([Field::Ref].into_iter()), present(kind.needs_without_ref().iter())]}));
    }
    if let Some(fields) = kind.needs_on_whole_place() {
        let everyone = json!({"required": ["subject"], "properties": {"subject": {"const": "*"}}});
        let no_refs = json!({"properties": {"ref": {"$ref": "#/definitions/nothing"}, "to_ref": {"$ref": "#/definitions/nothing"}}});
        needs = vec![json!({"anyOf": [{"allOf": needs}, {"allOf": [everyone, no_refs, present(fields.iter())]}]})];
    }
    json!({
        "if": {"required": ["event"], "properties": {"event": {"const": kind.name()}}},
        "then": {"properties": events.fields_of(kind).into_iter().map(property).collect::<Value>(), "allOf": needs},
    })
}

pub fn schema(draft: &str, events: &CustomEvents) -> Value {
    let nothing = ("nothing", json!({"enum": [null, []]}));
    json!({
        "$schema": draft,
        "description": "One line of a log for probity. Other fields are ignored.",
        "type": "object",
        "required": ["time", "event"],
        "properties": {
            "time": {"description": "RFC 3339. With no offset, it is in the policy's time zone.", "type": "string"},
            "event": {"description": "What happened.", "enum": events.kind_names().collect::<Vec<_>>()},
        },
        "allOf": events.kinds().map(|kind| one_kind(kind, events)).collect::<Value>(),
        "definitions": Field::ALL.iter().map(|&field| (field.name(), value_of(field))).chain([nothing]).collect::<Value>(),
    })
}
