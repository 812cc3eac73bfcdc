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
        _ => Kind::Delivery.choices(field).unwrap_or(&["consent"]),
    };
    choices[rng.usize(..choices.len())]
}

fn event(rng: &mut Rng, hour: usize) -> Value {
    use Kind::*;
    let common =
        [Collect, Collect, Collect, Copy, Copy, Use, Use, Forward, Forward, Notify, BreakGlass, Consent, Context];
    let kinds = if rng.u8(..3) > 0 { &common } else { Kind::ALL };
    let kind = kinds[rng.usize(..kinds.len())];
    let offset = if rng.u8(..9) > 0 { "" } else { "Z" };
    let mut event =
        json!({"time": format!("2026-01-{:02}T{:02}:00:00{offset}", 1 + hour / 24, hour % 24), "event": kind.name()});
    let shape = kind.shape();
    let has_ref = shape.required.contains(Field::Ref) || shape.known.contains(Field::Ref) && rng.u8(..4) > 0;
    for field in shape.known.iter() {
        let is_stated = match field {
            _ if shape.required.contains(field) => true,
            Field::Ref => has_ref,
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
    event
}

/// Times tie and step back, and some events come again: unchanged, or changed only in what must be hidden.
pub fn log(seed: u64) -> String {
    let (mut rng, mut lines) = (Rng::with_seed(seed), String::new());
    for step in 0..200 {
        let mut event = event(&mut rng, step / 3 * 2);
        lines += &format!("{event}\n");
        while rng.u8(..8) == 0 {
            event["reason"] = json!(value(&mut rng, Field::Reason));
            lines += &format!("{event}\n");
        }
    }
    lines
}
