//! Access to the tree that remembers what was understood, and gathers the warnings.

use std::collections::{BTreeSet, HashSet};

use probity_model::text::shortened;
use probity_model::{Clause, Diagnostic};
use roxmltree::{Node, NodeId};

use super::xml::{Result, Text};

/// An element of any other namespace is not PPL, whatever its name.
const NAMESPACES: [&str; 3] = ["http://www.primelife.eu/", "urn:oasis:names:tc:xacml:", "urn:oasis:names:tc:SAML:"];

/// Attributes that are read, or that only identify or type their element.
const KNOWN_ATTRIBUTES: [&str; 23] = [
    "ActionId",
    "AttributeId",
    "AttributeURI",
    "DataType",
    "Effect",
    "ID",
    "IssueInstant",
    "MatchId",
    "MustBePresent",
    "Name",
    "PolicyCombiningAlgId",
    "PolicyId",
    "PolicySetId",
    "RuleCombiningAlgId",
    "RuleId",
    "Version",
    "allowed",
    "elementId",
    "matching",
    "mismatchId",
    "noNamespaceSchemaLocation",
    "schemaLocation",
    "type",
];

/// The longest account of an element that a message or a manual obligation quotes.
const MAX_OUTLINE_CHARS: usize = 2000;

/// A point on which the policy does not say what its source says.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    pub line: usize,
    pub name: &'static str,
    pub message: String,
}

pub struct Reader<'t> {
    text: &'t Text<'t>,
    /// Elements that were understood. Their children must be accounted for too.
    entered: HashSet<NodeId>,
    /// Nodes that were accounted for with all that is in them.
    accounted_for: HashSet<NodeId>,
    warnings: BTreeSet<Warning>,
    /// The rules that the policy will lack, by line and element.
    omitted_rules: BTreeSet<(usize, String)>,
    pub obligations_made: usize,
}

/// The local name of a PPL element; empty for any other node.
pub fn name<'a>(node: Node<'a, '_>) -> &'a str {
    let is_known =
        |namespace: &str| namespace.is_empty() || NAMESPACES.iter().any(|known| namespace.starts_with(known));
    if node.tag_name().namespace().is_none_or(is_known) { node.tag_name().name() } else { "" }
}

pub fn elements<'a, 'i>(parent: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.children().filter(Node::is_element)
}

/// An element's own text, which comments may have cut into pieces.
pub fn own_text(node: Node<'_, '_>) -> String {
    String::from_iter(node.children().filter(Node::is_text).filter_map(|text| text.text())).trim().to_owned()
}

/// An element on one line, for a person to judge: `Rule Effect=Deny (Target (…))`.
pub fn outline(node: Node<'_, '_>) -> String {
    let mut words = vec![node.tag_name().name().to_owned()];
    let telling = node.attributes().filter(|it| !matches!(it.name(), "DataType" | "PolicyId" | "RuleId" | "matching"));
    words.extend(telling.map(|it| format!("{}={}", it.name(), without_urn(it.value()))));
    // The subject's address is a personal value.
    if name(node) != "Address" {
        words.extend(own_text(node).split_whitespace().map(str::to_owned));
        let inner = Vec::from_iter(elements(node).map(outline));
        if !inner.is_empty() {
            words.push(format!("({})", inner.join(", ")));
        }
    }
    shortened(&words.join(" "), MAX_OUTLINE_CHARS).into_owned()
}

/// `string-equal` for `urn:oasis:names:tc:xacml:1.0:function:string-equal`.
fn without_urn(value: &str) -> &str {
    value.strip_prefix("urn:oasis:").and_then(|rest| rest.rsplit(':').next()).unwrap_or(value)
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t Text<'t>) -> Reader<'t> {
        Reader {
            text,
            entered: HashSet::new(),
            accounted_for: HashSet::new(),
            warnings: BTreeSet::new(),
            omitted_rules: BTreeSet::new(),
            obligations_made: 0,
        }
    }

    pub fn enter(&mut self, node: Node<'_, '_>) {
        self.entered.insert(node.id());
    }

    pub fn account_for(&mut self, node: Node<'_, '_>) {
        self.accounted_for.insert(node.id());
    }

    /// Enters each child with this name.
    pub fn all<'a, 'i>(&mut self, parent: Node<'a, 'i>, wanted: &str) -> Vec<Node<'a, 'i>> {
        let found = Vec::from_iter(elements(parent).filter(|&child| name(child) == wanted));
        self.entered.extend(found.iter().map(Node::id));
        found
    }

    /// Enters the child with this name. Of two, neither could be said to be the one meant.
    pub fn one<'a, 'i>(&mut self, parent: Node<'a, 'i>, wanted: &str) -> Result<Option<Node<'a, 'i>>> {
        match self.all(parent, wanted)[..] {
            [_, second, ..] => Err(self.error(second, format!("<{}> has more than one <{wanted}>", name(parent)))),
            [only] => Ok(Some(only)),
            [] => Ok(None),
        }
    }

    /// The text of an element, which must have some.
    pub fn value(&mut self, node: Node<'_, '_>) -> Result<String> {
        self.accounted_for.extend(node.children().filter(Node::is_text).map(|text| text.id()));
        let text = own_text(node);
        if text.is_empty() { Err(self.error(node, format!("<{}> is empty", name(node)))) } else { Ok(text) }
    }

    /// `text` as a name in a policy, where a final `*` would be a wildcard.
    pub fn literal(&mut self, node: Node<'_, '_>, text: &str) -> String {
        let Some(stem) = text.strip_suffix('*') else { return text.to_owned() };
        self.warn(node, "renamed", format!("\"{text}\" is written \"{stem}%2A\", since `*` is no wildcard in PPL"));
        format!("{stem}%2A")
    }

    pub fn line(&self, node: Node<'_, '_>) -> usize {
        self.text.line_at(node.range().start)
    }

    pub fn clause(&self, node: Node<'_, '_>) -> Clause {
        Clause::new(name(node).to_owned(), self.line(node), String::new())
    }

    pub fn error(&self, node: Node<'_, '_>, message: impl Into<String>) -> Diagnostic {
        self.text.error(node.range(), message)
    }

    pub fn warn(&mut self, node: Node<'_, '_>, name: &'static str, message: impl Into<String>) {
        self.warn_at(self.line(node), name, message);
    }

    pub fn warn_at(&mut self, line: usize, name: &'static str, message: impl Into<String>) {
        self.warnings.insert(Warning { line, name, message: shortened(&message.into(), 600).into_owned() });
    }

    /// Warns of a whole element, so that its parts need no warning of their own.
    pub fn leave_out(&mut self, node: Node<'_, '_>, name: &'static str, message: impl Into<String>) {
        self.account_for(node);
        self.warn(node, name, message);
    }

    /// As [`Reader::leave_out`], for an element that may set a limit.
    pub fn leave_out_rule(&mut self, node: Node<'_, '_>, name: &'static str, message: impl Into<String>) {
        self.omitted_rules.insert((self.line(node), shortened(node.tag_name().name(), 200).into_owned()));
        self.leave_out(node, name, message);
    }

    /// The warnings, with one for everything that nobody accounted for, and the omitted rules.
    pub fn finish(mut self, root: Node<'_, '_>) -> (Vec<Warning>, BTreeSet<(usize, String)>) {
        if let Some(start) = self.text.ignored_dtd {
            self.warn_at(self.text.line_at(start), "doctype", "the DTD is not read, so its defaults do not apply");
        }
        self.warn_of_unread(root);
        (self.warnings.into_iter().collect(), self.omitted_rules)
    }

    fn warn_of_unread(&mut self, node: Node<'_, '_>) {
        let tag = node.tag_name().name();
        if self.accounted_for.contains(&node.id()) {
            return;
        }
        if node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty()) {
            let parent = node.parent_element().map_or("", name);
            self.warn(node, "unread", format!("text in <{parent}> is left out"));
        } else if node.is_element() && !self.entered.contains(&node.id()) {
            self.leave_out_rule(node, "unread", format!("<{tag}> is left out, with any limit that it sets"));
        } else {
            for attribute in node.attributes().filter(|attribute| !KNOWN_ATTRIBUTES.contains(&attribute.name())) {
                self.warn(node, "unread", format!("the attribute {} of <{tag}> is left out", attribute.name()));
            }
            for child in node.children() {
                self.warn_of_unread(child);
            }
        }
    }
}
