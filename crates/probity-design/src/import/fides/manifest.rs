//! What is read of a Fides manifest. Every other key is named in a warning.

use std::collections::BTreeSet;

use probity_model::name::covers;
use probity_model::text::suggestion;

use super::categories::{CategoryCount, SUBJECT};
use super::rules::{Matches, Names, Rule, Test};
use crate::ids::IndexMap;
use crate::import::notes::Notes;
use crate::import::source_line::{Result, SourceLine};
use crate::import::yaml::Node;
use crate::spelling::is_name_char;

/// Keys that only label an entry.
const LABELS: [&str; 4] = ["fides_key", "organization_fides_key", "name", "description"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    System,
    Dataset,
    User,
}

pub(super) struct Flow<'a> {
    pub spot: SourceLine<'a>,
    pub is_inward: bool,
    pub other: (Kind, String),
    pub categories: Names,
}

pub(super) struct Declaration<'a> {
    pub spot: SourceLine<'a>,
    pub categories: Names,
    pub purpose: String,
    pub subjects: Names,
    pub datasets: Names,
    pub rests_on_consent: bool,
}

pub(super) struct System<'a> {
    pub spot: SourceLine<'a>,
    pub is_third_party: bool,
    pub declarations: Vec<Declaration<'a>>,
    pub datasets: Names,
    pub flows: Vec<Flow<'a>>,
}

pub(super) struct Dataset<'a> {
    pub spot: SourceLine<'a>,
    /// The categories of itself, of each collection and of each field. A rule tests each list by itself.
    pub lists: BTreeSet<Names>,
    pub categories: Names,
}

#[derive(Default)]
pub(super) struct Manifest<'a> {
    pub organization: Option<String>,
    pub systems: IndexMap<String, System<'a>>,
    pub datasets: IndexMap<String, Dataset<'a>>,
    pub rules: Vec<Rule>,
    listed: CategoryCount,
}

impl<'a> Manifest<'a> {
    pub fn read(&mut self, document: &Node<'a>, notes: &mut Notes) -> Result<()> {
        for (kind, list) in document.entries()? {
            if !["organization", "system", "dataset", "policy", "data_use", "data_category"].contains(&kind) {
                notes.left_out(list.spot, format!("the `{kind}` entries"));
                continue;
            }
            for entry in list.items()? {
                self.read_entry(kind, entry, notes)?;
            }
        }
        Ok(())
    }

    fn read_entry(&mut self, kind: &str, entry: &Node<'a>, notes: &mut Notes) -> Result<()> {
        let key = name(entry.require("fides_key")?, notes)?;
        let mut is_repeat = false;
        match kind {
            "system" => is_repeat = self.systems.insert(key.clone(), system(entry, &mut self.listed, notes)?).is_some(),
            "dataset" => {
                let mut lists = BTreeSet::new();
                gather_categories(entry, &mut lists, notes)?;
                let categories = lists.iter().flatten().cloned().collect();
                is_repeat =
                    self.datasets.insert(key.clone(), Dataset { spot: entry.spot, lists, categories }).is_some();
            }
            "policy" => {
                skip_others(entry, "a policy", &["rules"], notes)?;
                for node in entry.list("rules")? {
                    self.rules.push(rule(node, notes)?);
                }
            }
            "organization" => {
                skip_others(entry, "an organization", &[], notes)?;
                if *self.organization.get_or_insert_with(|| key.clone()) != key {
                    notes.left_out(entry.spot, format!("the organization {key}: a design has one controller"));
                }
            }
            _ => {
                skip_others(entry, "a term", &["parent_key"], notes)?;
                if let Some(parent) = entry.get("parent_key").map(Node::text).transpose()?
                    && !covers(parent, &key)
                {
                    notes
                        .rule_left_out(entry.spot, format!("the parent {parent} of {key}, which its dots do not show"));
                }
            }
        }
        if is_repeat { Err(entry.spot.error(&key, format!("the {kind} `{key}` is defined twice"))) } else { Ok(()) }
    }
}

fn skip_others(entry: &Node<'_>, what: &str, read: &[&str], notes: &mut Notes) -> Result<()> {
    for (key, value) in entry.entries()?.filter(|(key, _)| !read.contains(key) && !LABELS.contains(key)) {
        let message = format!("`{key}` of {what}");
        if key.starts_with("retention") {
            notes.rule_left_out(value.spot, message)
        } else {
            notes.left_out(value.spot, message)
        }
    }
    Ok(())
}

fn name(node: &Node<'_>, notes: &mut Notes) -> Result<String> {
    let text = node.text()?;
    let name = text.replace(|c| !is_name_char(c), "_");
    if name != text {
        notes.changed(node.spot, format!("\"{text}\" is written {name}"));
    }
    Ok(name)
}

fn names(entry: &Node<'_>, key: &str, notes: &mut Notes) -> Result<Names> {
    entry.list(key)?.iter().map(|item| name(item, notes)).collect()
}

fn system<'a>(entry: &Node<'a>, listed: &mut CategoryCount, notes: &mut Notes) -> Result<System<'a>> {
    let read = ["system_type", "vendor_id", "privacy_declarations", "dataset_references", "ingress", "egress"];
    skip_others(entry, "a system", &read, notes)?;
    let kind = entry.get("system_type").map(Node::text).transpose()?.unwrap_or_default().to_lowercase();
    let mut system = System {
        spot: entry.spot,
        is_third_party: entry.get("vendor_id").is_some() || kind.starts_with("third"),
        declarations: Vec::new(),
        datasets: names(entry, "dataset_references", notes)?,
        flows: Vec::new(),
    };
    let declarations = entry.list("privacy_declarations")?;
    system.declarations = declarations.iter().map(|it| declaration(it, notes)).collect::<Result<_>>()?;
    for (direction, is_inward) in [("ingress", true), ("egress", false)] {
        // A declaration may name the flows that carry its data.
        let mut carried = IndexMap::<String, (SourceLine<'a>, Names)>::default();
        for (node, declaration) in declarations.iter().zip(&system.declarations) {
            for key in names(node, direction, notes)? {
                listed.add(node.spot, declaration.categories.len())?;
                carried.entry(key).or_insert((node.spot, Names::new())).1.extend(declaration.categories.clone());
            }
        }
        for node in entry.list(direction)? {
            let mut flow = flow(node, is_inward, notes)?;
            flow.categories.extend(carried.swap_remove(&flow.other.1).into_iter().flat_map(|(_, names)| names));
            system.flows.push(flow);
        }
        for (key, (spot, categories)) in carried {
            let kind = if key == SUBJECT { Kind::User } else { Kind::System };
            system.flows.push(Flow { spot, is_inward, other: (kind, key), categories });
        }
    }
    Ok(system)
}

fn flow<'a>(entry: &Node<'a>, is_inward: bool, notes: &mut Notes) -> Result<Flow<'a>> {
    skip_others(entry, "a flow", &["type", "data_categories"], notes)?;
    let node = entry.require("type")?;
    let kind = match node.text()? {
        "system" => Kind::System,
        "dataset" => Kind::Dataset,
        "user" => Kind::User,
        other => {
            let error = node.spot.error(other, format!("unknown type of flow `{other}`"));
            return Err(error.help(suggestion(other, ["system", "dataset", "user"])));
        }
    };
    let other = (kind, name(entry.require("fides_key")?, notes)?);
    Ok(Flow { spot: entry.spot, is_inward, other, categories: names(entry, "data_categories", notes)? })
}

fn declaration<'a>(entry: &Node<'a>, notes: &mut Notes) -> Result<Declaration<'a>> {
    const BASIS: &str = "legal_basis_for_processing";
    let read = ["data_categories", "data_use", "data_subjects", "dataset_references", "ingress", "egress", BASIS];
    skip_others(entry, "a declaration", &read, notes)?;
    let basis = entry.get(BASIS).map(Node::text).transpose()?;
    let rests_on_consent = basis.is_some_and(|basis| basis.eq_ignore_ascii_case("consent"));
    if let Some(basis) = basis.filter(|_| !rests_on_consent) {
        notes.left_out(entry.spot, format!("the legal basis \"{basis}\""));
    }
    Ok(Declaration {
        spot: entry.spot,
        categories: names(entry, "data_categories", notes)?,
        purpose: name(entry.require("data_use")?, notes)?,
        subjects: names(entry, "data_subjects", notes)?,
        datasets: names(entry, "dataset_references", notes)?,
        rests_on_consent,
    })
}

fn gather_categories(entry: &Node<'_>, lists: &mut BTreeSet<Names>, notes: &mut Notes) -> Result<()> {
    skip_others(entry, "a dataset", &["data_categories", "collections", "fields"], notes)?;
    lists.insert(names(entry, "data_categories", notes)?);
    for inner in entry.list("collections")?.iter().chain(entry.list("fields")?) {
        gather_categories(inner, lists, notes)?;
    }
    Ok(())
}

fn rule(entry: &Node<'_>, notes: &mut Notes) -> Result<Rule> {
    skip_others(entry, "a rule", &["data_categories", "data_uses", "data_subjects"], notes)?;
    Ok(Rule {
        categories: test(entry.require("data_categories")?, notes)?,
        purposes: test(entry.require("data_uses")?, notes)?,
        subjects: test(entry.require("data_subjects")?, notes)?,
    })
}

fn test(entry: &Node<'_>, notes: &mut Notes) -> Result<Test> {
    skip_others(entry, "a rule's test", &["matches", "values"], notes)?;
    let node = entry.require("matches")?;
    let matches = match node.text()? {
        "ANY" => Matches::Any,
        "ALL" => Matches::All,
        "NONE" => Matches::None,
        "OTHER" => Matches::Other,
        other => {
            let error = node.spot.error(other, format!("unknown way of matching `{other}`"));
            return Err(error.help(suggestion(other, ["ANY", "ALL", "NONE", "OTHER"])));
        }
    };
    Ok(Test { matches, values: names(entry, "values", notes)? })
}
