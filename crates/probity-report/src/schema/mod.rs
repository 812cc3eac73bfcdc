//! JSON Schemas of policies and events, for editors. They are a guide: probity's own readers decide.

mod event;
mod policy;

use probity_model::CustomEvents;
use serde_json::Value;

const DRAFT: &str = "http://json-schema.org/draft-07/schema#";

pub fn policy() -> Value {
    policy::schema(DRAFT)
}

/// With the events and fields that a policy declares.
pub fn event(events: &CustomEvents) -> Value {
    event::schema(DRAFT, events)
}
