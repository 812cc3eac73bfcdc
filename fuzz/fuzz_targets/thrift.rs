//! The Thrift walker never panics, and accepts no struct that is cut short.

#![no_main]

// The walker is private, and needs only the standard library.
#[path = "../../crates/probity-input/src/containers/parquet/thrift.rs"]
mod thrift;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut rest = bytes;
    if thrift::walk(&mut rest, &mut |_, _| {}).is_ok() {
        let length = bytes.len() - rest.len();
        assert!(thrift::walk(&mut &bytes[..length], &mut |_, _| {}).is_ok());
        assert!(thrift::walk(&mut &bytes[..length - 1], &mut |_, _| {}).is_err());
    }
});
