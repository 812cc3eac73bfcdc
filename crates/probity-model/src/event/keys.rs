//! Which field a key means, or was probably meant for.

use super::vocabulary::{Field, FieldSet, Kind};

/// Keys that are one letter from a field's name, and that logs use for other things.
#[rustfmt::skip]
const ORDINARY: &[&str] = &[
    "$ref", "@type", "_ref", "_type", "basic", "came", "cname", "content", "contest", "ctype", "find", "fname", "game",
    "hype", "lname", "mind", "mname", "mtype", "palace", "peace", "plane", "plate", "police", "sage", "same", "season",
    "stake", "stale", "state", "stats", "tape", "uname",
];

impl Field {
    /// The other ways, in lower case, to write a name of two words.
    pub fn other_spellings(self) -> &'static [&'static str] {
        match self {
            Field::ToRef => &["toref", "to ref", "to-ref"],
            Field::TypeMatch => &["typematch", "type match", "type-match"],
            Field::FromPlace => &["fromplace", "from place", "from-place"],
            _ => &[],
        }
    }

    /// The field that a key in lower case means.
    pub fn from_key(key: &str) -> Option<Field> {
        let spelt_otherwise = || {
            [Field::ToRef, Field::TypeMatch, Field::FromPlace]
                .into_iter()
                .find(|it| it.other_spellings().contains(&key))
        };
        Field::from_name(key).or_else(spelt_otherwise)
    }
}

/// The field that `key` is a slip for, among those that a `kind` with the fields `present` lacks.
pub fn slip_for(key: &str, kind: Kind, present: FieldSet) -> Option<Field> {
    let key = key.trim().to_ascii_lowercase();
    // A promise says so itself when a custom event lacks a field.
    if kind.is_custom() || ORDINARY.contains(&key.as_str()) {
        return None;
    }
    // Of the fields added later, only these two can give a pass by being left out.
    let harmless = kind.shape().added.without(FieldSet::of(&[Field::Until, Field::From]));
    let lacking = kind.shape().known.without(present).without(harmless);
    lacking.iter().find(|&field| field != Field::Doubt && is_slip(&key, field, kind))
}

/// Whether `key` could be a slip at all, before the kind of its event is known.
pub fn is_slip_on_some_kind(key: &str) -> bool {
    Kind::ALL.iter().any(|&kind| slip_for(key, kind, FieldSet::default()).is_some())
}

fn is_slip(key: &str, field: Field, kind: Kind) -> bool {
    let name = field.name();
    let is_synonym = match field {
        Field::Type => ["data_type", "datatype", "data-type", "data type"].contains(&key.trim_end_matches('s')),
        Field::Purpose => kind == Kind::Consent && key.contains("purpose"),
        Field::Policy => key == "policies",
        Field::Basis => ["bases", "legal_basis", "legalbasis"].contains(&key),
        Field::Status => key == "statuses",
        _ => false,
    };
    is_synonym || key == name || key.strip_suffix('s') == Some(name) || is_typo(key.as_bytes(), name.as_bytes())
}

/// Most short keys are one letter from `to`, `by` or `id`, so a short name can only be jumbled or stuttered.
fn is_typo(key: &[u8], name: &[u8]) -> bool {
    let shared = key.iter().zip(name).take_while(|(one, other)| one == other).count();
    match (&key[shared..], &name[shared..]) {
        ([a, b, rest @ ..], [c, d, other @ ..]) if (a, b) == (d, c) && rest == other => true,
        ([added, rest @ ..], other) if rest == other => name.len() > 3 || shared > 0 && *added == key[shared - 1],
        (rest, [_, other @ ..]) if rest == other => name.len() > 3,
        ([_, rest @ ..], [_, other @ ..]) => name.len() > 3 && rest == other,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plurals_synonyms_and_typos_are_slips() {
        let slip = |key, kind| slip_for(key, kind, FieldSet::default());
        for key in ["purposes", "Purposes", "purpse", "porpose", "puprose", "purposee", "purpose_id"] {
            assert_eq!(slip(key, Kind::Consent), Some(Field::Purpose), "{key}");
        }
        for key in ["types", "data_type", "dataTypes", "tpye", "typ"] {
            assert_eq!(slip(key, Kind::Delete), Some(Field::Type), "{key}");
        }
        assert_eq!(["refs", "rfe", "reff"].map(|key| slip(key, Kind::Delete)), [Some(Field::Ref); 3]);
        assert_eq!([Kind::Delete, Kind::Derive].map(|kind| slip("purposes", kind)), [None; 2]);
        assert_eq!(
            [slip("untill", Kind::Consent), slip("form", Kind::Derive)],
            [Some(Field::Until), Some(Field::From)]
        );
        assert!(is_slip_on_some_kind("purposes") && !is_slip_on_some_kind("region"));
        assert_eq!(slip_for("purposes", Kind::Use, FieldSet::of(&[Field::Purpose])), None);
    }

    #[test]
    fn ordinary_keys_are_no_slips() {
        #[rustfmt::skip]
        let keys = [
            "state", "ts", "ip", "uid", "pid", "_id", "_type", "tz", "db", "rev", "href", "url", "user", "object", "event_type",
            "content", "region", "level", "host", "page", "date", "top", "app", "version", "source", "project", "",
        ];
        for (key, &kind) in keys.into_iter().flat_map(|key| Kind::ALL.iter().map(move |kind| (key, kind))) {
            assert_eq!(slip_for(key, kind, FieldSet::default()), None, "{key} on {kind:?}");
        }
    }
}
