//! Seeded random designs, in which most data is sealed and few have the keys.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::world::{Entity, PARTS, ROOTS, Statement, Term, World};

pub const PERSONAL: [&str; 4] = ["name", "place", "email", "ip"];
const KEYS: [&str; 3] = ["k1", "k2", "k3"];

pub fn world(seed: u64) -> World {
    let mut rng = Rng::with_seed(seed);
    let names = PERSONAL.iter().chain(&KEYS).map(|name| name.to_string()).collect();
    let mut world = World { definitions: BTreeMap::new(), names, statements: Vec::new() };
    world.statements.extend([
        Statement::Includes("sp", "app"),
        Statement::Includes(rng.choice(["sp", "app"]).unwrap(), "db"),
        Statement::Includes(rng.choice(["user", "lab", "sp"]).unwrap(), "kiosk"),
        Statement::Identifier("email".to_owned()),
    ]);
    if rng.bool() {
        world.statements.push(Statement::Identifier("ip".to_owned()));
    }
    if rng.u8(..4) == 0 {
        world.statements.push(Statement::Includes("eve", rng.choice(["db", "lab"]).unwrap()));
    }
    world.statements.extend(PERSONAL.map(|name| Statement::Owns("user", name.to_owned())));
    world.statements.extend(KEYS.map(|name| Statement::Owns(entity(&mut rng), name.to_owned())));
    for _ in 0..rng.usize(4..14) {
        for definition in definitions(&mut rng, &world.names) {
            let name = format!("d{}", world.names.len());
            world.definitions.insert(name.clone(), definition);
            world
                .statements
                .push(Statement::Computes(if rng.u8(..9) == 0 { entity(&mut rng) } else { "user" }, name.clone()));
            if rng.u8(..3) == 0 {
                world.statements.push(Statement::CanCompute(entity(&mut rng), name.clone()));
            }
            world.names.push(name);
        }
    }
    for _ in 0..rng.usize(4..20) {
        let first = if rng.u8(..6) == 0 { 0 } else { PERSONAL.len() };
        let name = rng.choice(&world.names[first..]).unwrap().clone();
        let (from, to) = (if rng.bool() { "user" } else { entity(&mut rng) }, entity(&mut rng));
        world.statements.push(
            match rng.choice(["receives", "receives", "collects", "stores", "forwards", "uses"]).unwrap() {
                "uses" => Statement::Uses(to, name),
                verb => Statement::Transfer { verb, from, to, name, is_private: rng.bool() },
            },
        );
    }
    rng.shuffle(&mut world.statements);
    world
}

fn entity(rng: &mut Rng) -> Entity {
    rng.choice([&ROOTS[..3], &PARTS].concat()).unwrap()
}

/// A term, and any that opening it may need.
fn definitions(rng: &mut Rng, names: &[String]) -> Vec<Term> {
    let [a, b, c] = [(); 3].map(|()| rng.choice(names).unwrap());
    let (field, key) = (rng.choice(PERSONAL).unwrap(), rng.choice(KEYS).unwrap());
    let texts = match rng.u8(..16) {
        0 => vec![format!("enc({a}, {key})")],
        1 => vec![format!("enc({a}, {b})")],
        2 => vec![format!("enc({a}, kdf({key}, {b}))")],
        3 => vec![format!("aenc({a}, pub({key}))")],
        4 => vec![format!("sign({a}, {key})"), format!("sign({field}, {key})"), format!("pub({key})")],
        5 => vec![format!("mask({a}, {key})")],
        6 => vec![format!("wrap({a}, {key})"), format!("token({key})")],
        7 => vec![format!("left({a})"), format!("right({a})")],
        8 => vec![format!("hash({a})")],
        9 => vec![format!("score(hash({a}), {b})")],
        10 => vec![format!("record({field}, hash(email))")],
        11 => vec![format!("record({field}, mac(email, {key}))")],
        12 => vec![format!("record({a}, {b}, {c})")],
        13 => vec![format!("record({field}, {})", rng.choice(["email", "ip"]).unwrap())],
        _ => vec![format!("record({field}, {a})")],
    };
    texts.iter().map(|text| Term::parse(text)).collect()
}
