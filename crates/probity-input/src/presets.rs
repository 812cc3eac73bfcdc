//! The mapping files that are built in.

/// Each with its name.
pub const PRESETS: &[(&str, &str)] = &[
    ("debezium", include_str!("../presets/debezium.toml")),
    ("fhir", include_str!("../presets/fhir.toml")),
    ("otlp", include_str!("../presets/otlp.toml")),
    ("pgaudit", include_str!("../presets/pgaudit.toml")),
];

/// The text of a preset.
pub fn preset(name: &str) -> Option<&'static str> {
    PRESETS.iter().find(|(preset, _)| *preset == name).map(|(_, text)| *text)
}
