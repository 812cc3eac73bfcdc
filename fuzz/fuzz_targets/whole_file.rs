//! No text panics the readers, and `--skip-invalid` hides nothing that would stop a run without it.

#![no_main]

use std::sync::{Arc, LazyLock};

use probity_fuzz::{read, settings};
use probity_input::{Mapping, Settings};

static MONPOLY: LazyLock<Arc<Mapping>> =
    LazyLock::new(|| Arc::new(Mapping::parse("map", include_str!("../../examples/monpoly/gdpr.map.toml")).unwrap()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // These have the targets `workbook`, `parquet` and `sqlite`.
    if bytes.starts_with(b"PK") || bytes.starts_with(b"PAR1") || bytes.starts_with(b"SQLite") {
        return;
    }
    let mapping = if bytes.contains(&b'@') { MONPOLY.clone() } else { Mapping::native() };
    let lenient = read(bytes, &mapping, &settings());
    if lenient.as_ref().is_ok_and(|(_, unreadable)| unreadable.is_empty()) {
        assert_eq!(read(bytes, &mapping, &Settings { skips_invalid: false, ..settings() }), lenient);
    }
});
