//! Writes a policy that allows what the systems declare, less what Fides's rules reject.

use std::collections::{BTreeMap, BTreeSet};

use probity_model::name::{EVERYTHING, ancestors, covers};

use super::categories::{SUBJECT, is_personal};
use super::flows::{Move, Plan, Step};
use super::manifest::Manifest;
use super::rules::Names;
use crate::import::notes::Notes;
use crate::import::script::{array, inline, table};
use crate::import::source_line::SourceLine;

#[derive(Clone, Default)]
struct Terms<'a> {
    /// Each with the kinds of subject that it is declared for.
    purposes: BTreeSet<(&'a str, &'a Names)>,
    rejected: BTreeSet<&'a str>,
    with_consent: bool,
    without_consent: bool,
    holders: Names,
    places: Names,
    recipients: Names,
}

type Tables<'a> = BTreeMap<&'a str, Terms<'a>>;

pub(super) fn write(manifest: &Manifest<'_>, plan: &Plan<'_>, top: SourceLine<'_>, notes: &mut Notes) -> String {
    let mut text =
        "# Imported from Fides: what the systems declare, less what its rules reject.\nversion = 1\n".to_owned();
    let mut tables = gather(plan, notes);
    add_narrow_tables(manifest, &mut tables);
    inherit(manifest, &mut tables);
    if tables.is_empty() {
        text += "\n[policy.none]\n";
    }
    for (category, terms) in &tables {
        let allowed = BTreeSet::from_iter(terms.purposes.iter().map(|&(purpose, _)| purpose));
        if terms.with_consent && terms.without_consent {
            notes.rule_left_out(
                top,
                format!("the need for consent to use {category}, as only some of its uses have it"),
            );
        }
        let list = |key: &str, names: &Names| (!names.is_empty()).then(|| format!("{key} = {}", array(names)));
        let consent = (terms.with_consent && !terms.without_consent).then(|| "consent = true".to_owned());
        text += &table(category);
        text += &format!("holders = {}\n", array(&terms.holders));
        for purpose in &terms.rejected {
            text += &format!("# A rule rejects {purpose}.\n");
        }
        text += &inline("use", [Some(format!("purposes = {}", array(&allowed))), consent]);
        text += &inline("store", [list("places", &terms.places)]);
        text += &inline("forward", [list("to", &terms.recipients)]);
    }
    text
}

/// A rule against a category that only a wider one stands for needs a table, or the wider one's would allow it.
fn add_narrow_tables<'a>(manifest: &'a Manifest<'_>, tables: &mut Tables<'a>) {
    let mut narrow = BTreeSet::new();
    for (&wide, terms) in tables.iter() {
        for rule in &manifest.rules {
            for category in rule.categories.below(wide) {
                let is_limited = |&(purpose, subjects): &(&str, &Names)| {
                    rule.rejects(category, purpose, subjects) || rule.rejects_below(category, purpose, subjects)
                };
                if terms.purposes.iter().any(is_limited) {
                    narrow.insert(category);
                }
            }
        }
    }
    for category in narrow {
        // No system is known to have it, so none must.
        let holders = Names::from([EVERYTHING.to_owned()]);
        tables.entry(category).or_insert(Terms { holders, ..Terms::default() });
    }
}

/// A type has only its narrowest table, so that one must also allow what is declared for a wider category.
fn inherit(manifest: &Manifest<'_>, tables: &mut Tables<'_>) {
    // A wider name sorts first, so the nearest has already inherited.
    for category in Vec::from_iter(tables.keys().copied()) {
        let Some(wider) = ancestors(category).skip(1).find_map(|wide| tables.get(wide)).cloned() else { continue };
        let terms = tables.entry(category).or_default();
        for (purpose, subjects) in wider.purposes {
            let mut rules = manifest.rules.iter();
            if rules.any(|it| it.rejects(category, purpose, subjects) || it.rejects_below(category, purpose, subjects))
            {
                continue;
            }
            if !terms.rejected.iter().any(|rejected| covers(purpose, rejected)) {
                terms.purposes.insert((purpose, subjects));
            }
        }
        terms.places.extend(wider.places);
        terms.recipients.extend(wider.recipients);
        terms.with_consent |= wider.with_consent;
        terms.without_consent |= wider.without_consent;
    }
}

/// A table for each category that is personal, or that a rule is broken on.
fn gather<'a>(plan: &'a Plan<'a>, notes: &mut Notes) -> Tables<'a> {
    let mut tables = Tables::new();
    let whole = |entity: &String| if plan.is_inside(entity) { plan.controller.clone() } else { entity.clone() };
    let rejections = plan.moves.iter().filter(|it| matches!(it.step, Step::Uses { is_rejected: true, .. }));
    let rejected = BTreeSet::from_iter(rejections.flat_map(|it| &it.categories));
    for Move { spot, actor, step, categories } in &plan.moves {
        for category in categories.iter().filter(|it| is_personal(it) || rejected.contains(it)) {
            let terms = tables.entry(category.as_str()).or_default();
            if actor != SUBJECT {
                terms.holders.insert(whole(actor));
            }
            match step {
                Step::Uses { declaration, purpose, is_rejected } => {
                    if *is_rejected {
                        terms.rejected.insert(purpose);
                    } else {
                        terms.purposes.insert((purpose, &declaration.subjects));
                    }
                    terms.with_consent |= declaration.rests_on_consent;
                    terms.without_consent |= !declaration.rests_on_consent;
                    if !declaration.subjects.is_empty() {
                        notes.left_out(*spot, "the kinds of `data_subjects`: a design has one subject");
                    }
                }
                Step::Stores { place } => {
                    terms.holders.insert(whole(place));
                    terms.places.insert(place.clone());
                }
                Step::Receives { from } if plan.is_inside(from) && plan.is_third_party(actor) => {
                    terms.recipients.insert(actor.clone());
                }
                _ => {}
            }
        }
    }
    tables
}
