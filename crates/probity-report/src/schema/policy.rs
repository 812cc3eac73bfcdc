//! The schema of a policy file, made from its declared keys.

use probity_model::Rule;
use probity_model::policy::keys::{FILE, KeySpec, Shape};
use serde_json::{Value, json};

/// Keys that the published schema has in another place than error messages do: the table, the key, and the key
/// that it comes before. Only the order of the text depends on this, and a new key needs no row.
const MOVED: [(&str, &str, &str); 4] = [
    ("", "taxonomy", "rules"),
    ("/properties/policy/additionalProperties", "obligation", "types"),
    ("/properties/policy/additionalProperties", "holders", "forbidden"),
    ("/properties/policy/additionalProperties/properties/use/anyOf/1", "consent", "by"),
];

pub fn schema(draft: &str) -> Value {
    let mut schema = table("A privacy policy for probity.", FILE);
    schema["$schema"] = json!(draft);
    // A file may have only promises.
    schema["required"] = json!(["version"]);
    schema["anyOf"] = json!([{"required": ["policy"]}, {"required": ["promise"]}]);
    for (table, key, before) in MOVED {
        if let Some(Value::Object(properties)) = schema.pointer_mut(&format!("{table}/properties"))
            && let Some(position) = properties.keys().position(|name| name == before)
            && let Some(property) = properties.shift_remove(key)
        {
            properties.shift_insert(position, key.to_owned(), property);
        }
    }
    schema
}

fn table(about: &str, keys: &[KeySpec]) -> Value {
    let mut table = closed_object(about, keys.iter().map(|key| (key.name, value(key))).collect());
    let required: Vec<_> = keys.iter().filter(|key| key.is_required).map(|key| key.name).collect();
    if !required.is_empty() {
        table["required"] = json!(required);
    }
    let choices =
        Vec::from_iter(keys.iter().filter(|key| key.is_one_of_several).map(|key| json!({"required": [key.name]})));
    if !choices.is_empty() {
        table["oneOf"] = json!(choices);
    }
    let mut clashes: Vec<_> = keys.iter().filter(|key| !key.excludes.is_empty()).map(clash).collect();
    match clashes.len() {
        0 => {}
        1 => table["not"] = clashes.remove(0),
        _ => table["not"] = json!({"anyOf": clashes}),
    }
    table
}

/// `key` is true, and a key that it excludes stands beside it.
fn clash(key: &KeySpec) -> Value {
    let excluded: Value = key.excludes.iter().map(|other| json!({"required": [other.name]})).collect();
    json!({"required": [key.name], "properties": {key.name: {"const": true}}, "anyOf": excluded})
}

fn value(key: &KeySpec) -> Value {
    let about = key.about;
    let boolean = json!({"type": "boolean"});
    match key.shape {
        Shape::Version => described(about, json!({"const": 1})),
        Shape::Flag => described(about, boolean),
        Shape::Count => described(about, json!({"type": "integer", "minimum": 1})),
        Shape::Number => described(about, json!({"type": "number"})),
        Shape::True => described(about, json!({"const": true})),
        Shape::Text => text(about),
        Shape::Texts => described(about, list_of(text(""))),
        Shape::Match => described(about, one_or_more(match_table())),
        Shape::Word(word) => described(about, json!({"const": word})),
        Shape::Choice(words) => described(about, json!({"enum": words})),
        Shape::FlagOrChoices(words) => described(about, json!({"anyOf": [boolean, list_of(json!({"enum": words}))]})),
        Shape::Names => names(about),
        Shape::NameOrNames => json!({"anyOf": [text(about), names(about)]}),
        Shape::TwoNames => {
            let mut pair = names(about);
            pair["minItems"] = json!(2);
            pair["maxItems"] = json!(2);
            pair["uniqueItems"] = json!(true);
            pair
        }
        // Business days only count to a deadline, so nothing repeats by them.
        Shape::Duration(_) if key.name == "every" => {
            let mut interval = duration(about);
            interval["not"] = json!({"pattern": "bd"});
            interval
        }
        Shape::Duration(_) => duration(about),
        Shape::Moment => described(about, json!({"not": {"type": ["boolean", "number", "array"]}})),
        Shape::Dates => described(about, json!({"type": "array"})),
        Shape::RuleNames => described(about, list_of(json!({"enum": Vec::from_iter(Rule::names())}))),
        Shape::RuleSwitches => {
            let switch = json!({"enum": ["on", "off"]});
            let mut switches =
                closed_object(about, Rule::ALL.iter().map(|&rule| (rule.name(), rule_switch(rule))).collect());
            switches["patternProperties"] = json!({"^promise\\.": switch, "^promise$": map_of(switch.clone())});
            switches
        }
        Shape::Hierarchies => described(about, map_of(map_of(names("The term's parents.")))),
        Shape::Table(keys) => table(about, keys),
        Shape::FlagOrTable(keys) => described(about, json!({"anyOf": [boolean, table(about, keys)]})),
        Shape::TrueOrTable(keys) => json!({"anyOf": [{"const": true}, table(about, keys)]}),
        Shape::DurationOrTable(_, keys) => described(about, json!({"anyOf": [duration(about), table(about, keys)]})),
        Shape::ListOfTables(keys) => list_of(table(about, keys)),
        Shape::NamedTables(keys) if key.is_required => {
            json!({"type": "object", "minProperties": 1, "additionalProperties": table(about, keys)})
        }
        Shape::NamedTables(keys) => map_of(table(about, keys)),
        Shape::OneOf(forms) => {
            let forms: Value = forms.iter().map(|form| table(form.about, form.keys)).collect();
            described(about, json!({"anyOf": forms}))
        }
    }
}

fn match_table() -> Value {
    let values = one_or_more(json!({"type": ["string", "number", "boolean"], "minLength": 1}));
    let tests = json!({
        "not": described("The value is none of these.", values.clone()),
        "above": described("It is a greater number.", json!({"type": "number"})),
        "below": described("It is a smaller number.", json!({"type": "number"})),
        "equals": text("It is a value of this field of the trigger."),
        "differs": text("It is no value of this field of the trigger."),
        "present": described("Whether the field is there.", json!({"type": "boolean"})),
    });
    json!({
        "type": "object",
        "required": ["event"],
        "properties": {"event": one_or_more(text("A built-in event, or one of your own."))},
        "additionalProperties": {"anyOf": [values, closed_object("", tests)]},
    })
}

fn one_or_more(item: Value) -> Value {
    json!({"anyOf": [item, {"type": "array", "minItems": 1, "items": item}]})
}

fn described(about: &str, mut schema: Value) -> Value {
    if let Value::Object(members) = &mut schema
        && !about.is_empty()
    {
        members.shift_insert(0, "description".to_owned(), json!(about));
    }
    schema
}

fn closed_object(about: &str, properties: Value) -> Value {
    described(about, json!({"type": "object", "properties": properties, "additionalProperties": false}))
}

fn list_of(item: Value) -> Value {
    json!({"type": "array", "items": item})
}

fn map_of(member: Value) -> Value {
    json!({"type": "object", "additionalProperties": member})
}

fn text(about: &str) -> Value {
    described(about, json!({"type": "string", "minLength": 1}))
}

fn names(about: &str) -> Value {
    described(about, list_of(text("A dotted name, which covers those below it, or *.")))
}

fn duration(about: &str) -> Value {
    let pattern = "^\\s*\\+?([0-9].*[a-zµ]|[Pp].*[A-Za-z])\\s*$";
    described(about, json!({"type": "string", "pattern": pattern, "examples": ["30d", "1mo", "24h"]}))
}

fn rule_switch(rule: Rule) -> Value {
    if rule.is_always_on() { json!({"enum": ["on"]}) } else { json!({"enum": ["on", "off"]}) }
}
