//! On random designs, the engine finds what the naive model does, with proofs that hold and are the shortest.

use std::collections::{BTreeMap, BTreeSet};

use probity_design::{Flaw, census, why};
use probity_model::Rule;

use crate::drafts::{assess, design};
use crate::generate::{PERSONAL, world};
use crate::naive;
use crate::replay::{Checker, Claim};
use crate::world::{PARTS, ROOTS, Statement, Term, World};

fn worlds() -> impl Iterator<Item = World> {
    (0..std::env::var("PROBITY_SEEDS").map_or(150, |count| count.parse().unwrap())).map(world)
}

fn flaws(world: &World, policy: &str, rule: Rule) -> Vec<Flaw> {
    let policy = format!("[policy.p]\ntypes = {PERSONAL:?}\n{policy}");
    assess(&policy, &world.text()).unwrap().flaws.into_iter().filter(|flaw| flaw.rule == rule).collect()
}

fn found(flaws: &[Flaw]) -> BTreeSet<(String, String)> {
    flaws.iter().map(|flaw| (flaw.entity.clone().unwrap(), flaw.data_type.clone())).collect()
}

#[test]
fn each_entity_has_what_the_fixpoint_gives_by_a_shortest_proof() {
    let mut rules = BTreeSet::new();
    for world in worlds() {
        let text = world.text();
        let design = design(&text).unwrap();
        for entity in ROOTS.into_iter().chain(PARTS) {
            let (has, checker) = (naive::has(&world, entity), Checker { world: &world, entity, any_field: false });
            for row in census(&design, None, None, Some(entity)).unwrap().rows {
                let (term, proof) = (world.value(&row.data_type), why(&design, &row.data_type, entity).unwrap());
                let expected = has.get(&term).map(|&size| Ok((Claim::Has(term.clone()), size)));
                assert_eq!(row.holders.len(), usize::from(expected.is_some()), "{entity} {term}\n{text}");
                assert_eq!((!proof.is_empty()).then(|| checker.replay(&proof)), expected, "{proof:#?}\n{text}");
                rules.extend(proof.into_iter().map(|step| step.rule));
            }
        }
    }
    for rule in ["H1", "H2", "H3", "H4", "H5", "H6", "H7", "H8", "H9", "H8 and H15", "key", "eavesdropping", "sender"] {
        assert!(rules.contains(rule), "no proof used {rule}");
    }
}

#[test]
fn every_leak_is_reported_and_nothing_else() {
    for world in worlds() {
        let (flaws, mut expected) = (flaws(&world, "holders = ['lab']", Rule::Privacy), BTreeSet::new());
        for entity in ["sp", "eve"] {
            let has = naive::has(&world, entity);
            let leaked = PERSONAL.into_iter().filter(|name| has.contains_key(&Term::name(name)));
            expected.extend(leaked.map(|name| (entity.to_owned(), name.to_owned())));
        }
        assert_eq!(found(&flaws), expected, "{}", world.text());
        for Flaw { entity, data_type, proof, .. } in &flaws {
            let checker = Checker { world: &world, entity: entity.as_ref().unwrap(), any_field: false };
            assert_eq!(checker.replay(proof).unwrap().0, Claim::Has(Term::name(data_type)));
        }
    }
}

#[test]
fn every_link_is_reported_with_a_shortest_proof() {
    let mut seen = BTreeMap::<String, usize>::new();
    for (seed, world) in worlds().enumerate() {
        let (any_field, second) = (seed % 3 == 0, ["place", "email"][seed % 2]);
        let (start, end, entities) = (Term::name("name"), Term::name(second), ["sp", "app", "lab", "eve", "user"]);
        let pair =
            |it| format!("[[unlinkable]]\nentity = '{it}'\ntypes = ['name', '{second}']\nany_field = {any_field}\n");
        let flaws = flaws(&world, &entities.map(pair).concat(), Rule::Linkage);
        for entity in entities {
            let has = naive::has(&world, entity);
            let size = [false, true]
                .into_iter()
                .find_map(|any_signer| naive::links(&world, &has, &start, any_field, any_signer).remove(&end));
            let expected = size.map(|size| Ok((Claim::Links(start.clone(), end.clone()), size)));
            let proof = flaws.iter().find(|flaw| flaw.entity.as_deref() == Some(entity)).map(|flaw| &flaw.proof);
            let checker = Checker { world: &world, entity, any_field };
            assert_eq!(proof.map(|proof| checker.replay(proof)), expected, "{entity} {proof:#?}\n{}", world.text());
            let is_apart = proof.is_none() && has.contains_key(&start) && has.contains_key(&end);
            let kinds = proof.into_iter().flatten().map(|step| step.rule.as_str()).chain(is_apart.then_some("apart"));
            for kind in kinds {
                *seen.entry(kind.to_owned()).or_default() += 1;
            }
        }
    }
    assert!(
        ["record", "join", "rebuild", "signature", "apart"].iter().all(|&kind| seen.get(kind) > Some(&2)),
        "{seen:?}"
    );
}

#[test]
fn hidden_storage_is_whatever_the_controller_can_open() {
    let mut count = 0;
    for world in worlds() {
        let (has, mut expected) = (naive::has(&world, "sp"), BTreeSet::new());
        let is_place = |entity| {
            world
                .statements
                .iter()
                .any(|it| matches!(it, Statement::Transfer { verb: "stores", to, .. } if *to == entity))
        };
        for statement in &world.statements {
            let &Statement::Transfer { verb, from, to, ref name, .. } = statement else { continue };
            let is_client_side = world.outermost(to) == "user" && (verb != "stores" || world.outermost(from) == "user");
            let stored = world.value(name);
            if let Some(had) = has.get(&stored).filter(|_| is_place(to) && !is_client_side) {
                let inside = naive::contents(&has, &stored);
                let readable = PERSONAL.iter().filter_map(|it| Some((it, inside.get(&Term::name(it))?)));
                expected
                    .extend(readable.map(|(data_type, size)| (name.clone(), data_type.to_string(), had + size + 1)));
            }
        }
        let proved = |flaw: &Flaw| {
            let (claim, size) = Checker { world: &world, entity: "sp", any_field: false }.replay(&flaw.proof).unwrap();
            assert!(matches!(claim, Claim::Reads(term, _) if term.0 == flaw.data_type));
            let statement = &world.statements[flaw.line.as_ref().unwrap().number as usize - 1];
            let Statement::Transfer { name, .. } = statement else { panic!("{flaw:?}") };
            (name.clone(), flaw.data_type.clone(), size)
        };
        let flaws = flaws(&world, "store = { hidden = true }", Rule::HiddenStorage);
        assert_eq!(BTreeSet::from_iter(flaws.iter().map(proved)), expected, "{}", world.text());
        count += flaws.len();
    }
    assert!(count > 20);
}

#[test]
fn unrealisable_is_what_a_run_of_the_design_never_reaches() {
    let mut counts = BTreeSet::new();
    for world in worlds() {
        let expected = naive::unrealisable(&world);
        assert_eq!(found(&flaws(&world, "", Rule::Unrealisable)), expected, "{}", world.text());
        counts.insert(expected.len());
    }
    assert!(counts.len() > 5);
}

#[test]
fn the_checker_refuses_a_proof_with_a_premise_or_a_claim_changed() {
    let mut refused = 0;
    for world in worlds().take(40) {
        for Flaw { entity, proof, .. } in flaws(&world, "holders = []", Rule::Privacy) {
            let checker = Checker { world: &world, entity: entity.as_ref().unwrap(), any_field: false };
            for at in 0..proof.len() {
                let (mut reworded, mut unfounded) = (proof.clone(), proof.clone());
                reworded[at].claim = format!("{} has nothing", checker.entity);
                if unfounded[at].premises.pop().is_none() {
                    unfounded[at].line = None;
                }
                assert!(checker.replay(&reworded).is_err() && checker.replay(&unfounded).is_err(), "{proof:#?}");
                refused += 1;
            }
        }
    }
    assert!(refused > 100);
}
