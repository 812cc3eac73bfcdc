//! XACML targets: which data, and whose requests, a policy or rule is about.

use std::collections::BTreeSet;

use roxmltree::Node;

use super::reader::{Reader, elements, name, outline, own_text};
use super::xml::Result;

/// A set of names. `None` is all of them.
pub type Names = Option<BTreeSet<String>>;

const TYPE_IDS: [&str; 4] = ["UncertifiedAttributeType", "CertifiedAttributeType", "resource-type", "resource-id"];
const CONTROLLER_IDS: [&str; 2] = ["DataControllerID", "subject-id"];

/// What a policy or rule applies to.
#[derive(Clone, Default)]
pub struct Scope {
    pub types: Names,
    /// It applies to only some requests for those types.
    pub is_conditional: bool,
}

impl Scope {
    /// This scope, narrowed by the target and the condition of `holder`.
    pub fn within(&self, reader: &mut Reader<'_>, holder: Node<'_, '_>) -> Result<Scope> {
        let mut scope = self.clone();
        let target = reader.one(holder, "Target")?;
        for section in target.into_iter().flat_map(elements).chain(reader.all(holder, "Condition")) {
            reader.account_for(section);
            let is_read = |actions: BTreeSet<String>| actions.contains("read");
            match (name(section), alternatives(section, &TYPE_IDS)) {
                ("Resources", Some(types)) => {
                    let types = types.iter().map(|name| reader.literal(section, name)).collect();
                    scope.types = intersection(scope.types, Some(types));
                }
                // Reading is how a controller comes to have the data at all.
                ("Actions", _) if alternatives(section, &["action-id"]).is_some_and(is_read) => {}
                _ => {
                    scope.is_conditional = true;
                    let (warning, limit) = match alternatives(section, &CONTROLLER_IDS) {
                        Some(names) => {
                            ("controller", format!("the controller is {}", Vec::from_iter(names).join(" or ")))
                        }
                        None => ("condition", outline(section)),
                    };
                    reader.warn(section, warning, format!("probity cannot check that this holds: {limit}"));
                }
            }
        }
        Ok(scope)
    }
}

/// The controllers that the target of `holder` names, if it limits them in no other way.
pub fn controllers(holder: Node<'_, '_>) -> Names {
    let sections = elements(holder).filter(|&child| name(child) == "Target").flat_map(elements);
    sections.filter(|&section| name(section) == "Subjects").find_map(|section| alternatives(section, &CONTROLLER_IDS))
}

pub fn intersection(a: Names, b: Names) -> Names {
    match (a, b) {
        (Some(a), Some(b)) => Some(&a & &b),
        (a, b) => a.or(b),
    }
}

pub fn union(a: Names, b: Names) -> Names {
    let mut all = a?;
    all.extend(b?);
    Some(all)
}

/// The values of a section in which each alternative is one test of equality on one of `ids`.
fn alternatives(section: Node<'_, '_>, ids: &[&str]) -> Names {
    let value = |alternative| {
        let [test] = Vec::from_iter(elements(alternative))[..] else { return None };
        let [value, designator] = Vec::from_iter(elements(test))[..] else { return None };
        let function = test.attribute("MatchId")?.rsplit(':').next()?;
        let id = designator.attribute("AttributeId")?.rsplit([':', '/']).next()?;
        let is_plain = matches!(function, "string-equal" | "anyURI-equal")
            && ids.contains(&id)
            && name(value) == "AttributeValue"
            && !designator.has_attribute("Issuer");
        Some(own_text(value)).filter(|text| is_plain && !text.is_empty())
    };
    elements(section).map(value).collect::<Names>().filter(|values| !values.is_empty())
}
