//! Text with `{placeholders}`.

use super::path::Path;

/// `a|b.c`: the first of these that has a value.
#[derive(Clone, Debug)]
pub(super) struct Placeholder {
    pub text: String,
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug)]
pub(super) enum Choice {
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

    pub fn literal(text: &str) -> Template {
        Template(vec![vec![Part::Literal(text.to_owned())]])
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.placeholders().flat_map(Placeholder::columns).any(|column| column == name)
    }

    pub fn parse_text(mut text: &str, names: Names<'_>) -> Result<Vec<Part>, &'static str> {
        let mut parts = Vec::new();
        while let Some(at) = text.find(['{', '}']) {
            let (literal, rest) = text.split_at(at);
            if !literal.is_empty() {
                parts.push(Part::Literal(literal.to_owned()));
            }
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
        if !text.is_empty() {
            parts.push(Part::Literal(text.to_owned()));
        }
        Ok(parts)
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &Placeholder> {
        self.0
            .iter()
            .flatten()
            .filter_map(|part| if let Part::Placeholder(placeholder) = part { Some(placeholder) } else { None })
    }
}
