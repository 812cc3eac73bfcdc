//! Reading a log a piece at a time, as it grows.
//!
//! A [`Bookmark`] says how far some [`Content`] has been read, and knows that content again under any name. Moving it
//! on gives an [`Excerpt`], which [`crate::Logs`] reads as it would a whole log.

mod bookmark;
mod content;
mod excerpt;
mod records;

pub use bookmark::{Bookmark, Likeness, Progression};
pub use content::{Content, Layout};
pub use excerpt::Excerpt;
pub(crate) use excerpt::ExcerptBytes;
