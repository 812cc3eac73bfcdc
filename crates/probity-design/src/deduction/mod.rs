//! What an entity has and can link, and why.
//!
//! A destructor only ever gives a part of a term, so all that can be learnt is among the design's
//! own terms. The design lists once how each of them opens. [`Knowledge`] then starts from an
//! entity's [`Grants`] and follows the openings, cheapest first, which makes each proof a shortest one.

mod grants;
mod knowledge;
mod linkage;
mod proof;

pub(crate) use grants::{Grant, Grants, Means};
pub(crate) use knowledge::Knowledge;
pub(crate) use linkage::{Joins, Links};
pub(crate) use proof::Proof;
pub use proof::Step;
