//! Seals, proofs and pseudonyms. No I/O happens here.
//!
//! A [`Scan`] hashes a log's lines into an RFC 6962 tree, and compares them with a [`Seal`]. A
//! [`PrivateKey`] signs the tree's [`Checkpoint`] as a [`Note`], which a [`PublicKey`] opens.
//!
//! A [`Pseudonymiser`] hides everyone in a log, and [`extract`] leaves out everyone but one.
//! [`personal`] notices identifiers that should have been opaque.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

pub mod extract;
mod fault;
mod hiding {
    pub mod distinct;
    pub mod identifiers;
    pub mod mask;
    pub mod promise_fields;
    pub mod pseudonyms;
    pub mod role;
}
mod merkle {
    pub mod hash;
    pub mod parts;
    pub mod proof;
    pub mod scan;
    pub mod tree;
}
pub mod personal;
mod signing {
    pub mod checkpoint;
    pub mod keys;
    pub mod note;
}

pub use fault::Fault;
pub use hiding::mask::PolicyNames;
pub use hiding::pseudonyms::{Census, Pass, Pseudonymiser};
pub use merkle::hash::{Hash, sha256_hex};
pub use merkle::proof::{Prover, is_included};
pub use merkle::scan::{Breach, Scan, Seal};
pub use signing::checkpoint::Checkpoint;
pub use signing::keys::{PrivateKey, PublicKey};
pub use signing::note::Note;
