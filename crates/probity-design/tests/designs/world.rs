//! A design as plain values, which the models read in place of its text.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term(pub String, pub Vec<Term>);

impl Term {
    pub fn name(name: &str) -> Term {
        Term(name.to_owned(), Vec::new())
    }

    pub fn parse(text: &str) -> Term {
        let mut open = vec![Term::name("")];
        for piece in text.split_inclusive(['(', ',', ')']) {
            let word = piece.trim_matches([' ', '(', ',', ')']);
            if piece.ends_with('(') {
                open.push(Term::name(word));
                continue;
            }
            if !word.is_empty() {
                open.last_mut().unwrap().1.push(Term::name(word));
            }
            if piece.ends_with(')') {
                let done = open.pop().unwrap();
                open.last_mut().unwrap().1.push(done);
            }
        }
        open[0].1[0].clone()
    }

    pub fn leaves(&self) -> Vec<&str> {
        if self.1.is_empty() { vec![&self.0] } else { self.1.iter().flat_map(Term::leaves).collect() }
    }

    /// Each thing that comes out of it, with the keys that this takes.
    pub fn openings(&self) -> Vec<(Term, Vec<Term>)> {
        let apply = |function: &str, argument: &Term| Term(function.to_owned(), vec![argument.clone()]);
        match (self.0.as_str(), &self.1[..]) {
            ("record", fields) => fields.iter().map(|field| (field.clone(), vec![])).collect(),
            ("sign", [x, _]) => vec![(x.clone(), vec![])],
            ("enc" | "mask", [x, key]) => vec![(x.clone(), vec![key.clone()])],
            ("aenc", [x, Term(function, key)]) if function == "pub" => vec![(x.clone(), key.clone())],
            ("wrap", [x, key]) => vec![(x.clone(), vec![apply("token", key)])],
            ("left", [x]) => vec![(x.clone(), vec![apply("right", x)])],
            ("right", [x]) => vec![(x.clone(), vec![apply("left", x)])],
            _ => vec![],
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments = Vec::from_iter(self.1.iter().map(Term::to_string)).join(", ");
        if self.1.is_empty() { f.write_str(&self.0) } else { write!(f, "{}({arguments})", self.0) }
    }
}

/// The destructors that [`Term::openings`] follows, and the entities that every design has.
pub const PREAMBLE: &str = "destructor unmask(mask(x, r), r) = x
destructor unwrap(wrap(x, k), token(k)) = x
destructor combine(left(x), right(x)) = x
controller sp
subject user
party lab
attacker eve
";
pub const ROOTS: [&str; 4] = ["sp", "user", "lab", "eve"];
pub const PARTS: [&str; 3] = ["app", "db", "kiosk"];

pub type Entity = &'static str;

#[derive(Clone)]
pub enum Statement {
    Includes(Entity, Entity),
    Identifier(String),
    Owns(Entity, String),
    Uses(Entity, String),
    Computes(Entity, String),
    CanCompute(Entity, String),
    Transfer { verb: &'static str, from: Entity, to: Entity, name: String, is_private: bool },
}

pub struct World {
    /// As written, in terms of other names.
    pub definitions: BTreeMap<String, Term>,
    pub names: Vec<String>,
    pub statements: Vec<Statement>,
}

impl World {
    /// A line for each statement, from line 1.
    pub fn text(&self) -> String {
        let line = |statement: &Statement| match statement {
            Statement::Includes(whole, part) => format!("{whole} includes {part}\n"),
            Statement::Identifier(name) => format!("identifier {name}\n"),
            Statement::Owns(entity, name) => format!("{entity} owns {name}\n"),
            Statement::Uses(entity, name) => format!("{entity} uses {name} for p\n"),
            Statement::Computes(entity, name) => format!("{entity} computes {name} = {}\n", self.definitions[name]),
            Statement::CanCompute(entity, name) => {
                format!("{entity} can compute {name} = {}\n", self.definitions[name])
            }
            Statement::Transfer { verb, from, to, name, is_private } => {
                let manner = if *is_private { " privately" } else { "" };
                match *verb {
                    "receives" => format!("{to} receives {name} from {from}{manner}\n"),
                    "collects" => format!("{to} collects {name} from {from} for p{manner}\n"),
                    "stores" => format!("{from} stores {name} in {to}{manner}\n"),
                    _ => format!("{from} forwards {name} to {to} for p{manner}\n"),
                }
            }
        };
        self.statements.iter().map(line).collect::<String>() + PREAMBLE
    }

    /// With every computed name spelt out.
    pub fn expand(&self, term: &Term) -> Term {
        match self.definitions.get(&term.0) {
            Some(definition) => self.expand(definition),
            None => Term(term.0.clone(), term.1.iter().map(|argument| self.expand(argument)).collect()),
        }
    }

    pub fn value(&self, name: &str) -> Term {
        self.expand(&Term::name(name))
    }

    pub fn includes(&self, whole: &str, part: &str) -> bool {
        let through = |it: &Statement| matches!(it, Statement::Includes(w, p) if *w == whole && self.includes(p, part));
        whole == part || self.statements.iter().any(through)
    }

    pub fn outermost(&self, entity: &str) -> Entity {
        ROOTS
            .into_iter()
            .find(|&root| root == entity || !ROOTS.contains(&entity) && self.includes(root, entity))
            .unwrap()
    }

    pub fn is_identifying(&self, term: &Term) -> bool {
        self.statements.iter().any(|it| matches!(it, Statement::Identifier(name) if self.value(name) == *term))
            || term.1.iter().any(|argument| self.is_identifying(argument))
    }

    /// The terms that one statement hands to an entity, each with the rule that says so.
    pub fn gifts(&self, statement: &Statement, entity: &str) -> Vec<(&'static str, Term)> {
        let mut gifts = Vec::new();
        match statement {
            Statement::Owns(holder, name) => gifts.push(("H1", *holder, name.as_str())),
            Statement::Uses(holder, name) => gifts.push(("H9", holder, name)),
            Statement::Computes(holder, name) => {
                gifts.push(("H2", holder, name));
                gifts.extend(self.definitions[name].leaves().into_iter().map(|input| ("input", *holder, input)));
            }
            Statement::Transfer { verb, from, to, name, is_private } => {
                let rules = [("receives", "H3"), ("stores", "H4"), ("collects", "H5"), ("forwards", "H6")];
                gifts.push((rules.iter().find(|(it, _)| it == verb).unwrap().1, to, name));
                gifts.push(("sender", from, name));
                if !is_private && from != to {
                    gifts.push(("eavesdropping", "eve", name.as_str()));
                }
            }
            _ => {}
        }
        gifts.retain(|(_, holder, _)| self.includes(entity, holder));
        gifts.into_iter().map(|(rule, _, name)| (rule, self.value(name))).collect()
    }
}
