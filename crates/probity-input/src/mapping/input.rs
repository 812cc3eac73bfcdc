//! One record, ready to be mapped.

use super::evaluate::{Scope, Values};
use super::path::Node;
use super::tracing::Tracer;
use crate::record::Record;

/// A record, with all that its mapping can see of it.
pub(crate) struct Input<'m> {
    pub record: Record,
    /// A raw record, parsed.
    pub(super) tree: serde_json::Value,
    pub(super) values: Values<'m>,
    pub(super) links: Vec<Link>,
    /// Doubts about the whole record, whatever it is mapped to.
    pub(super) doubts: Vec<String>,
}

impl<'m> Input<'m> {
    /// Says, before it is mapped, that the record has markers.
    pub fn trace_with(&mut self, tracer: Tracer<'m>) {
        self.values.tracer = Some(Box::new(tracer));
    }

    pub fn take_tracer(&mut self) -> Option<Box<Tracer<'m>>> {
        self.values.tracer.take()
    }

    pub(super) fn scope(&self) -> Scope<'_> {
        let record = match &self.record {
            Record::Raw(_) => Node::Tree(&self.tree),
            Record::Tree(tree) => Node::Tree(tree),
            Record::Row(row) => Node::Row(row),
        };
        Scope { record, values: &self.values, item: None }
    }
}

/// A digest of one value's position in `[values]` and of one record's key for it.
pub(super) type Digest = u128;

/// How one record takes part in one `later` value.
pub(super) struct Link {
    pub index: usize,
    pub digest: Digest,
    /// Whether it gives that value to the records before it.
    pub is_giver: bool,
}
