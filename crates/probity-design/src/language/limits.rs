//! Bounds on a design, which bound time, memory and the stack.

/// How deep terms may nest, counting those that names stand for; and how deep parts may.
pub(super) const MAX_DEPTH: usize = 256;
/// How many activities a design may have once its lists are spelt out.
pub(super) const MAX_ACTIVITIES: usize = 2_000_000;
