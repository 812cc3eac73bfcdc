//! Logs in which a few people's data keeps colliding, and a policy that has something to say of all of it.

use fastrand::Rng;
use probity_model::{Field, Kind};
use serde_json::{Value, json};

/// One of them is covered by a name in the policy. None can occur by chance in hex or base64.
pub const PEOPLE: [&str; 3] = ["ann_a", "bob_b", "staff.cy_c"];

pub const POLICY: &str = r#"
version = 1
timezone = "Asia/Tokyo"
[policy.p]
types = ["mail", "card"]
declare = ["collect"]
use = { purposes = ["billing"], by = ["crm", "staff", "psp"], contexts = ["eu"], consent = true }
store = { places = ["main", "backup"], review = { every = "2d", within = "1d" } }
forward = { to = ["psp", "staff"], consent = true }
requests = { within = "1d", extension = "1d" }
delete = { retention = "2d", after_unregister = "1d", keep = { places = ["backup"] } }
obligation = [
  { id = "gone", when = { on = "delete" }, within = "2d", do = { event = "notify" }, liability = "performance" },
  { id = "alarm", when = { on = "break_glass" }, within = "1d", do = { event = "notify" } },
  { id = "shared", when = { on = "forward", to = ["staff"] }, within = "1d", do = { event = "done", name = "log" } },
]
[break_glass.fire]
window = "1d"
contexts = ["eu"]
"#;

/// The same, with the life cycle's keys.
pub fn lived_policy() -> String {
    let more = r#"derive = { into = ["mail"], min_group = 3 }
obligation = [
  { id = "moved", when = { on = "update", contexts = ["eu"] }, each = "recipient", within = "1d", do = { event = "notify" } },"#;
    POLICY
        .replace("obligation = [", more)
        .replace(r#"["eu"], consent = true"#, r#"["eu"], consent = { opt_out = true, grace = "3h", lasts = "1d" }"#)
        .replace("extension =", r#"pause = "1d", extension ="#)
        .replace(
            r#"keep = { places"#,
            r#"after_inactivity = "9h", not_before = "5h", by = ["crm"], keep = { for = "1d", places"#,
        )
}

fn value(rng: &mut Rng, field: Field) -> &'static str {
    let choices: &[&str] = match field {
        Field::Subject | Field::Origin | Field::Via => &PEOPLE,
        Field::Type => &["mail", "mail.work", "card"],
        Field::Ref | Field::ToRef => &["db/1", "db/2", "db/3", "home/bob_b"],
        Field::To | Field::By => &["psp", "crm", "ann_a", "bob_b", "bob_b.phone", "staff", "staff.cy_c"],
        Field::Place => &["main", "backup", "main.ann_a", "laptop"],
        Field::Purpose => &["billing", "ads"],
        Field::Context => &["eu", "us"],
        Field::Id => &["id/1", "id/2", "id/bob_b"],
        Field::For => &["id/1", "id/2", "id/bob_b", "gone"],
        Field::Reason | Field::Doubt => &["routine", "routine, for ann_a", "routine, for bob_b"],
        Field::Policy => &["p"],
        Field::Kind => &["fire"],
        Field::Name => &["log"],
        Field::From => &["db/1", "db/2", "home/bob_b", "mail", "card"],
        Field::Since | Field::Until => &["2025-12-01", "2026-01-01T00:00:00Z", "2026-01-04"],
        _ => Kind::Delivery.choices(field).unwrap_or(&["consent"]),
    };
    choices[rng.usize(..choices.len())]
}

fn event(rng: &mut Rng, hour: usize, is_lived: bool) -> Value {
    use Kind::*;
    let common =
        [Collect, Collect, Collect, Copy, Copy, Use, Use, Forward, Forward, Notify, BreakGlass, Consent, Context];
    let lived = [Derive, Derive, Present, Present, Delete, Anonymize, DeleteRequest, Update];
    let kinds = match rng.u8(..3) {
        0 => Kind::ALL,
        1 if is_lived => &lived,
        _ => &common,
    };
    let kind = kinds[rng.usize(..kinds.len())];
    let offset = if rng.u8(..9) > 0 { "" } else { "Z" };
    let mut event =
        json!({"time": format!("2026-01-{:02}T{:02}:00:00{offset}", 1 + hour / 24, hour % 24), "event": kind.name()});
    let shape = kind.shape();
    let has_ref = shape.required.contains(Field::Ref) || shape.known.contains(Field::Ref) && rng.u8(..4) > 0;
    for field in shape.known.iter() {
        let is_stated = match field {
            _ if shape.required.contains(field) => true,
            // An extract is refused if an inventory has a ref that several people have used.
            Field::Ref => has_ref && (is_lived || kind != Present),
            Field::FromPlace => false,
            // A doubt about several people is reported under whichever name sorts first.
            Field::Doubt => kind != BreakGlass && rng.u8(..20) == 0,
            Field::Subject | Field::Type if shape.known.contains(Field::Ref) => !has_ref || rng.u8(..5) == 0,
            _ => rng.bool(),
        };
        if is_stated {
            let is_list = shape.lists.contains(field) && rng.u8(..3) == 0;
            event[field.name()] =
                if is_list { json!([value(rng, field), value(rng, field)]) } else { json!(value(rng, field)) };
        }
    }
    if rng.u8(..8) == 0 {
        event["note"] = json!(value(rng, Field::Reason));
    }
    if is_lived {
        make_lived(rng, kind, &mut event);
    }
    event
}

/// Gives each subject refs of their own, and makes some events act on a whole place.
fn make_lived(rng: &mut Rng, kind: Kind, event: &mut Value) {
    if kind.needs_on_whole_place().is_some() && rng.u8(..3) == 0 {
        (event["subject"], event["ref"], event["to_ref"]) = (json!("*"), Value::Null, Value::Null);
        (event["place"], event["from_place"]) = (json!(value(rng, Field::Place)), json!(value(rng, Field::Place)));
        if let Some(to) = event.get_mut("to") {
            *to = to.to_string().replace("staff.cy_c", "staff").parse().unwrap();
        }
        return;
    }
    if kind.shape().known.contains(Field::Ref) && event.get("subject").is_none() {
        (event["subject"], event["type"]) = (json!(value(rng, Field::Subject)), json!(value(rng, Field::Type)));
    }
    let owner = PEOPLE.iter().position(|name| event["subject"] == *name).unwrap_or(0);
    for key in ["ref", "to_ref", "from"] {
        if let Some(refs) = event.get_mut(key) {
            *refs = refs.to_string().replace('/', &format!("/{owner}/")).parse().unwrap();
        }
    }
}

/// Times tie and step back, and some events come again: unchanged, or changed only in what must be hidden.
pub fn log(seed: u64, is_lived: bool) -> String {
    let (mut rng, mut lines) = (Rng::with_seed(seed), String::new());
    for step in 0..200 {
        let mut event = event(&mut rng, step / 3 * 2, is_lived);
        lines += &format!("{event}\n");
        while rng.u8(..8) == 0 {
            event["reason"] = json!(value(&mut rng, Field::Reason));
            lines += &format!("{event}\n");
        }
    }
    lines
}
