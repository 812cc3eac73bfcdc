//! Text with `{placeholders}`, and what they stand for in a record.

use std::borrow::Cow;

use super::path::{Node, Path};
use super::values::Values;

/// The most values that one template may give for one record.
const MAX_VALUES: usize = 100_000;

/// What templates are filled from.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub record: Node<'a>,
    pub values: &'a Values<'a>,
    /// The current item of an `each`.
    pub item: Option<Node<'a>>,
}

/// `a|b.c`: the first of these that has a value.
#[derive(Clone, Debug)]
pub(super) struct Placeholder {
    pub text: String,
    choices: Vec<Choice>,
}

#[derive(Clone, Debug)]
enum Choice {
    Value(usize),
    Item(Path),
    Record(Path),
}

/// The names that a placeholder may use besides the record's own.
#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub values: &'a [&'a str],
    pub has_item: bool,
}

impl Placeholder {
    pub fn parse(text: &str, names: Names<'_>) -> Placeholder {
        let choice = |name: &str| {
            let below_item = name
                .strip_prefix("item")
                .filter(|rest| names.has_item && (rest.is_empty() || rest.starts_with(['.', '['])));
            match (names.values.iter().position(|value| *value == name), below_item) {
                (Some(index), _) => Choice::Value(index),
                (_, Some(path)) => Choice::Item(Path::parse(path.trim_start_matches('.'))),
                _ => Choice::Record(Path::parse(name)),
            }
        };
        Placeholder { text: text.to_owned(), choices: text.split('|').map(str::trim).map(choice).collect() }
    }

    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.choices
            .iter()
            .filter_map(|choice| if let Choice::Record(path) = choice { Some(&path.column) } else { None })
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.choices.iter().filter_map(|choice| match choice {
            Choice::Item(path) | Choice::Record(path) => Some(path),
            Choice::Value(_) => None,
        })
    }

    /// The positions of the entries of `[values]` that it names.
    pub fn values(&self) -> impl Iterator<Item = usize> {
        self.choices.iter().filter_map(|choice| if let Choice::Value(index) = choice { Some(*index) } else { None })
    }

    /// Whether `test` holds of a path that it reads in this record, itself or through `[values]`.
    pub fn reads(&self, scope: Scope<'_>, test: fn(&Path, Node<'_>) -> bool) -> bool {
        self.choices.iter().any(|choice| match choice {
            Choice::Value(index) => {
                let value = &scope.values.definitions[*index];
                value.neighbour.is_none()
                    && (value.from.reads(scope, test) || value.when.iter().any(|(key, _)| key.reads(scope, test)))
            }
            Choice::Item(path) => scope.item.is_some_and(|item| test(path, item)),
            Choice::Record(path) => test(path, scope.record),
        })
    }

    /// What it stands for. That is blank only if every choice is.
    pub fn find<'a>(&self, scope: Scope<'a>) -> Result<Vec<Node<'a>>, String> {
        let mut found = Vec::new();
        for choice in &self.choices {
            found = match choice {
                Choice::Value(index) => {
                    scope.value(*index).as_ref()?.texts.iter().map(|text| Node::Cell(text)).collect()
                }
                Choice::Item(path) => scope.item.map(|item| path.find(item)).unwrap_or_default(),
                Choice::Record(path) => path.find(scope.record),
            };
            if found.iter().any(|node| !node.is_blank()) {
                break;
            }
        }
        Ok(found)
    }
}

/// One text or a list of them, each made of literals and placeholders.
#[derive(Clone, Debug, Default)]
pub(super) struct Template(pub Vec<Vec<Part>>);

#[derive(Clone, Debug)]
pub(super) enum Part {
    Literal(String),
    Placeholder(Placeholder),
}

impl Template {
    pub fn column(name: &str) -> Template {
        Template(vec![vec![Part::Placeholder(Placeholder::parse(name, Names { values: &[], has_item: false }))]])
    }

    pub fn parse_text(mut text: &str, names: Names<'_>) -> Result<Vec<Part>, &'static str> {
        let mut parts = Vec::new();
        while let Some(at) = text.find(['{', '}']) {
            let (literal, rest) = text.split_at(at);
            parts.extend((at > 0).then(|| Part::Literal(literal.to_owned())));
            if rest.starts_with("{{") || rest.starts_with("}}") {
                parts.push(Part::Literal(rest[..1].to_owned()));
                text = &rest[2..];
                continue;
            }
            let inside = rest
                .strip_prefix('{')
                .and_then(|rest| rest.split_once('}'))
                .filter(|(name, _)| !name.trim().is_empty());
            let (name, after) =
                inside.ok_or("a brace must enclose a name, as in {user.id}, or be doubled to stand for itself")?;
            parts.push(Part::Placeholder(Placeholder::parse(name, names)));
            text = after;
        }
        parts.extend((!text.is_empty()).then(|| Part::Literal(text.to_owned())));
        Ok(parts)
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &Placeholder> {
        self.0
            .iter()
            .flatten()
            .filter_map(|part| if let Part::Placeholder(placeholder) = part { Some(placeholder) } else { None })
    }

    /// As [`Placeholder::reads`], of any of its placeholders.
    pub fn reads(&self, scope: Scope<'_>, test: fn(&Path, Node<'_>) -> bool) -> bool {
        self.placeholders().any(|placeholder| placeholder.reads(scope, test))
    }

    /// Whether an entry of `[values]` that it is made from came to `[]`.
    pub fn uses_empty_list(&self, scope: Scope<'_>) -> bool {
        self.placeholders().flat_map(Placeholder::values).any(|index| {
            let value = &scope.values.definitions[index];
            let Ok(found) = scope.value(index) else { return false };
            let inherits = value.neighbour.is_none() && value.default.is_none();
            found.texts.is_empty() && (found.has_empty_list || inherits && value.from.uses_empty_list(scope))
        })
    }

    /// A text for each combination of the placeholders' values, and so none if one of them has none.
    pub fn fill(&self, scope: Scope<'_>) -> Result<Vec<String>, String> {
        let mut all = Vec::new();
        for parts in &self.0 {
            let mut texts = vec![String::new()];
            for part in parts {
                let pieces: Vec<Cow<'_, str>> = match part {
                    Part::Literal(text) => vec![text.into()],
                    Part::Placeholder(placeholder) => {
                        let found = placeholder.find(scope)?.into_iter().filter(|node| !node.is_blank());
                        found
                            .map(Node::text)
                            .collect::<Option<_>>()
                            .ok_or_else(|| format!("{{{}}} is an object, not text", placeholder.text))?
                    }
                };
                if texts.len() * pieces.len() > MAX_VALUES {
                    return Err("one field would have over the limit of 100,000 values".to_owned());
                }
                texts =
                    texts.iter().flat_map(|start| pieces.iter().map(move |piece| [start, &**piece].concat())).collect();
            }
            all.append(&mut texts);
        }
        Ok(all)
    }
}
