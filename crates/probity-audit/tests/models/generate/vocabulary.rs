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
    pub bases: Vec<Name>,
    pub has_taxonomy: bool,
    /// The most names in a list of an event.
    pub longest_list: usize,
}

fn words(text: Name) -> Vec<Name> {
    text.split(' ').collect()
}

impl Vocabulary {
    pub fn narrow(dice: &Dice) -> Vocabulary {
        let (has_taxonomy, is_misspelt) = (dice.chance(20), dice.chance(25));
        let pool = |usual: Name, terms: Name, misspelt: Name| {
            let extra = [(terms, has_taxonomy), (misspelt, is_misspelt)].into_iter().filter(|&(_, is_in)| is_in);
            let all = words(usual).into_iter().chain(extra.flat_map(|(names, _)| words(names)));
            Vec::from_iter(all.filter(|name| !name.is_empty()))
        };
        let more = if is_misspelt { 2 } else { 0 };
        Vocabulary {
            // The second looks covered by the first, but subjects and refs are opaque.
            subjects: dice.several(&pool("s1 s1.a s2", "", "S1 s2\t"), 3),
            refs: dice.several(&words("r1 r1.a r2 r3 r4"), 6),
            types: dice.several(
                &pool("user user.email user.email.work user2 m", "mail mail.old", "User user.Email M"),
                4 + more,
            ),
            purposes: dice.several(
                &pool("ads ads.email ads.email.weekly ads2 billing", "promo comms", "Ads Ads.email ads,billing"),
                5 + more,
            ),
            parties: dice.several(&pool("crm crm.batch psp psp.eu", "", "PSP Crm"), 4 + more),
            places: dice.several(&words("main main.eu backup backup.tape"), 4),
            contexts: dice.several(&words("eu eu.fr us"), 3),
            bases: pool("consent consent.parental contract interest", "", "Consent"),
            has_taxonomy,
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
            purposes: many.iter().copied().chain(words("A a.B ads ads.email billing comms promo")).collect(),
            parties: many,
            places: words("main main.eu backup"),
            contexts: words("eu us"),
            bases: words("consent consent.parental contract interest"),
            has_taxonomy: true,
            longest_list: 16,
        }
    }
}

/// The names, their roots and `*`: what a field that covers may say.
pub fn scopes(names: &[Name]) -> Vec<Name> {
    let roots = names.iter().filter_map(|name| name.split('.').next());
    distinct(names.iter().copied().chain(roots).chain(["*"]))
}
