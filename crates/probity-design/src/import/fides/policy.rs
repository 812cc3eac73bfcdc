//! Writes a policy that allows what the systems declare, less what Fides's rules reject.

use std::collections::BTreeMap;

use probity_model::name::{ancestors, covers};

use super::categories::{SUBJECT, is_personal};
use super::flows::{Move, Plan, Step};
use super::manifest::{Manifest, Names, Rejection, is_in};
use crate::import::notes::Notes;
use crate::import::script::{array, inline, table};
use crate::import::source_line::SourceLine;

#[derive(Default)]
struct Terms {
    purposes: Names,
    rejected: Names,
    with_consent: bool,
    without_consent: bool,
    holders: Names,
    places: Names,
    recipients: Names,
}

pub(super) fn write(manifest: &Manifest<'_>, plan: &Plan<'_>, top: SourceLine<'_>, notes: &mut Notes) -> String {
    let mut text =
        "# Imported from Fides: what the systems declare, less what its rules reject.\nversion = 1\n".to_owned();
    let mut tables = gather(manifest, plan, notes);
    inherit(manifest, &mut tables);
    if tables.is_empty() {
        text += "\n[policy.none]\n";
    }
    for (category, terms) in &tables {
        let allowed = Names::from_iter(terms.purposes.difference(&terms.rejected).cloned());
        let is_governed = |narrow: &String| covers(category, narrow) && !tables.contains_key(narrow.as_str());
        for rule in &manifest.rejections {
            let is_about = is_in(&rule.categories, category) || rule.categories.iter().any(is_governed);
            let wider = rule.purposes.iter().filter(|it| is_in(&allowed, it));
            for purpose in wider.chain(allowed.iter().filter(|it| is_in(&rule.purposes, it))).filter(|_| is_about) {
                let message = format!("the rule against {purpose} of {category}, which a declared use covers");
                notes.left_out(rule.spot, message);
            }
        }
        if terms.with_consent && terms.without_consent {
            notes.left_out(top, format!("the need for consent to use {category}, as only some of its uses have it"));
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

/// A type has only its narrowest table, so that one must also allow what is declared for a wider category.
fn inherit(manifest: &Manifest<'_>, tables: &mut BTreeMap<&str, Terms>) {
    // A wider name sorts first, so the nearest has already inherited.
    for category in Vec::from_iter(tables.keys().copied()) {
        let Some(wider) = ancestors(category).skip(1).find_map(|wide| tables.get(wide)) else { continue };
        let is_rejected = |purpose: &str| {
            manifest.rejections.iter().any(|rule| is_in(&rule.categories, category) && is_in(&rule.purposes, purpose))
        };
        let purposes = Names::from_iter(wider.purposes.iter().filter(|it| !is_rejected(it)).cloned());
        let (places, recipients) = (wider.places.clone(), wider.recipients.clone());
        let (with_consent, without_consent) = (wider.with_consent, wider.without_consent);
        let terms = tables.entry(category).or_default();
        terms.purposes.extend(purposes);
        terms.places.extend(places);
        terms.recipients.extend(recipients);
        terms.with_consent |= with_consent;
        terms.without_consent |= without_consent;
    }
}

fn gather<'p>(manifest: &Manifest<'_>, plan: &'p Plan<'_>, notes: &mut Notes) -> BTreeMap<&'p str, Terms> {
    let mut tables = BTreeMap::<_, Terms>::new();
    let whole = |entity: &String| if plan.is_inside(entity) { plan.controller.clone() } else { entity.clone() };
    for Move { spot, actor, step, categories } in &plan.moves {
        for category in categories {
            let rejects = |rule: &Rejection<'_>| {
                matches!(step, Step::Uses(it) if is_in(&rule.categories, category)
                    && is_in(&rule.purposes, &it.purpose)
                    && it.subjects.iter().any(|subject| is_in(&rule.subjects, subject)))
            };
            let is_rejected = manifest.rejections.iter().any(rejects);
            if !is_personal(category) {
                if is_rejected {
                    notes.left_out(*spot, format!("a rule against this use of {category}, which is not personal"));
                }
                continue;
            }
            let terms = tables.entry(category.as_str()).or_default();
            if actor != SUBJECT {
                terms.holders.insert(whole(actor));
            }
            match step {
                Step::Uses(declaration) => {
                    terms.purposes.insert(declaration.purpose.clone());
                    if is_rejected {
                        terms.rejected.insert(declaration.purpose.clone());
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
