//! Bounds on a design, which bound time, memory and the stack.

/// How deep terms may nest, counting those that names stand for; and how deep parts may.
pub(super) const MAX_DEPTH: usize = 256;
/// How many activities a design may have once its lists are spelt out.
pub(super) const MAX_ACTIVITIES: usize = 2_000_000;

/// How many values all activities together may concern. Each is judged, so this bounds time and memory.
pub(super) const MAX_CONCERNED: usize = 10_000_000;
