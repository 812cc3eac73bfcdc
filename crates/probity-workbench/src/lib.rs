//! The auditor's pages and their server.
//!
//! A [`Workbench`] holds one finished audit, and a [`Server`] shows it on loopback. `http` reads a
//! request and decides whether to let it in, `pages` answers it, and `drawing` makes the charts.
//!
//! Pages are plain HTML with no script. Their links are relative, so that the token in the path
//! follows every click.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod archive;
mod decisions_file;
mod drawing;
mod http;
mod index;
mod names;
mod pages;
mod query;
mod response;
mod search;
mod workbench;

pub use archive::Archive;
pub use decisions_file::DecisionsFile;
pub use http::{Renew, Server};
pub use workbench::{Design, Workbench};
