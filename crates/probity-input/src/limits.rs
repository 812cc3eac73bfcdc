//! The limits that several readers share.

/// The most bytes in one line or record of a log.
pub const MAX_LINE_BYTES: usize = 1 << 20;
pub(crate) const LINE_TOO_LONG: &str = "the line is over the limit of 1 MiB; a log has one record on each line";

/// How deeply lists and objects may nest in a line, the event itself included.
pub const MAX_DEPTH: usize = 64;

/// Excel's own limit.
pub(crate) const MAX_COLUMNS: usize = 16_384;
pub(crate) const ROW_TOO_WIDE: &str = "the row is over the limit of 16,384 cells; export fewer columns";
pub(crate) const ROW_TOO_LONG: &str = "the row is over the limit of 1 MiB";

/// More could not be kept busy by the one thread that puts the events in order.
pub const MAX_THREADS: usize = 32;
