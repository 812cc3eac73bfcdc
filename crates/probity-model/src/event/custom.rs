//! The events and fields that a policy adds to the built-in ones: `[event.NAME]`.

use super::vocabulary::{Field, Kind};
use crate::{Clause, CustomName};

/// One `[event.NAME]` table.
#[derive(Clone, Debug)]
pub struct EventTable {
    pub kind: Kind,
    pub fields: Vec<CustomName>,
    pub clause: Clause,
}

/// Says which fields each kind of event keeps, and as what. The default has only the built-in ones.
///
/// A declared field is a [`Field::Custom`] even if some built-in event has a field of that name, so that no built-in
/// rule reads it. The exceptions are the `subject` and `ref` of a custom event, which say whose event it is.
#[derive(Clone, Debug, Default)]
pub struct CustomEvents {
    tables: Vec<EventTable>,
    /// Every field of each kind that has more than the built-in ones.
    fields: Vec<(Kind, Vec<Field>)>,
}

impl CustomEvents {
    pub(crate) fn declare(&mut self, table: EventTable) {
        let (kind, declares) = (table.kind, |name| table.fields.iter().any(|field| field.as_str() == name));
        let mut fields = Vec::from_iter(kind.shape().known.iter());
        let mut added = table.fields.clone();
        if kind.is_custom() {
            fields.retain(|&field| match field {
                Field::Ref => declares("ref"),
                Field::Subject => declares("subject") || declares("ref"),
                _ => true,
            });
            added.push(CustomName::STATUS);
            if declares("ref") {
                added.push(CustomName::TYPE);
            }
        }
        for name in added {
            if fields.iter().all(|field| field.name() != name.as_str()) {
                fields.push(Field::Custom(name));
            }
        }
        self.fields.push((kind, fields));
        self.tables.push(table);
    }

    /// Has events of this kind keep their `status` as it is written. That of a `delivery` always is.
    pub(crate) fn keep_status(&mut self, kind: Kind) {
        if kind == Kind::Delivery {
            return;
        }
        let mut fields = self.fields_of(kind);
        fields.retain(|field| field.name() != "status");
        fields.push(Field::WRITTEN_STATUS);
        self.fields.retain(|(other, _)| *other != kind);
        self.fields.push((kind, fields));
    }

    /// Whether every event is read as if the policy had no events and promises of its own.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    /// Whether `kind` is custom, or has some custom field.
    pub fn extends(&self, kind: Kind) -> bool {
        self.extended(kind).is_some()
    }

    pub fn tables(&self) -> &[EventTable] {
        &self.tables
    }

    /// The built-in kinds, and then the custom ones.
    pub fn kinds(&self) -> impl Iterator<Item = Kind> + Clone {
        Kind::ALL.iter().copied().chain(self.tables.iter().map(|table| table.kind).filter(|kind| kind.is_custom()))
    }

    pub fn kind_names(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.kinds().map(Kind::name)
    }

    pub fn kind_named(&self, name: &str) -> Option<Kind> {
        Kind::from_name(name).or_else(|| self.tables.iter().map(|table| table.kind).find(|kind| kind.name() == name))
    }

    pub fn fields_of(&self, kind: Kind) -> Vec<Field> {
        self.extended(kind).map_or_else(|| kind.shape().known.iter().collect(), <[Field]>::to_vec)
    }

    /// The custom fields of any kind, each once.
    pub fn custom_fields(&self) -> Vec<CustomName> {
        let all = self.fields.iter().flat_map(|(_, fields)| fields);
        let mut names = Vec::from_iter(all.filter_map(|field| field.custom_name()));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The field of this name, if events of `kind` have one.
    pub fn field(&self, kind: Kind, name: &str) -> Option<Field> {
        match self.extended(kind) {
            Some(fields) => fields.iter().copied().find(|field| field.name() == name),
            None => Field::from_name(name).filter(|&field| kind.shape().known.contains(field)),
        }
    }

    /// The custom field that `key` names in another letter case, if events of `kind` have one.
    pub fn field_in_any_case(&self, kind: Kind, key: &str) -> Option<Field> {
        let (fields, key) = (self.extended(kind)?, key.trim().to_lowercase());
        fields.iter().copied().find(|field| field.is_custom() && field.name().to_lowercase() == key)
    }

    fn extended(&self, kind: Kind) -> Option<&[Field]> {
        self.fields.iter().find(|(other, _)| *other == kind).map(|(_, fields)| fields.as_slice())
    }
}
