//! What each field holds, as far as hiding it goes.

use probity_model::Field;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Subject,
    Ref,
    /// A ref or a type.
    Source,
    Id,
    /// Who acts or receives, which may be a subject.
    Party,
    /// Any other name that rules compare.
    Label,
    /// One of a few fixed words, or a time.
    Choice,
    /// No rule decides anything by it, unless it is an `origin` that names the subject, or the `reason` of a refusal.
    FreeText,
    /// It would be free text, but a promise reads it.
    Key,
    /// Free text whose presence is a finding.
    Doubt,
}

/// Stands for a doubt whose own words could give someone away.
pub const SOME_DOUBT: &str = "it was in doubt in the log that it came from; `probity check` on that log says why";

/// Stands for the reason of a refusal. One with no reason would get another verdict.
pub const SOME_REASON: &str = "stated in the log that it came from";

impl Role {
    /// Unless a promise reads the field.
    pub(super) fn of(field: Field) -> Role {
        match field {
            Field::Subject => Role::Subject,
            Field::Ref | Field::ToRef => Role::Ref,
            Field::From => Role::Source,
            Field::Id | Field::For => Role::Id,
            Field::To | Field::By => Role::Party,
            Field::Type | Field::Place | Field::Policy | Field::Purpose | Field::Context => Role::Label,
            Field::Basis | Field::Kind | Field::Channel | Field::Name | Field::FromPlace => Role::Label,
            Field::Stage | Field::Status | Field::TypeMatch | Field::Request | Field::Since | Field::Until => {
                Role::Choice
            }
            Field::Empty | Field::Cut | Field::Assumed => Role::Choice,
            Field::Doubt => Role::Doubt,
            Field::Reason | Field::Origin | Field::Via | Field::Ignored | Field::Custom(_) => Role::FreeText,
        }
    }
}
