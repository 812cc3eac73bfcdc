//! The kinds of event and their fields. Validation and the JSON Schema both come from this table.

use serde::{Deserialize, Serialize};

use crate::CustomName;

/// A number that depends on a name alone.
const fn seed(name: &[u8]) -> u64 {
    match name {
        [] => 0,
        [start @ .., last] => seed(start).rotate_left(7) ^ *last as u64,
    }
}

macro_rules! fields {
    ($($variant:ident $name:literal $about:literal,)*) => {
        /// A field of an event, other than `time` and `event`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        pub enum Field {
            $($variant,)*
            /// Stands for any field that is ignored. Its value is that field's name.
            Ignored,
            /// The name of a field whose empty list makes the event cover nothing.
            Empty,
            /// The name of a field whose cell was missing from a short row.
            Cut,
            /// The name of an [`crate::Assumption`] that the reader made.
            Assumed,
            /// One that the policy declares.
            Custom(CustomName),
        }

        /// Numbers the variants that have no name of their own.
        enum FieldCode { $($variant,)* Ignored, Empty, Cut, Assumed, Custom }

        impl Field {
            /// Those that a log can state. The rest are the reader's notes on the event.
            pub const ALL: &[Field] = &[$(Field::$variant,)*];

            /// A small number. That of a custom field holds only in this process.
            #[inline(always)]
            pub const fn code(self) -> usize {
                match self {
                    Field::Custom(name) => FieldCode::Custom as usize + name.number(),
                    _ => self.bit() as usize,
                }
            }

            #[inline]
            pub fn from_code(code: usize) -> Option<Field> {
                const CODED: &[Field] = &[$(Field::$variant,)* Field::Ignored, Field::Empty, Field::Cut, Field::Assumed];
                CODED.get(code).copied().or_else(|| CustomName::from_number(code - CODED.len()).map(Field::Custom))
            }

            /// Its place in a [`FieldSet`], which has too few for custom fields. They share that of the ignored ones.
            #[inline(always)]
            pub(super) const fn bit(self) -> u32 {
                match self {
                    $(Field::$variant => FieldCode::$variant as u32,)*
                    Field::Ignored | Field::Custom(_) => FieldCode::Ignored as u32,
                    Field::Empty => FieldCode::Empty as u32,
                    Field::Cut => FieldCode::Cut as u32,
                    Field::Assumed => FieldCode::Assumed as u32,
                }
            }

            #[inline]
            pub(super) fn seed(self) -> u64 {
                match self {
                    $(Field::$variant => const { seed($name.as_bytes()) },)*
                    Field::Custom(name) => seed(name.as_str().as_bytes()),
                    _ => 0,
                }
            }

            pub fn name(self) -> &'static str {
                match self { $(Field::$variant => $name,)* Field::Custom(name) => name.as_str(), _ => "" }
            }

            pub fn about(self) -> &'static str {
                match self { $(Field::$variant => $about,)* _ => "" }
            }

            #[inline]
            pub fn from_name(name: &str) -> Option<Field> {
                Field::from_bytes(name.as_bytes())
            }

            #[inline(always)]
            pub fn from_bytes(name: &[u8]) -> Option<Field> {
                $(if name == $name.as_bytes() { return Some(Field::$variant); })*
                None
            }
        }
    };
}

fields! {
    Subject "subject" "The person whom the data is about, as an opaque identifier. With a place, `*` stands for everyone there.",
    Type "type" "The kind of data, as a dotted name.",
    Ref "ref" "The storage address of one copy.",
    ToRef "to_ref" "The storage address of the new copy.",
    Place "place" "Where the copy is stored, as a dotted name.",
    Policy "policy" "The policy that sticks to this collection, if not its type's default.",
    Origin "origin" "Who sent the data.",
    Stage "stage" "A stage of the data's life: collect, use, store, delete or forward.",
    Purpose "purpose" "Why, as a dotted name.",
    By "by" "Who uses or deletes the data, as a dotted name.",
    To "to" "Who receives the data, the order or the notice.",
    Context "context" "The circumstances, such as a region, as a dotted name.",
    Basis "basis" "The legal basis. The default is consent.",
    Kind "kind" "The kind of emergency: the name of a [break_glass] table.",
    TypeMatch "type_match" "`exact` spares the narrower types that `type` would cover.",
    Channel "channel" "How a notice is sent, such as post or sms.",
    Via "via" "The carrier that a notice is handed to.",
    Name "name" "The name of the action that was done.",
    For "for" "The id of the obligation or triggering event that an action meets, or of the notice delivered.",
    Until "until" "The last instant of a consent. A bare date means the end of that day.",
    Request "request" "Which kind of request is meant: erasure or access.",
    From "from" "What the data was computed from: refs that hold the subject's data, or types of theirs.",
    FromPlace "from_place" "The place that is copied whole, as a dotted name.",
    Since "since" "When the data in an inventory was collected.",
    Status "status" "Whether the action worked, or the notice arrived.",
    Id "id" "The event's own identifier.",
    Reason "reason" "Free text for an auditor. It must hold no personal value.",
    Doubt "doubt" "Why this event may not mean what it says. It is reported as a doubtful-event.",
}

impl Field {
    /// A `status` as the log has it, which is kept only for promises. [`Field::Status`] is what the reader made of it.
    pub const WRITTEN_STATUS: Field = Field::Custom(CustomName::STATUS);

    #[inline(always)]
    pub fn is_custom(self) -> bool {
        matches!(self, Field::Custom(_))
    }

    /// [`Field::Status`] for [`Field::WRITTEN_STATUS`], and any other field itself.
    pub fn as_built_in(self) -> Field {
        if self == Field::WRITTEN_STATUS { Field::Status } else { self }
    }

    pub fn custom_name(self) -> Option<CustomName> {
        if let Field::Custom(name) = self { Some(name) } else { None }
    }

    /// Whether a reader looks into its value, rather than keep that as a name or as text.
    pub fn is_interpreted(self) -> bool {
        EXAMINED.contains(self) || matches!(self, Field::Doubt | Field::WRITTEN_STATUS)
    }

    /// Whether the field may be an identifier that a database writes as a whole number.
    pub fn takes_integers(self) -> bool {
        matches!(
            self,
            Field::Subject
                | Field::Ref
                | Field::ToRef
                | Field::To
                | Field::Origin
                | Field::Id
                | Field::For
                | Field::From
        )
    }
}

/// The fields whose values must be looked at before an event is accepted.
pub(super) const EXAMINED: FieldSet =
    FieldSet::of(&[Field::Stage, Field::Status, Field::TypeMatch, Field::Until, Field::Request, Field::Since]);

/// What the reader notes on an event, beside what the log states.
pub(super) const NOTES: FieldSet = FieldSet::of(&[Field::Ignored, Field::Empty, Field::Cut, Field::Assumed]);

/// Every custom field at once.
pub(super) const CUSTOM: FieldSet = FieldSet::of(&[Field::WRITTEN_STATUS]);

/// A set of built-in fields. Of custom ones it can say only that there may be some.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FieldSet(pub(super) u32);

const _: () = assert!(Field::Assumed.bit() < u32::BITS, "a `FieldSet` has a bit for each field");

impl FieldSet {
    pub const fn of(fields: &[Field]) -> FieldSet {
        match fields {
            [] => FieldSet(0),
            [first, rest @ ..] => FieldSet(1 << first.bit() | FieldSet::of(rest).0),
        }
    }

    #[inline]
    pub fn contains(self, field: Field) -> bool {
        self.0 >> field.bit() & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, field: Field) {
        self.0 |= 1 << field.bit();
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn and(self, other: FieldSet) -> FieldSet {
        FieldSet(self.0 & other.0)
    }

    #[inline]
    pub const fn or(self, other: FieldSet) -> FieldSet {
        FieldSet(self.0 | other.0)
    }

    #[inline]
    pub fn without(self, other: FieldSet) -> FieldSet {
        FieldSet(self.0 & !other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Field> {
        Field::ALL.iter().copied().filter(move |&field| self.contains(field))
    }
}

/// The fields of one kind of event.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub required: FieldSet,
    /// Every field that means something on this kind. Others are ignored.
    pub known: FieldSet,
    pub lists: FieldSet,
    /// Those that this kind ignored in the first release. Logs may use their names for something else,
    /// so one that cannot be read stops no run, and no finding's id depends on them.
    pub added: FieldSet,
}

/// [`super::CustomEvents`] says which custom kinds really have a `subject` and a `ref`.
const CUSTOM_SHAPE: Shape = Shape {
    required: FieldSet(0),
    known: FieldSet::of(&[Field::Subject, Field::Ref, Field::Id, Field::Reason, Field::Doubt]),
    lists: FieldSet::of(&[Field::Subject, Field::Doubt]).or(CUSTOM),
    added: FieldSet(0),
};

macro_rules! kinds {
    ($($variant:ident $name:literal [$($required:ident)*] [$($optional:ident)*] [$($added:ident)*] [$($list:ident)*],)*) => {
        /// What happened: the value of an event's `event` field.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Kind {
            $($variant,)*
            /// One that the policy declares. No built-in rule knows what it means.
            Custom(CustomName),
        }

        enum KindIndex { $($variant,)* Custom }

        impl Kind {
            /// The built-in ones.
            pub const ALL: &[Kind] = &[$(Kind::$variant,)*];

            /// Its place in [`Kind::ALL`]. Every custom kind has the place after the last.
            #[inline(always)]
            pub const fn index(self) -> usize {
                match self { $(Kind::$variant => KindIndex::$variant as usize,)* Kind::Custom(_) => KindIndex::Custom as usize }
            }

            #[inline]
            pub(super) fn seed(self) -> u64 {
                match self {
                    $(Kind::$variant => const { seed($name.as_bytes()) },)*
                    Kind::Custom(name) => seed(name.as_str().as_bytes()),
                }
            }

            pub fn name(self) -> &'static str {
                match self { $(Kind::$variant => $name,)* Kind::Custom(name) => name.as_str() }
            }

            #[inline]
            pub fn from_name(name: &str) -> Option<Kind> {
                Kind::from_bytes(name.as_bytes())
            }

            #[inline(always)]
            pub fn from_bytes(name: &[u8]) -> Option<Kind> {
                $(if name == $name.as_bytes() { return Some(Kind::$variant); })*
                None
            }

            #[inline]
            pub fn shape(self) -> Shape {
                const SHAPES: &[Shape] = &[$(Shape {
                    required: FieldSet::of(&[$(Field::$required),*]),
                    known: FieldSet::of(&[Field::Id, Field::Reason, Field::Doubt, $(Field::$required,)* $(Field::$optional,)* $(Field::$added,)*]),
                    lists: FieldSet::of(&[Field::Doubt, $(Field::$list),*]).or(CUSTOM),
                    added: FieldSet::of(&[$(Field::$added),*]),
                },)* CUSTOM_SHAPE];
                SHAPES[self.index()]
            }
        }
    };
}

// Each line: the required fields, the optional ones, those added later, and those of all three that may be lists.
kinds! {
    Collect "collect" [Subject Type] [Ref Place Policy Origin Purpose] [Context] [Purpose],
    Derive "derive" [Subject Type] [Ref Place Policy] [From Purpose By Context] [From Purpose By],
    Copy "copy" [Ref ToRef] [Subject Type Place] [FromPlace] [],
    Store "store" [Place] [Ref Subject Type] [] [],
    Use "use" [] [Ref Subject Type Purpose By Context] [Place] [Purpose By],
    Forward "forward" [To] [Ref Subject Type Purpose Context Status] [Place] [To Purpose],
    Delete "delete" [] [Ref Subject Type Place TypeMatch Status] [By Context] [By],
    Anonymize "anonymize" [] [Ref Subject Type Place TypeMatch Status] [By Context] [By],
    DeleteRequest "delete_request" [Subject] [Type] [Context] [Type],
    AccessRequest "access_request" [Subject] [Type] [] [Type],
    Extend "extend" [Subject] [Type] [] [Type],
    DeleteOrder "delete_order" [Subject To] [Type Status] [] [Type To],
    Consent "consent" [Subject] [Type Stage Purpose By To Basis Status] [Until] [Type Stage Purpose By To],
    Withdraw "withdraw" [Subject] [Type Stage Purpose By To Basis] [Context] [Type Stage Purpose By To],
    Declare "declare" [Subject] [Type Stage Status] [] [Type Stage],
    Register "register" [Subject Purpose Type] [] [] [Purpose Type],
    Unregister "unregister" [Subject] [Purpose Type] [Context] [Purpose Type],
    Review "review" [] [Ref Subject Type Status] [Place] [],
    Restrict "restrict" [Subject] [Type] [Context] [Type],
    Unrestrict "unrestrict" [Subject] [Type] [] [Type],
    Hold "hold" [Subject] [Type] [] [Type],
    Release "release" [Subject] [Type] [] [Type],
    BreakGlass "break_glass" [Subject Kind] [Type] [Context] [Subject Type],
    Context "context" [Context] [] [] [],
    Own "own" [Subject] [Type] [] [],
    Update "update" [Subject] [Type] [Ref Place Context] [],
    Notify "notify" [Subject] [Type Channel For Via Status] [To] [To],
    Delivery "delivery" [Subject] [Type For Status] [] [],
    Lost "lost" [Subject] [Type] [Context] [],
    Done "done" [Subject] [Type Name For Status] [To] [To],
    Cancel "cancel" [Subject Request] [Type] [] [Type],
    Refuse "refuse" [Subject Request] [Type] [] [Type],
    Pause "pause" [Subject] [Type] [] [Type],
    Resume "resume" [Subject] [Type] [] [Type],
    Active "active" [Subject] [Status] [] [],
    Present "present" [Subject Type] [Ref Place Since] [] [],
}

impl Kind {
    #[inline(always)]
    pub fn is_custom(self) -> bool {
        matches!(self, Kind::Custom(_))
    }

    /// A small number. That of a custom kind holds only in this process.
    #[inline(always)]
    pub fn code(self) -> usize {
        self.index() + if let Kind::Custom(name) = self { name.number() } else { 0 }
    }

    pub fn from_code(code: usize) -> Option<Kind> {
        Kind::ALL.get(code).copied().or_else(|| CustomName::from_number(code - Kind::ALL.len()).map(Kind::Custom))
    }

    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        Kind::ALL.iter().map(|kind| kind.name())
    }

    /// The only values that `field` may have on this kind, if it is so limited.
    pub fn choices(self, field: Field) -> Option<&'static [&'static str]> {
        match field {
            Field::Stage => Some(&crate::Stage::NAMES),
            Field::Status if self == Kind::Delivery => Some(&["delivered", "failed"]),
            Field::TypeMatch => Some(&["exact"]),
            Field::Request => Some(&["erasure", "access"]),
            _ => None,
        }
    }

    /// Whether a value of `field` that cannot be read is only a doubt. Older logs may use its name for something else.
    pub fn tolerates(self, field: Field) -> bool {
        matches!(field, Field::Doubt | Field::Since)
            || field == Field::WRITTEN_STATUS && self.shape().known.contains(Field::Status)
            || field == Field::Status && self != Kind::Delivery
            || self.shape().added.contains(field)
    }

    /// The fields in which an empty list covers nothing. These events give the controller leave or time.
    pub fn emptiable(self) -> FieldSet {
        use Field::{Basis, By, Purpose, Stage, To, Type};
        match self {
            Kind::Consent => const { FieldSet::of(&[Type, Stage, Purpose, By, To, Basis]) },
            Kind::Declare => const { FieldSet::of(&[Type, Stage]) },
            Kind::DeleteOrder => const { FieldSet::of(&[Type, To]) },
            Kind::Extend | Kind::Unrestrict | Kind::Release | Kind::Cancel | Kind::Refuse | Kind::Pause => {
                const { FieldSet::of(&[Type]) }
            }
            _ => FieldSet(0),
        }
    }

    /// The fields that make an event of this kind cover more when they are left out.
    pub fn scope_fields(self) -> FieldSet {
        use Field::{By, For, Place, Purpose, Ref, Stage, To, Type, TypeMatch};
        match self {
            Kind::Consent | Kind::Withdraw => const { FieldSet::of(&[Type, Stage, Purpose, By, To]) },
            Kind::Declare => const { FieldSet::of(&[Type, Stage]) },
            Kind::Delete | Kind::Anonymize => const { FieldSet::of(&[Ref, Type, Place, TypeMatch]) },
            Kind::Forward => const { FieldSet::of(&[Ref, Type]) },
            Kind::Unregister => const { FieldSet::of(&[Type, Purpose]) },
            Kind::Notify | Kind::Done => const { FieldSet::of(&[Type, For]) },
            Kind::DeleteRequest | Kind::AccessRequest | Kind::Extend | Kind::DeleteOrder | Kind::BreakGlass => {
                const { FieldSet::of(&[Type]) }
            }
            Kind::Restrict | Kind::Unrestrict | Kind::Hold | Kind::Release | Kind::Update | Kind::Lost => {
                const { FieldSet::of(&[Type]) }
            }
            Kind::Cancel | Kind::Refuse | Kind::Pause | Kind::Resume => const { FieldSet::of(&[Type]) },
            Kind::Collect | Kind::Derive | Kind::Copy | Kind::Store | Kind::Use | Kind::Review => FieldSet(0),
            Kind::Register | Kind::Context | Kind::Own | Kind::Delivery | Kind::Active | Kind::Present => FieldSet(0),
            Kind::Custom(_) => FieldSet(0),
        }
    }

    /// The fields that an event of this kind needs to act on a whole place, beside the subject `*`. None if it cannot.
    #[inline]
    pub fn needs_on_whole_place(self) -> Option<FieldSet> {
        match self {
            Kind::Use | Kind::Delete | Kind::Anonymize => Some(const { FieldSet::of(&[Field::Place]) }),
            Kind::Forward => Some(const { FieldSet::of(&[Field::Place, Field::To]) }),
            Kind::Copy => Some(const { FieldSet::of(&[Field::Place, Field::FromPlace]) }),
            _ => None,
        }
    }

    /// The fields that an event of this kind needs if it has no `ref`.
    #[inline]
    pub fn needs_without_ref(self) -> FieldSet {
        match self {
            Kind::Store | Kind::Use | Kind::Review => const { FieldSet::of(&[Field::Subject, Field::Type]) },
            // A forward needs its type too, unless it goes to the subject alone.
            Kind::Forward | Kind::Delete | Kind::Anonymize => const { FieldSet::of(&[Field::Subject]) },
            _ => FieldSet(0),
        }
    }
}
