//! JSON Schemas of policies and events, for editors. They are a guide: probity's own readers decide.

use probity_model::event::MAX_NAME_BYTES;
use probity_model::policy::Cause;
use probity_model::{Field, Kind, Rule, Stage};
use serde_json::{Value, json};

const DRAFT: &str = "http://json-schema.org/draft-07/schema#";

fn table(about: &str, properties: Value) -> Value {
    json!({"description": about, "type": "object", "properties": properties, "additionalProperties": false})
}

fn requiring(key: &str, mut table: Value) -> Value {
    table["required"] = json!([key]);
    table
}

fn stage(about: &str, properties: Value) -> Value {
    json!({"description": about, "anyOf": [{"type": "boolean"}, table(about, properties)]})
}

fn text(about: &str) -> Value {
    json!({"description": about, "type": "string", "minLength": 1})
}

fn flag(about: &str) -> Value {
    json!({"description": about, "type": "boolean"})
}

fn names(about: &str) -> Value {
    json!({"description": about, "type": "array", "items": text("A dotted name, which covers those below it, or *.")})
}

fn duration(about: &str) -> Value {
    json!({"description": about, "type": "string", "pattern": "^\\s*\\+?([0-9].*[a-zµ]|[Pp].*[A-Za-z])\\s*$", "examples": ["30d", "1mo", "24h"]})
}

fn delay(about: &str) -> Value {
    let manual = requiring("manual", table(about, json!({"manual": text("A condition that a person judges.")})));
    json!({"description": about, "anyOf": [duration(about), manual]})
}

fn obligation() -> Value {
    let moment = |about: &str| json!({"description": about, "not": {"type": ["boolean", "number", "array"]}});
    let only = |about: &str| json!({"anyOf": [text(about), names(about)]});
    let on = |cause: &str, key: &str, about: &str| {
        requiring("on", table(about, json!({"on": {"const": cause}, key: only(about)})))
    };
    let triggers = [
        requiring("at", table("Fires once.", json!({"at": moment("When it fires.")}))),
        requiring(
            "every",
            table(
                "Fires again and again.",
                json!({"every": duration("The period."),
            "from": moment("The first firing. The default is one period after collection."), "until": moment("The last time it may fire.")}),
            ),
        ),
        requiring("on", table("Fires at each such event.", json!({"on": {"enum": Cause::NAMES}}))),
        on("use", "purpose", "Fires only for these purposes."),
        on("forward", "to", "Fires only for these recipients."),
    ];
    let doc = text("A link to the document that defines it.");
    let actions = [
        requiring(
            "event",
            table("Notify the subject.", json!({"event": {"const": "notify"}, "channel": text("How.")})),
        ),
        requiring(
            "name",
            table("Any other logged action.", json!({"event": {"const": "done"}, "name": text("Its name.")})),
        ),
        requiring("event", table("The last copy goes.", json!({"event": {"enum": ["delete", "anonymize"]}}))),
        requiring(
            "manual",
            table("Only a person can check it.", json!({"manual": text("What is to be done."), "doc": doc})),
        ),
    ];
    let mut obligation = table(
        "A duty that a trigger opens.",
        json!({
            "id": text("Its name, which an action's `for` may give."),
            "when": {"anyOf": triggers},
            "within": duration("How long each duty's window lasts."),
            "do": {"anyOf": actions},
            "liability": {"description": "Whether a notice must only be sent, or must arrive.", "enum": ["means", "performance"]},
            "doc": doc,
        }),
    );
    obligation["required"] = json!(["id", "when", "do"]);
    obligation
}

fn one_policy() -> Value {
    let (purposes, consent) =
        (names("The purposes allowed."), flag("Whether consent or another legal basis must be on record."));
    let review = json!({"every": duration("The time between review windows."), "within": duration("How long each window lasts.")});
    let stage_keys = ["collect", "use", "store", "forward"].map(|key| json!({"required": [key]}));
    let mut policy = table(
        "The terms that stick to a collection.",
        json!({
            "obligation": {"type": "array", "items": obligation()},
            "types": names("The types that get this policy when an event names none."),
            "holders": names("In a design, who may and must have the data."),
            "forbidden": flag("Forbids collect, use, store and forward."),
            "declare": {"description": "The stages to declare before collection; true means all five.",
                "anyOf": [{"type": "boolean"}, {"type": "array", "items": {"enum": Stage::NAMES}}]},
            "collect": stage("Terms of collection; false forbids it.", json!({"purposes": purposes, "consent": consent,
                "minimal": flag("Collect only what the subject's registered services need.")})),
            "use": stage("Terms of use; false forbids it.", json!({"purposes": purposes, "consent": consent,
                "by": names("Who may use the data."), "contexts": names("The contexts in which it may be used.")})),
            "store": stage("Terms of storage; false forbids it.", json!({"places": names("Where the data may be stored."),
                "hidden": flag("The controller cannot read what it stores. A log cannot show this."),
                "review": requiring("every", table("How often the need to store is reviewed.", review))})),
            "forward": stage("Terms of forwarding. Left out, it is forbidden.", json!({"to": names("Who may receive the data."),
                "purposes": purposes, "consent": consent})),
            "requests": table("The time allowed for erasure and access requests.", json!({
                "within": delay("The time allowed, from the request."), "extension": duration("What an `extend` event adds."),
                "calendar": {"description": "Count as Regulation 1182/71 does.", "enum": ["eu"]}})),
            "delete": {"anyOf": [{"const": true}, table("When and how the data is deleted.", json!({
                "retention": delay("The longest that a copy may exist, from collection."),
                "after_unregister": delay("The time allowed, from unregistering."),
                "keep": table("What an erasure may leave.", json!({"places": names("Where copies may stay."), "purposes": purposes})),
                "notify_within": duration("The grace for delete orders after the last copy goes."),
                "orders": {"description": "When recipients must be told to delete.", "enum": ["always", "erasure"]},
                "after_hold": duration("The grace after a legal hold. The default is 30d.")}))]},
        }),
    );
    policy["not"] =
        json!({"required": ["forbidden"], "properties": {"forbidden": {"const": true}}, "anyOf": stage_keys});
    policy
}

fn unlinkable() -> Value {
    let mut types = names("The two types.");
    (types["minItems"], types["maxItems"], types["uniqueItems"]) = (json!(2), json!(2), json!(true));
    let mut pair = table(
        "Two types that an entity of a design must not be able to link.",
        json!({"entity": text("Its name in the design."), "types": types,
            "any_field": flag("Any shared field joins records, not only identifiers.")}),
    );
    pair["required"] = json!(["entity", "types"]);
    pair
}

pub fn policy() -> Value {
    let rules: Vec<_> = Rule::names().collect();
    let values = |name| if name == Rule::UnreadableRecord.name() { json!(["on"]) } else { json!(["on", "off"]) };
    let switches: Value = Rule::names().map(|name| (name, json!({"enum": values(name)}))).collect();
    let break_glass = table(
        "One kind of emergency.",
        json!({
            "window": duration("How long it excuses findings."),
            "excuses": {"description": "The rules that it excuses.", "type": "array", "items": {"enum": rules}},
            "contexts": names("It excuses only in these contexts."),
            "basis": text("Its legal basis."),
        }),
    );
    let mut schema = table(
        "A privacy policy for probity.",
        json!({
            "version": {"description": "The version of this format.", "const": 1},
            "controller": text("The organisation that makes these promises."),
            "timezone": text("An IANA zone, for calendar durations and times with no offset. The default is UTC."),
            "holidays": {"description": "Dates that requests.calendar skips.", "type": "array"},
            "policy": {"type": "object", "minProperties": 1, "additionalProperties": one_policy()},
            "break_glass": {"type": "object", "additionalProperties": break_glass},
            "unlinkable": {"type": "array", "items": unlinkable()},
            "taxonomy": {"description": "Named hierarchies of purposes or types.", "type": "object",
            "additionalProperties": {"type": "object", "additionalProperties": names("The term's parents.")}},
        "rules": table("Rules to switch off.", switches),
        }),
    );
    schema["required"] = json!(["version", "policy"]);
    schema["$schema"] = json!(DRAFT);
    schema
}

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

fn one_kind(kind: Kind) -> Value {
    let shape = kind.shape();
    let property = |field: Field| {
        if kind.tolerates(field) {
            return (field.name(), json!({"description": field.about()}));
        }
        let one = json!({"$ref": format!("#/definitions/{}", field.name())});
        let list = shape.lists.contains(field).then(|| json!({"type": "array", "items": one}));
        let forms: Vec<_> = [one.clone(), json!({"$ref": "#/definitions/nothing"})].into_iter().chain(list).collect();
        (field.name(), json!({"description": field.about(), "anyOf": forms}))
    };
    let mut needs = vec![present(shape.required.without(kind.emptiable()).iter())];
    for name in shape.required.and(kind.emptiable()).iter().map(Field::name) {
        needs.push(json!({"required": [name], "properties": {name: {"not": {"type": "null"}}}}));
    }
    if kind.needs_without_ref().iter().next().is_some() {
        needs.push(json!({"anyOf": [present([Field::Ref].into_iter()), present(kind.needs_without_ref().iter())]}));
    }
    json!({
        "if": {"required": ["event"], "properties": {"event": {"const": kind.name()}}},
        "then": {"properties": shape.known.iter().map(property).collect::<Value>(), "allOf": needs},
    })
}

pub fn event() -> Value {
    let nothing = ("nothing", json!({"enum": [null, []]}));
    json!({
        "$schema": DRAFT,
        "description": "One line of a log for probity. Other fields are ignored.",
        "type": "object",
        "required": ["time", "event"],
        "properties": {
            "time": {"description": "RFC 3339. With no offset, it is in the policy's time zone.", "type": "string"},
            "event": {"description": "What happened.", "enum": Kind::names().collect::<Vec<_>>()},
        },
        "allOf": Kind::ALL.iter().map(|&kind| one_kind(kind)).collect::<Value>(),
        "definitions": Field::ALL.iter().map(|&field| (field.name(), value_of(field))).chain([nothing]).collect::<Value>(),
    })
}
