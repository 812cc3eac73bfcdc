//! The binary and the library, used as a user would use them.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's helpers fail by panicking")]

mod assumptions;
mod bad_input;
mod checklist;
mod command_line;
mod containers;
mod designs;
mod docs;
mod doubts;
mod drafting;
mod evidence;
mod formats;
mod lapses;
mod library;
mod lifecycle;
mod limits;
mod lookups;
mod mappings;
mod matching;
mod minutes;
mod obligations;
mod policy_keys;
mod ppl;
mod presets;
mod projects;
mod promises;
mod reading;
mod reports;
mod review;
mod rules;
mod sandbox;
mod schemas;
mod shards;
mod time_formats;
mod triage;
mod watch;
mod workbench;
mod writers;
