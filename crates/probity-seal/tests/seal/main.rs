//! The tree and the signed notes, against their specifications.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

mod notes;
mod rfc6962;
mod trees;
