//! `linkage`: an `unlinkable` pair is linkable.

use foldhash::{HashMap, HashSet};
use probity_model::policy::Unlinkable;
use probity_model::{Diagnostic, Rule, RuleDoc, Verdict};

use super::case::Case;
use super::flaws::{Flag, Flaws};
use crate::deduction::{Joins, Knowledge, Links};
use crate::ids::{IndexMap, TypeId};
use crate::manual_entry::Entry;
use crate::spelling::hint;

pub const MANUAL: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::Linkage,
        summary: "In a design, what must stay apart cannot be joined",
        checks: "The entity of an `[[unlinkable]]` table cannot bring its two types out of one record, or out of records \
            joined by a chain of shared identifiers. A term built on an identifier joins its equals, and joins the \
            identifier if the entity can rebuild it. Signatures under one key join each other and its public key, \
            for whoever has that; this is only for review if the key is neither the subject's nor an identifier. The \
            entity may be a `coalition`.",
        why: "Data with no name on it is still personal if a join puts the name back.",
        policy: "[policy.trips]\ntypes = [\"name\", \"location\"]\n\n[[unlinkable]]\nentity = \"maps\"\n\
            types = [\"name\", \"location\"]",
        log: "",
        papers: "",
        gdpr: "Art. 4(5), Recital 26",
    },
    design: "controller maps
subject user
identifier email
user owns name, email, location
user computes account = record(name, email)
user computes trip = record(hash(email), location)
maps receives account, trip from user",
};

const ADVICE: &str = "Take a shared identifier out of one of the records, or replace it with a keyed pseudonym.";

const SHARED_KEY: &str = "Sign the two with different keys, or make sure that this key is not one person's alone.";

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) -> Result<(), Diagnostic> {
    let (names, kinds) = (&case.design.entities.names, kinds(case));
    let mut by_entity = IndexMap::<_, Vec<_>>::default();
    for pair @ Unlinkable { entity, types: [first, second], .. } in &case.file.unlinkable {
        let id = names.find(entity).ok_or_else(|| {
            let error =
                case.policy_error(&pair.entity_clause, entity, format!("the design has no entity \"{entity}\""));
            error.help(hint(entity, names.words(), "name an entity that the design declares"))
        })?;
        // With no such type, a misspelt pair would pass.
        let kind = |name: &String| {
            kinds.get(name.as_str()).filter(|types| !types.is_empty()).ok_or_else(|| {
                let error = case.policy_error(&pair.clause, name, format!("the design has no type \"{name}\""));
                error.help(hint(name, case.design.types.words(), "name a type that the design has"))
            })
        };
        by_entity.entry(id).or_default().push((pair, [kind(first)?, kind(second)?]));
    }
    for (entity, pairs) in by_entity {
        let links = Links::new(Knowledge::of(&case.grants, entity));
        for (Unlinkable { entity, types: [first, second], any_field, clause, .. }, kinds) in pairs {
            let kinds = kinds.map(|types| move |term| case.design.types_of(term).any(|it| types.contains(&it)));
            let joins = Joins { any_field: *any_field, any_signer: false };
            let flag = if let Some(proof) = links.prove(kinds, joins) {
                let message = format!("{entity} can link {first} to {second}, which {clause} forbids");
                Flag::violation(Rule::Linkage, clause, message, ADVICE).proved(proof)
            } else if links.has_doubtful_signers()
                && let Some(proof) = links.prove(kinds, Joins { any_signer: true, ..joins })
            {
                let message =
                    format!("{entity} can link {first} to {second}, unless the signing key serves many people");
                Flag::new(Rule::Linkage, Verdict::Review, message, SHARED_KEY).against(clause).proved(proof)
            } else {
                continue;
            };
            flaws.add(first, Some(entity), flag.concerning(second.clone()));
        }
    }
    Ok(())
}

/// The design's types that each type of an `[[unlinkable]]` table covers.
fn kinds<'a>(case: &Case<'a>) -> HashMap<&'a str, HashSet<TypeId>> {
    let named = case.file.unlinkable.iter().flat_map(|pair| &pair.types);
    let mut kinds: HashMap<_, _> = named.map(|name| (name.as_str(), HashSet::default())).collect();
    for id in case.design.types.ids() {
        for wide in case.file.taxonomy.ancestors(&case.design.types[id]) {
            if let Some(types) = kinds.get_mut(wide) {
                types.insert(id);
            }
        }
    }
    kinds
}
