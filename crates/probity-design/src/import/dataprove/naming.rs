//! Gives each term a name. `Order(email,ip)` is `order.email_ip` and a member of a group is `group.member`,
//! so that a policy on `order` or on the group covers them by their dots.

use foldhash::{HashMap, HashSet};

use super::slots::Slots;
use super::term::{Term, word};
use crate::ids::{IndexMap, IndexSet};
use crate::import::notes::Notes;
use crate::import::script::{commas, unique};
use crate::import::source_line::{Result, SourceLine};

/// How many characters of its arguments a name repeats.
const SPELT: usize = 48;
/// Undoes a pseudonym. Only `trusted` has it.
pub(super) const PSEUDONYM_KEY: &str = "pseudonym_key";

#[derive(Default)]
pub(super) struct Naming {
    /// The group of each member.
    groups: HashMap<Term, Term>,
    names: HashMap<Term, String>,
    taken: HashSet<String>,
    /// The term that each compound name stands for, inner ones first.
    pub definitions: IndexMap<String, String>,
    /// The functions that stand for kinds of record.
    pub forms: IndexSet<String>,
    pub identifiers: IndexSet<String>,
    /// The types and entities that `[[unlinkable]]` names, which a design must have.
    pub linked_types: IndexSet<String>,
    pub linkers: IndexSet<String>,
    pub has_pseudonyms: bool,
}

/// Whether whoever has the term has its arguments.
pub(super) fn is_record(term: &Term) -> bool {
    let shape = (term.head.as_str(), term.arguments.len());
    !matches!(shape, (_, 0) | ("senc" | "aenc" | "mac" | "homenc", 2) | ("sk" | "hash" | "p", 1))
}

impl Naming {
    pub fn new(policy: Option<&Slots<'_>>, notes: &mut Notes) -> Result<Naming> {
        let mut naming = Naming::default();
        let Some(slots) = policy else { return Ok(naming) };
        let groups = groups(slots)?;
        for (group, members) in &groups {
            for member in members.iter().filter(|&member| member != group) {
                if groups.contains_key(member) || !group.arguments.is_empty() || naming.groups.contains_key(member) {
                    notes.rule_left_out(slots.spot, format!("{member} as a member of {group}: a type has one policy"));
                } else {
                    naming.groups.insert(member.clone(), group.clone());
                }
            }
        }
        Ok(naming)
    }

    pub fn name(&mut self, spot: SourceLine<'_>, term: &Term, notes: &mut Notes) -> String {
        if let Some(name) = self.names.get(term) {
            return name.clone();
        }
        let (head, bare) = (word(&term.head), Term { head: term.head.clone(), arguments: [].into() });
        if head != term.head {
            notes.changed(spot, format!("\"{}\" is written {head}", term.head));
        }
        let group = self.groups.get(term).or(self.groups.get(&bare)).map(|group| word(&group.head));
        let inside = Vec::from_iter(term.parts()[1..].iter().take(SPELT).map(|part| word(&part.head))).join("_");
        let inside = (!inside.is_empty()).then(|| inside.chars().take(SPELT).collect());
        let name = unique(Vec::from_iter(group.into_iter().chain([head]).chain(inside)).join("."), &mut self.taken);
        self.names.insert(term.clone(), name.clone());
        if let Some(definition) = self.definition(spot, term, notes) {
            self.definitions.insert(name.clone(), definition);
        }
        if matches!((term.head.as_str(), term.arguments.len()), ("meta", 1..) | ("ds", 0)) {
            self.identifiers.insert(name.clone());
        }
        name
    }

    /// The name of a term that the policy or an action has already named.
    pub fn find(&self, term: &Term) -> Option<&String> {
        self.names.get(term)
    }

    /// Names a term of the import's own making.
    pub fn define(&mut self, name: String, definition: String) -> String {
        let name = unique(name, &mut self.taken);
        self.definitions.insert(name.clone(), definition);
        name
    }

    fn definition(&mut self, spot: SourceLine<'_>, term: &Term, notes: &mut Notes) -> Option<String> {
        let head = term.head.as_str();
        let arguments: Vec<_> = term.arguments.iter().map(|it| self.name(spot, it, notes)).collect();
        Some(match (head, &arguments[..]) {
            // Anyone could apply a function to the public key, so the private one is a plain name.
            (_, []) => return None,
            ("sk", [public]) => {
                // Its holder can make the public key, which may also serve as a symmetric one.
                if term.arguments[0].arguments.is_empty() {
                    self.definitions.insert(public.clone(), format!("pub({})", self.names[term]));
                }
                return None;
            }
            ("senc" | "homenc", [data, key]) => format!("enc({data}, {key})"),
            ("aenc", [data, _]) => {
                let private = Term { head: "sk".to_owned(), arguments: term.arguments[1..].into() };
                format!("aenc({data}, pub({}))", self.name(spot, &private, notes))
            }
            ("mac", [_, _]) | ("hash", [_]) => format!("{head}({})", commas(&arguments)),
            ("p", [data]) => {
                self.has_pseudonyms = true;
                format!("enc({data}, {PSEUDONYM_KEY})")
            }
            _ => {
                if ["senc", "aenc", "homenc", "mac", "sk", "hash", "p"].contains(&head) {
                    notes.changed(spot, format!("{term} has an unknown number of arguments, and is read as a record"));
                }
                // With `record` alone, two kinds with the same fields would be one value.
                let form = format!("{}_form", word(head));
                self.forms.insert(form.clone());
                format!("{form}(record({}))", commas(&arguments))
            }
        })
    }
}

/// The policy's data groups, and the members of each.
pub(super) fn groups(slots: &Slots<'_>) -> Result<IndexMap<Term, Vec<Term>>> {
    let mut groups = IndexMap::default();
    for (group, members) in slots.map(1)?.into_iter().filter(|(group, _)| !group.trim().is_empty()) {
        let members = members.into_iter().filter(|it| !it.trim().is_empty()).map(|it| Term::read(slots.spot, it));
        groups.insert(Term::read(slots.spot, group)?, members.collect::<Result<_>>()?);
    }
    Ok(groups)
}
