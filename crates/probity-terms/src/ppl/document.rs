//! The containers of a PPL document, down to each set of terms and the types that it governs.

use std::collections::{BTreeMap, BTreeSet};

use probity_model::Policy;
use roxmltree::Node;

use super::reader::{Reader, elements, name};
use super::target::{Names, Scope, intersection, union};
use super::terms;
use super::xml::Result;

const TERMS: [&str; 3] = ["DataHandlingPolicy", "DataHandlingPreferences", "StickyPolicy"];
const CONTROLLER_ID: &str = "http://www.primelife.eu/ppl/DataControllerID";

/// A table, and the types that it asks for. Others may ask for the same.
pub struct Grant {
    pub table: Policy,
    pub types: Names,
    /// It is a denial that wins over every permission.
    pub overrides: bool,
}

#[derive(Default)]
pub struct Contents {
    pub controller: Option<String>,
    pub grants: Vec<Grant>,
}

struct Walk<'r, 't> {
    reader: &'r mut Reader<'t>,
    contents: Contents,
}

pub fn read(reader: &mut Reader<'_>, root: Node<'_, '_>) -> Result<Contents> {
    let mut walk = Walk { reader, contents: Contents::default() };
    if walk.visit(root, &Scope::default())? {
        Ok(walk.contents)
    } else {
        let error = walk.reader.error(root, format!("<{}> does not start a PPL document", root.tag_name().name()));
        Err(error.help("expected a Policy, PolicySet, StickyPolicy or SAML Assertion in the namespaces of PPL"))
    }
}

impl Walk<'_, '_> {
    /// Returns whether the element is one that this walk knows.
    fn visit(&mut self, node: Node<'_, '_>, scope: &Scope) -> Result<bool> {
        match name(node) {
            "Claims" | "Claim" | "Assertion" | "Statement" | "AttributeStatement" => self.children(node, scope)?,
            "PolicySet" => {
                let scope = scope.within(self.reader, node)?;
                self.children(node, &scope)?;
            }
            "Policy" => self.policy(node, scope)?,
            "PII" => {
                let named = self.reader.one(node, "AttributeName")?.map(|name| self.reader.value(name)).transpose()?;
                let types = self.narrowed(node, scope, named.as_deref());
                self.children(node, &Scope { types, ..scope.clone() })?;
            }
            "Attribute" if node.attribute("Name") == Some(CONTROLLER_ID) && self.contents.controller.is_none() => {
                let value = self.reader.one(node, "AttributeValue")?;
                self.contents.controller = value.map(|value| self.reader.value(value)).transpose()?;
            }
            "Attribute" if node.has_attribute("AttributeURI") => {
                let types = self.narrowed(node, scope, node.attribute("AttributeURI"));
                self.grant(node, types)?;
            }
            "Attribute" | "AttributeValue" => {
                self.reader.leave_out(node, "personal-value", "an attribute's value is data, and is not copied");
            }
            "StickyPolicy" if has_attributes(node) => self.children(node, scope)?,
            "DataHandlingPolicy" | "DataHandlingPreferences" | "StickyPolicy" => {
                self.grant(node, scope.types.clone())?
            }
            "ObligationsSet" if node.parent_element().is_none() => self.grant(node, None)?,
            "Issuer" | "Description" => {
                self.reader.leave_out(node, "metadata", format!("<{}> is left out", name(node)))
            }
            "CredentialRequirements" => {
                self.reader.leave_out(node, "credentials", "a log cannot show the credentials that are required");
            }
            _ => return Ok(false),
        }
        self.reader.enter(node);
        Ok(true)
    }

    fn children(&mut self, parent: Node<'_, '_>, scope: &Scope) -> Result<()> {
        for child in elements(parent) {
            self.visit(child, scope)?;
        }
        Ok(())
    }

    fn narrowed(&mut self, node: Node<'_, '_>, scope: &Scope, data_type: Option<&str>) -> Names {
        let named: Names = match data_type.map(str::trim) {
            None => None,
            Some("") => Some(BTreeSet::new()),
            Some(name) => Some(BTreeSet::from([self.reader.literal(node, name)])),
        };
        intersection(scope.types.clone(), named)
    }

    fn grant(&mut self, node: Node<'_, '_>, types: Names) -> Result<()> {
        self.reader.enter(node);
        let table = terms::read(self.reader, node)?;
        self.contents.grants.push(Grant { table, types, overrides: false });
        Ok(())
    }

    fn policy(&mut self, policy: Node<'_, '_>, outer: &Scope) -> Result<()> {
        let scope = outer.within(self.reader, policy)?;
        let rules = self.reader.all(policy, "Rule");
        let has_terms = elements(policy).any(is_terms);
        // The types that fall to the policy's own terms: those of its rules that have none.
        let (mut inherited, mut permits) = (Some(BTreeSet::new()), false);
        for rule in rules {
            let scope = scope.within(self.reader, rule)?;
            match rule.attribute("Effect") {
                Some("Deny") => self.denial(rule, scope),
                Some("Permit") => {
                    permits = true;
                    self.terms_of(rule, &scope, scope.types.clone())?;
                    match (elements(rule).any(is_terms), has_terms) {
                        (true, _) => {}
                        (false, true) => inherited = union(inherited, scope.types),
                        (false, false) => self.grant(rule, scope.types)?,
                    }
                }
                _ => return Err(self.reader.error(rule, "a <Rule> needs Effect=\"Permit\" or Effect=\"Deny\"")),
            }
        }
        if permits && has_terms && inherited.as_ref().is_some_and(BTreeSet::is_empty) {
            self.reader.warn(policy, "overlap", "the policy's own terms are not added to those of its rules");
        }
        self.terms_of(policy, &scope, if permits { inherited } else { scope.types.clone() })
    }

    /// The terms in a policy or rule. They get `types`, unless its provisional actions share out others.
    fn terms_of(&mut self, holder: Node<'_, '_>, scope: &Scope, types: Names) -> Result<()> {
        let mut revealed = self.revealed(holder)?;
        let shares_out = !revealed.is_empty();
        for child in elements(holder) {
            if name(child) == "DataHandlingPolicy" && shares_out {
                let own = revealed.remove(reference(child.attribute("PolicyId").unwrap_or_default()));
                self.grant(child, intersection(scope.types.clone(), Some(own.unwrap_or_default())))?;
            } else {
                self.visit(child, &Scope { types: types.clone(), ..scope.clone() })?;
            }
        }
        Ok(())
    }

    /// The types that provisional actions reveal under each data handling policy, by its id.
    fn revealed(&mut self, holder: Node<'_, '_>) -> Result<BTreeMap<String, BTreeSet<String>>> {
        let defined = elements(holder).filter(|&child| name(child) == "DataHandlingPolicy");
        let defined = Vec::from_iter(defined.filter_map(|child| child.attribute("PolicyId")).map(reference));
        let mut revealed = BTreeMap::<String, BTreeSet<String>>::new();
        for action in self.reader.all(holder, "ProvisionalActions").into_iter().flat_map(elements) {
            let id_at = match action.attribute("ActionId").and_then(|id| id.rsplit('/').next()) {
                Some("RevealUnderDHP") => 1,
                Some("RevealToUnderDHP") => 2,
                _ => continue,
            };
            self.reader.enter(action);
            let nodes = self.reader.all(action, "AttributeValue");
            let values = nodes.iter().map(|&node| self.reader.value(node)).collect::<Result<Vec<_>>>()?;
            let Some(id) = values.get(id_at).map(|id| reference(id)) else {
                return Err(self.reader.error(action, "the action does not name its data handling policy"));
            };
            let count = defined.iter().filter(|&&other| other == id).count();
            if count != 1 {
                let which = if count == 0 { "no" } else { "more than one" };
                let message = format!("{which} <DataHandlingPolicy> of this <{}> has the id \"{id}\"", name(holder));
                return Err(self.reader.error(nodes[id_at], message));
            }
            if id_at == 2 {
                let message = format!("{} goes straight to {}, whose log its terms are for", values[0], values[1]);
                self.reader.warn(action, "controller", message);
            }
            if values.len() > id_at + 1 {
                let message = format!("a log cannot show that {} comes from a credential", values[0]);
                self.reader.warn(action, "credentials", message);
            }
            revealed.entry(id.to_owned()).or_default().insert(self.reader.literal(action, &values[0]));
        }
        Ok(revealed)
    }

    fn denial(&mut self, rule: Node<'_, '_>, scope: Scope) {
        if scope.is_conditional {
            return self.reader.leave_out_rule(rule, "denial", "a rule that denies only some requests is left out");
        }
        let yields = |holder: Node<'_, '_>| {
            let algorithm = holder.attribute("RuleCombiningAlgId").or(holder.attribute("PolicyCombiningAlgId"));
            algorithm.is_some_and(|algorithm| algorithm.ends_with("permit-overrides"))
        };
        let mut holders = rule.ancestors().filter(|&holder| matches!(name(holder), "Policy" | "PolicySet"));
        let overrides = !holders.all(yields);
        let table = terms::forbidding(self.reader, rule);
        self.contents.grants.push(Grant { table, types: scope.types, overrides });
    }
}

fn is_terms(node: Node<'_, '_>) -> bool {
    TERMS.contains(&name(node))
}

/// A sticky policy has terms of its own, or one set for each attribute.
fn has_attributes(sticky: Node<'_, '_>) -> bool {
    elements(sticky).any(|child| name(child) == "Attribute")
}

/// Documents write the same id with and without a `#`.
fn reference(id: &str) -> &str {
    id.trim().trim_start_matches('#')
}
