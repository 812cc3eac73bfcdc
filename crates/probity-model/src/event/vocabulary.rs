//! The kinds of event and their fields. Validation and the JSON Schema both come from this table.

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
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Field {
            $($variant,)*
            /// Stands for any field that is ignored. Its value is that field's name.
            Ignored,
        }

        impl Field {
            pub const ALL: &[Field] = &[$(Field::$variant,)*];

            #[inline]
            pub(super) fn seed(self) -> u64 {
                match self { $(Field::$variant => const { seed($name.as_bytes()) },)* Field::Ignored => 0 }
            }

            pub const fn name(self) -> &'static str {
                match self { $(Field::$variant => $name,)* Field::Ignored => "" }
            }

            pub fn about(self) -> &'static str {
                match self { $(Field::$variant => $about,)* Field::Ignored => "" }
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
    Subject "subject" "The person whom the data is about, as an opaque identifier.",
    Type "type" "The kind of data, as a dotted name.",
    Ref "ref" "The storage address of one copy.",
    ToRef "to_ref" "The storage address of the new copy.",
    Place "place" "Where the copy is stored, as a dotted name.",
    Policy "policy" "The policy that sticks to this collection, if not its type's default.",
    Origin "origin" "Who sent the data.",
    Stage "stage" "A stage of the data's life: collect, use, store, delete or forward.",
    Purpose "purpose" "Why, as a dotted name.",
    By "by" "Who uses the data, as a dotted name.",
    To "to" "Who receives the data or the order.",
    Context "context" "The circumstances, such as a region, as a dotted name.",
    Basis "basis" "The legal basis. The default is consent.",
    Kind "kind" "The kind of emergency: the name of a [break_glass] table.",
    TypeMatch "type_match" "`exact` spares the narrower types that `type` would cover.",
    Channel "channel" "How a notice is sent, such as post or sms.",
    Via "via" "The carrier that a notice is handed to.",
    Name "name" "The name of the action that was done.",
    For "for" "The id of the obligation or triggering event that an action meets, or of the notice delivered.",
    Status "status" "Whether the notice arrived.",
    Id "id" "The event's own identifier.",
    Reason "reason" "Free text for an auditor. It must hold no personal value.",
}

impl Field {
    /// Whether the field may be an identifier that a database writes as a whole number.
    pub fn takes_integers(self) -> bool {
        matches!(self, Field::Subject | Field::Ref | Field::ToRef | Field::To | Field::Origin | Field::Id | Field::For)
    }

    /// The only values that the field may have, if it is so limited.
    pub const fn choices(self) -> Option<&'static [&'static str]> {
        match self {
            Field::Stage => Some(&crate::Stage::NAMES),
            Field::Status => Some(&["delivered", "failed"]),
            Field::TypeMatch => Some(&["exact"]),
            _ => None,
        }
    }
}

/// The fields that have [`Field::choices`].
pub(super) const WITH_CHOICES: FieldSet = {
    let (mut bits, mut index) = (0, 0);
    while index < Field::ALL.len() {
        bits |= (Field::ALL[index].choices().is_some() as u32) << index;
        index += 1;
    }
    FieldSet(bits)
};

/// A set of fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FieldSet(pub(super) u32);

impl FieldSet {
    pub const fn of(fields: &[Field]) -> FieldSet {
        match fields {
            [] => FieldSet(0),
            [first, rest @ ..] => FieldSet(1 << *first as u32 | FieldSet::of(rest).0),
        }
    }

    #[inline]
    pub fn contains(self, field: Field) -> bool {
        self.0 >> field as u32 & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, field: Field) {
        self.0 |= 1 << field as u32;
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
}

macro_rules! kinds {
    ($($variant:ident $name:literal [$($required:ident)*] [$($optional:ident)*] [$($list:ident)*],)*) => {
        /// What happened: the value of an event's `event` field.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Kind { $($variant,)* }

        impl Kind {
            pub const ALL: &[Kind] = &[$(Kind::$variant,)*];

            #[inline]
            pub(super) fn seed(self) -> u64 {
                match self { $(Kind::$variant => const { seed($name.as_bytes()) },)* }
            }

            pub const fn name(self) -> &'static str {
                match self { $(Kind::$variant => $name,)* }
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
                    known: FieldSet::of(&[Field::Id, Field::Reason, $(Field::$required,)* $(Field::$optional,)*]),
                    lists: FieldSet::of(&[$(Field::$list),*]),
                },)*];
                SHAPES[self as usize]
            }
        }
    };
}

// Each line: the required fields, the optional ones, and those of both that may be lists.
kinds! {
    Collect "collect" [Subject Type] [Ref Place Policy Origin Purpose] [Purpose],
    Derive "derive" [Subject Type] [Ref Place Policy] [],
    Copy "copy" [Ref ToRef] [Subject Type Place] [],
    Store "store" [Place] [Ref Subject Type] [],
    Use "use" [] [Ref Subject Type Purpose By Context] [Purpose By],
    Forward "forward" [To] [Ref Subject Type Purpose Context] [To Purpose],
    Delete "delete" [] [Ref Subject Type Place TypeMatch] [],
    Anonymize "anonymize" [] [Ref Subject Type Place TypeMatch] [],
    DeleteRequest "delete_request" [Subject] [Type] [Type],
    AccessRequest "access_request" [Subject] [Type] [Type],
    Extend "extend" [Subject] [Type] [Type],
    DeleteOrder "delete_order" [Subject To] [Type] [Type To],
    Consent "consent" [Subject] [Type Stage Purpose By To Basis] [Type Stage Purpose By To],
    Withdraw "withdraw" [Subject] [Type Stage Purpose By To Basis] [Type Stage Purpose By To],
    Declare "declare" [Subject] [Type Stage] [Type Stage],
    Register "register" [Subject Purpose Type] [] [Purpose Type],
    Unregister "unregister" [Subject] [Purpose Type] [Purpose Type],
    Review "review" [] [Ref Subject Type] [],
    Restrict "restrict" [Subject] [Type] [Type],
    Unrestrict "unrestrict" [Subject] [Type] [Type],
    Hold "hold" [Subject] [Type] [Type],
    Release "release" [Subject] [Type] [Type],
    BreakGlass "break_glass" [Subject Kind] [Type] [Subject Type],
    Context "context" [Context] [] [],
    Own "own" [Subject] [Type] [],
    Update "update" [Subject] [Type] [],
    Notify "notify" [Subject] [Type Channel For Via] [],
    Delivery "delivery" [Subject] [Type For Status] [],
    Lost "lost" [Subject] [Type] [],
    Done "done" [Subject] [Type Name For] [],
}

impl Kind {
    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        Kind::ALL.iter().map(|kind| kind.name())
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
