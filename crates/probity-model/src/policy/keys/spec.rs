//! What is declared about a key, as plain data.

use crate::policy::minutes::Horizon;

/// One key of a table.
#[derive(Clone, Copy, Debug)]
pub struct KeySpec {
    pub name: &'static str,
    pub shape: Shape,
    /// Its description in the schema, unless empty.
    pub about: &'static str,
    pub is_required: bool,
    /// Whether its table needs exactly one of the keys that are so marked.
    pub is_one_of_several: bool,
    /// The keys that may not stand beside this one when it is `true`.
    pub excludes: &'static [KeySpec],
    /// A value in TOML that is not the default. A table that means nothing but its keys has none.
    pub(super) example: Option<&'static str>,
    /// A second value, for a key that cannot simply be left out.
    pub(super) other_example: Option<&'static str>,
    /// The paths of the keys without which this one has no effect.
    pub(super) matters_with: &'static [&'static str],
}

/// How a value is written.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// The number 1.
    Version,
    Flag,
    /// A whole number, of one or more.
    Count,
    Number,
    True,
    Text,
    Texts,
    /// A table with `event` and tests of fields, or a list of such tables.
    Match,
    /// Exactly this text.
    Word(&'static str),
    /// One of these texts.
    Choice(&'static [&'static str]),
    /// `true` for all of these texts, `false` for none, or a list of some.
    FlagOrChoices(&'static [&'static str]),
    /// A list of dotted names.
    Names,
    NameOrNames,
    TwoNames,
    /// With a horizon, an `m` that may be meant as months gets a warning.
    Duration(Option<Horizon>),
    /// A date or a time.
    Moment,
    Dates,
    RuleNames,
    /// A table that switches rules on or off.
    RuleSwitches,
    /// Named tables, each of which gives terms their parents.
    Hierarchies,
    Table(&'static [KeySpec]),
    FlagOrTable(&'static [KeySpec]),
    TrueOrTable(&'static [KeySpec]),
    DurationOrTable(Horizon, &'static [KeySpec]),
    /// `[[key]]`.
    ListOfTables(&'static [KeySpec]),
    /// `[key.NAME]`.
    NamedTables(&'static [KeySpec]),
    /// A table in one of several forms.
    OneOf(&'static [Form]),
}

/// One way to write a table. Its first key tells it from the others.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub about: &'static str,
    pub keys: &'static [KeySpec],
}

impl Shape {
    /// The keys of each kind of table that the value may be or hold.
    pub(super) fn tables(self) -> Vec<&'static [KeySpec]> {
        match self {
            Shape::Table(keys)
            | Shape::FlagOrTable(keys)
            | Shape::TrueOrTable(keys)
            | Shape::DurationOrTable(_, keys)
            | Shape::ListOfTables(keys)
            | Shape::NamedTables(keys) => vec![keys],
            Shape::OneOf(forms) => forms.iter().map(|form| form.keys).collect(),
            Shape::Version
            | Shape::Flag
            | Shape::Count
            | Shape::Number
            | Shape::True
            | Shape::Text
            | Shape::Texts
            | Shape::Match
            | Shape::Word(_)
            | Shape::Choice(_)
            | Shape::FlagOrChoices(_)
            | Shape::Names
            | Shape::NameOrNames
            | Shape::TwoNames
            | Shape::Duration(_)
            | Shape::Moment
            | Shape::Dates
            | Shape::RuleNames
            | Shape::RuleSwitches
            | Shape::Hierarchies => Vec::new(),
        }
    }

    /// The keys of any of its tables, each once. Those that tell forms apart come first.
    pub(super) fn key_names(self) -> Vec<&'static str> {
        let tables = self.tables();
        let leading = tables.iter().filter_map(|keys| keys.first());
        let mut names = Vec::new();
        for key in leading.chain(tables.iter().copied().flatten()) {
            if !names.contains(&key.name) {
                names.push(key.name);
            }
        }
        names
    }

    /// The texts that it allows, if it lists them.
    pub(super) fn words(self) -> Vec<&'static str> {
        match self {
            Shape::Word(word) => vec![word],
            Shape::Choice(words) | Shape::FlagOrChoices(words) => words.to_vec(),
            _ => Vec::new(),
        }
    }
}
