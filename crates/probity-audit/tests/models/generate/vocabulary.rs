//! The names that one case draws on. They are few, so that events meet.

use super::dice::Dice;
use crate::case::name::{Name, distinct};

pub struct Vocabulary {
    pub subjects: Vec<Name>,
    pub refs: Vec<Name>,
    pub types: Vec<Name>,
    pub purposes: Vec<Name>,
    /// Both actors and recipients, since `use-actor` relates the two.
    pub parties: Vec<Name>,
    pub places: Vec<Name>,
    pub contexts: Vec<Name>,
    /// The most names in a list of an event.
    pub longest_list: usize,
}

fn words(text: Name) -> Vec<Name> {
    text.split(' ').collect()
}

impl Vocabulary {
    pub fn narrow(dice: &Dice) -> Vocabulary {
        Vocabulary {
            // The second looks covered by the first, but subjects and refs are opaque.
            subjects: dice.several(&["s1", "s1.a", "s2"], 3),
            refs: dice.several(&words("r1 r1.a r2 r3 r4"), 6),
            types: dice.several(&words("user user.email user.email.work user2 m"), 4),
            purposes: dice.several(&words("ads ads.email ads.email.weekly ads2 billing"), 5),
            parties: dice.several(&words("crm crm.batch psp psp.eu"), 4),
            places: dice.several(&words("main main.eu backup backup.tape"), 4),
            contexts: dice.several(&words("eu eu.fr us"), 3),
            longest_list: 2,
        }
    }

    /// One subject with many names, because the engine's maps change form above a dozen.
    pub fn wide() -> Vocabulary {
        let many = words("a a.a a.a.a a.b a.c ab b b.a b.b c c.a d e f g h i j k l m n o p");
        Vocabulary {
            subjects: vec!["s1"],
            refs: many.clone(),
            types: many.clone(),
            purposes: many.clone(),
            parties: many,
            places: words("main main.eu backup"),
            contexts: words("eu us"),
            longest_list: 16,
        }
    }
}

/// The names, their roots and `*`: what a field that covers may say.
pub fn scopes(names: &[Name]) -> Vec<Name> {
    let roots = names.iter().filter_map(|name| name.split('.').next());
    distinct(names.iter().copied().chain(roots).chain(["*"]))
}
