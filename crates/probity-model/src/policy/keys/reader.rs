//! Declaring a key, and reading a table by its declared keys.

use std::ops::Deref;

use super::spec::{Form, KeySpec, Shape};
use crate::Calendar;
use crate::toml_reader::{Node, Result};

pub type Read<T> = fn(&Entry<'_>) -> Result<T>;

/// A kind of value: how it is written, and the function that reads what is so written.
pub struct Value<T> {
    shape: Shape,
    read: Read<T>,
}

pub const fn value<T>(shape: Shape, read: Read<T>) -> Value<T> {
    Value { shape, read }
}

/// A key whose value is read as a `T`. Its table lists its `spec`.
pub struct Key<T> {
    pub spec: KeySpec,
    read: Read<T>,
}

pub const fn key<T>(name: &'static str, value: Value<T>) -> Key<T> {
    let spec = KeySpec {
        name,
        shape: value.shape,
        about: "",
        is_required: false,
        is_one_of_several: false,
        excludes: &[],
        example: None,
        other_example: None,
        matters_with: &[],
    };
    Key { spec, read: value.read }
}

/// Each `const` method sets the field of [`KeySpec`] that has its name.
impl<T> Key<T> {
    pub const fn about(mut self, about: &'static str) -> Key<T> {
        self.spec.about = about;
        self
    }

    pub const fn required(mut self) -> Key<T> {
        self.spec.is_required = true;
        self
    }

    pub const fn one_of_several(mut self) -> Key<T> {
        self.spec.is_one_of_several = true;
        self
    }

    pub const fn excludes(mut self, keys: &'static [KeySpec]) -> Key<T> {
        self.spec.excludes = keys;
        self
    }

    pub const fn example(mut self, toml: &'static str) -> Key<T> {
        self.spec.example = Some(toml);
        self
    }

    pub const fn other_example(mut self, toml: &'static str) -> Key<T> {
        self.spec.other_example = Some(toml);
        self
    }

    pub const fn matters_with(mut self, paths: &'static [&'static str]) -> Key<T> {
        self.spec.matters_with = paths;
        self
    }

    pub fn read(&self, entry: &Entry<'_>) -> Result<T> {
        (self.read)(entry)
    }
}

/// A value in the file, with the shape that its key declares.
#[derive(Clone)]
pub struct Entry<'a> {
    node: Node<'a>,
    pub shape: Shape,
    /// The file's calendar, for a time with no offset.
    pub calendar: &'a Calendar,
}

impl<'a> Deref for Entry<'a> {
    type Target = Node<'a>;

    fn deref(&self) -> &Node<'a> {
        &self.node
    }
}

impl<'a> Entry<'a> {
    pub fn new(node: Node<'a>, shape: Shape, calendar: &'a Calendar) -> Entry<'a> {
        Entry { node, shape, calendar }
    }

    /// Each table of a [`Shape::ListOfTables`] or [`Shape::NamedTables`].
    pub fn tables(&self) -> Result<Vec<Entry<'a>>> {
        let nodes = if matches!(self.shape, Shape::ListOfTables(_)) { self.items()? } else { self.entries()? };
        Ok(nodes.into_iter().map(|node| Entry { node, ..*self }).collect())
    }

    /// This table, which may have only the keys that its shape declares.
    pub fn table(&self) -> Result<Table<'a>> {
        Ok(Table { entry: self.clone(), nodes: self.entries_among(&self.shape.key_names())? })
    }

    /// This table, which may have only the keys of one of its forms.
    pub fn table_in(&self, form: &Form) -> Result<Table<'a>> {
        Entry::new(self.node.clone(), Shape::Table(form.keys), self.calendar).table()
    }

    /// The position of this text among those that its shape declares.
    pub fn position(&self) -> Result<usize> {
        self.choice(self.shape.words())
    }
}

/// A table with no unknown key. Values are read on demand, so its reader decides which error comes first.
pub struct Table<'a> {
    entry: Entry<'a>,
    nodes: Vec<Node<'a>>,
}

impl<'a> Table<'a> {
    /// The value of a key, not yet read.
    pub fn entry(&self, key: &KeySpec) -> Option<Entry<'a>> {
        debug_assert!(self.entry.shape.key_names().contains(&key.name), "its table does not list `{}`", key.name);
        let node = self.nodes.iter().find(|node| node.key() == key.name)?;
        Some(Entry::new(node.clone(), key.shape, self.entry.calendar))
    }

    pub fn require_entry(&self, key: &KeySpec) -> Result<Entry<'a>> {
        let node = self.entry.require(self.entry(key).map(|entry| entry.node), key.name)?;
        Ok(Entry::new(node, key.shape, self.entry.calendar))
    }

    pub fn get<T>(&self, key: &Key<T>) -> Result<Option<T>> {
        self.entry(&key.spec).map(|entry| key.read(&entry)).transpose()
    }

    pub fn get_or_default<T: Default>(&self, key: &Key<T>) -> Result<T> {
        Ok(self.get(key)?.unwrap_or_default())
    }

    pub fn require<T>(&self, key: &Key<T>) -> Result<T> {
        key.read(&self.require_entry(&key.spec)?)
    }

    /// Refuses the first key that `key` excludes. `key` must have been read as `true`.
    pub fn refuse_excluded(&self, key: &KeySpec) -> Result<()> {
        match key.excludes.iter().find_map(|excluded| self.entry(excluded)) {
            Some(entry) => Err(entry.key_error(format!("`{}` contradicts `{} = true`", entry.key(), key.name))),
            None => Ok(()),
        }
    }
}
