//! The schemas accept and refuse what probity itself does.

use probity_model::policy::keys::{Example, examples};
use probity_model::{Batch, Field, Kind, PolicyFile};
use serde_json::{Value, json};

use crate::docs::blocks;
use crate::sandbox::Sandbox;

fn validator(of: &str) -> impl Fn(&Value) -> bool {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("schema.json", Sandbox::new().run(&format!("schema {of}")).json()).unwrap();
    let index = compiler.compile("schema.json", &mut schemas).unwrap();
    move |value| schemas.validate(value, index).is_ok()
}

/// The JSON pointer of each value in a table, at any depth.
fn pointers(value: &Value, prefix: &str) -> Vec<String> {
    let entries = value.as_object().into_iter().flatten();
    entries
        .flat_map(|(key, inner)| {
            [vec![format!("{prefix}/{key}")], pointers(inner, &format!("{prefix}/{key}"))].concat()
        })
        .collect()
}

#[test]
fn the_policy_schema_agrees_with_the_reader() {
    let is_valid = validator("policy");
    let mut every_key =
        serde_json::to_value(blocks("docs/policy.md", "toml")[0].parse::<toml::Table>().unwrap()).unwrap();
    every_key["holidays"] = json!(["2026-12-25"]);
    let is_read = |policy: &Value| PolicyFile::parse("p", &toml::to_string(policy).unwrap()).is_ok();
    assert!(is_valid(&every_key) && is_read(&every_key));
    let obligations = blocks("docs/obligations.md", "toml")[0].parse::<toml::Table>().unwrap();
    assert!(is_valid(&serde_json::to_value(obligations).unwrap()));
    for pointer in pointers(&every_key, "") {
        for value in [json!(true), json!(false), json!(7), json!({"unheard_of": 1}), json!({})] {
            let mut changed = every_key.clone();
            *changed.pointer_mut(&pointer).unwrap() = value.clone();
            assert_eq!(is_valid(&changed), is_read(&changed), "{pointer} = {value}");
        }
    }
}

#[test]
fn the_policy_schema_agrees_with_the_reader_on_every_declared_key() {
    let is_valid = validator("policy");
    let as_json = |source: &str| serde_json::to_value(source.parse::<toml::Table>().unwrap()).unwrap();
    for Example { path, with, without } in examples() {
        assert!(is_valid(&as_json(&with)) && is_valid(&as_json(&without)), "{path}");
        let (line, _) = with.lines().zip(without.lines()).find(|(one, other)| one != other).unwrap();
        let (key, _) = line.split_once(" = ").unwrap();
        for value in ["true", "false", "7", "''"] {
            let changed = with.replace(line, &format!("{key} = {value}"));
            let is_read = PolicyFile::parse("p", &changed).is_ok();
            // Editors differ in how they show a date to a schema, so it takes any text for one.
            let is_empty_date = value == "''" && line.parse::<toml::Table>().unwrap()[key].is_datetime();
            assert_eq!(is_valid(&as_json(&changed)), is_read || is_empty_date, "{path} = {value}");
        }
    }
}

#[test]
fn the_policy_schema_takes_business_days_only_for_a_deadline() {
    let is_valid = validator("policy");
    let review = |every, within| json!({"version": 1, "policy": {"p": {"store": {"review": {"every": every, "within": within}}}}});
    assert!(is_valid(&review("1y", "10bd")) && !is_valid(&review("10bd", "1d")));
}

#[test]
fn the_event_schema_agrees_with_the_reader() {
    let (is_valid, mut rng, mut accepted) = (validator("event"), fastrand::Rng::with_seed(1), 0);
    let policy = probity_model::PolicyFile::parse("policy", crate::sandbox::ANY_TYPE).unwrap();
    let odd_values = [json!(null), json!([]), json!(["use", "store"]), json!(7), json!(""), json!({}), json!("x")];
    for _ in 0..4000 {
        let kind = rng.choice(Kind::ALL).unwrap();
        let mut event = json!({"time": "2026-01-01T00:00:00Z", "event": kind.name()});
        for field in Field::ALL {
            match rng.u8(..20) {
                0 => event[field.name()] = rng.choice(&odd_values).unwrap().clone(),
                1..14 => event[field.name()] = json!(kind.choices(*field).map_or("name", |choices| choices[0])),
                _ => {}
            }
        }
        let read = probity_input::parse_line(event.to_string().as_bytes(), 0, 1, &policy, &mut Batch::default());
        // A schema cannot compare `to` with `subject`, which decides whether a forward needs a type.
        if *kind != Kind::Forward || read.is_ok() {
            assert_eq!(is_valid(&event), read.is_ok(), "{event}: {read:?}");
        }
        accepted += usize::from(read.is_ok());
    }
    assert!((1000..3000).contains(&accepted));
}
