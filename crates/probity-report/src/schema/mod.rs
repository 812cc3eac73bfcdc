//! JSON Schemas of policies and events, for editors. They are a guide: probity's own readers decide.

mod event;
mod policy;

use serde_json::Value;

const DRAFT: &str = "http://json-schema.org/draft-07/schema#";

pub fn policy() -> Value {
    policy::schema(DRAFT)
}

pub fn event() -> Value {
    event::schema(DRAFT)
}
