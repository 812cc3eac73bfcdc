//! The mapping files that are built in.

/// Each with its name.
pub const PRESETS: &[(&str, &str)] = &[
    ("debezium", include_str!("../presets/debezium.toml")),
    ("fhir", include_str!("../presets/fhir.toml")),
    ("otlp", include_str!("../presets/otlp.toml")),
    ("paper-trail", include_str!("../presets/paper-trail.toml")),
    ("pgaudit", include_str!("../presets/pgaudit.toml")),
    ("sendgrid", include_str!("../presets/sendgrid.toml")),
];

/// The text of a preset.
pub fn preset(name: &str) -> Option<&'static str> {
    PRESETS.iter().find(|(preset, _)| *preset == name).map(|(_, text)| *text)
}
