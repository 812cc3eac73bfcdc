//! The manual's rules, applied to everything again and again until nothing changes.

use std::collections::{BTreeMap, BTreeSet};

use crate::world::{ROOTS, Statement, Term, World};

/// The size of the smallest derivation of each term.
pub type Sizes = BTreeMap<Term, u64>;

fn settle(mut sizes: Sizes, consequences: impl Fn(&Sizes) -> Vec<(Term, u64)>) -> Sizes {
    loop {
        let before = sizes.clone();
        for (term, size) in consequences(&before) {
            sizes.entry(term).and_modify(|best| *best = size.min(*best)).or_insert(size);
        }
        if sizes == before {
            return sizes;
        }
    }
}

fn build_all(has: &Sizes, terms: &[Term]) -> Option<u64> {
    let build = |term: &Term| {
        let made = (!term.1.is_empty()).then(|| build_all(has, &term.1)).flatten();
        has.get(term).copied().into_iter().chain(made.map(|size| size + 1)).min()
    };
    terms.iter().map(build).sum()
}

/// Unlike a key, a name in a `can compute` must be had.
fn compute(world: &World, has: &Sizes, written: &Term) -> Option<u64> {
    let arguments = written.1.iter().map(|argument| compute(world, has, argument));
    let made = arguments.sum::<Option<u64>>().filter(|_| !written.1.is_empty());
    has.get(&world.expand(written)).copied().into_iter().chain(made.map(|size| size + 1)).min()
}

fn opened(has: &Sizes, containers: &Sizes) -> Vec<(Term, u64)> {
    let mut found = Vec::new();
    for (container, size) in containers {
        for (content, keys) in container.openings() {
            found.extend(build_all(has, &keys).map(|keys| (content, size + keys + 1)));
        }
    }
    found
}

pub fn has(world: &World, entity: &str) -> Sizes {
    let gifts = world.statements.iter().flat_map(|statement| world.gifts(statement, entity));
    derive(world, entity, gifts.map(|(_, term)| (term, 1)).collect())
}

fn derive(world: &World, entity: &str, given: Sizes) -> Sizes {
    settle(given, |has| {
        let mut found = opened(has, has);
        for statement in &world.statements {
            if let Statement::CanCompute(actor, name) = statement
                && world.includes(entity, actor)
            {
                found.extend(compute(world, has, &world.definitions[name]).map(|size| (world.value(name), size)));
            }
        }
        found
    })
}

/// What comes out of `container`, and the steps beyond having it.
pub fn contents(has: &Sizes, container: &Term) -> Sizes {
    settle(Sizes::from([(container.clone(), 0)]), |inside| opened(has, inside))
}

/// The key behind a signature or a public key, and the steps to verify with it, if that joins records.
pub fn signer(world: &World, has: &Sizes, term: &Term, any_signer: bool) -> Option<(Term, u64)> {
    let (("sign", [_, key]) | ("pub", [key])) = (term.0.as_str(), &term.1[..]) else { return None };
    let is_subjects = |it: &Statement| matches!(it, Statement::Owns(owner, name) if world.outermost(owner) == "user" && *name == key.0);
    let counts = any_signer || world.statements.iter().any(is_subjects);
    let is_signing = has.keys().any(|it| it.0 == "sign" && it.1[1] == *key);
    let public = has.get(&Term("pub".to_owned(), vec![key.clone()]));
    let size = public.into_iter().chain(has.get(key)).min()?;
    (counts && is_signing && has.contains_key(term)).then(|| (key.clone(), *size))
}

/// Everything that `start` is linked to.
pub fn links(world: &World, has: &Sizes, start: &Term, any_field: bool, any_signer: bool) -> Sizes {
    let signer = |term| signer(world, has, term, any_field || any_signer);
    let mut hops = Vec::new();
    for (one, (key, size)) in has.keys().filter_map(|term| Some((term, signer(term)?))) {
        let others = has.keys().filter(|other| signer(other).is_some_and(|(other, _)| other == key));
        hops.extend(others.map(|other| (one.clone(), other.clone(), size + 1)));
    }
    for (record, size) in has {
        let inside = contents(has, record);
        for (a, to_a) in &inside {
            hops.extend(inside.iter().map(|(b, to_b)| (a.clone(), b.clone(), size + to_a + to_b + 1)));
        }
    }
    let mut rebuilt: Vec<_> = has.keys().collect();
    while let Some(term) = rebuilt.pop() {
        let Some(size) = build_all(has, &term.1) else { continue };
        for part in term.1.iter().filter(|part| world.is_identifying(part)) {
            hops.extend([(term.clone(), part.clone(), size + 1), (part.clone(), term.clone(), size + 1)]);
            rebuilt.push(part);
        }
    }
    hops.retain(|(from, ..)| {
        any_field || from == start || world.is_identifying(from) || self::signer(world, has, from, any_signer).is_some()
    });
    settle(has.get(start).map(|_| (start.clone(), 0)).into_iter().collect(), |linked| {
        hops.iter().filter_map(|(from, to, size)| Some((to.clone(), linked.get(from)? + size))).collect()
    })
}

/// Each outermost entity and name that `unrealisable` should report.
pub fn unrealisable(world: &World) -> BTreeSet<(String, String)> {
    let mut given = BTreeMap::from(ROOTS.map(|root| (root, Sizes::new())));
    loop {
        let has = BTreeMap::from(ROOTS.map(|root| (root, derive(world, root, given[root].clone()))));
        let (before, mut lacking) = (given.clone(), BTreeSet::new());
        for statement in &world.statements {
            let (actor, mut needs) = match statement {
                Statement::Computes(actor, name) => (*actor, world.definitions[name].leaves()),
                Statement::Uses(actor, name) | Statement::Transfer { from: actor, name, .. } => (*actor, vec![&**name]),
                _ => ("sp", vec![]),
            };
            let whole = world.outermost(actor);
            needs.retain(|name| !has[whole].contains_key(&world.value(name)));
            lacking.extend(needs.iter().map(|name| (whole.to_owned(), name.to_string())));
            for (root, given) in given.iter_mut().filter(|_| needs.is_empty()) {
                given.extend(world.gifts(statement, root).into_iter().map(|(_, term)| (term, 1)));
            }
        }
        if given == before {
            return lacking;
        }
    }
}
