//! Events. A [`Batch`] stores many in three flat buffers, and an [`Event`] is a view of one.

mod batch;
mod custom;
mod draft;
mod identifying;
mod keys;
mod mark;
mod packing;
mod scanned;
mod slice;
mod status;
mod validity;
mod view;
mod vocabulary;

pub use batch::Batch;
pub use custom::{CustomEvents, EventTable};
pub use draft::{Draft, cut_off};
pub use keys::{is_slip_on_some_kind, slip_for};
pub use mark::Mark;
pub use scanned::{MAX_NAME_BYTES, Outline, Scanned};
pub use status::Success;
pub use validity::{MAX_COMBINATIONS, MAX_SOURCES, an_event};
pub use view::Event;
pub use vocabulary::{Field, FieldSet, Kind, Shape};
