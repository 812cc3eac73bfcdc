//! The functions that are taken to be one-way, and those whose names say that they are not.

use std::collections::BTreeSet;

use foldhash::HashSet;
use probity_model::spelling::folded;
use probity_model::{Rule, Verdict};

use super::case::Case;
use super::flaws::{Flag, Flaws};
use crate::design::{BUILT_IN, Design};
use crate::ids::{ActivityId, FunctionId};

const ADVICE: &str = "Use a built-in function, give this one a `destructor`, or name it in a `oneway` statement.";

/// Anywhere in a name.
const STEMS: &str = "base16 base32 base58 base64 base85 b64 cipher compress concat decod decrypt encod encrypt gzip json \
    marshal msgpack pickle protobuf secretbox serialis serializ stringify xml yaml";
/// As one word of a name, less any digits at its end.
const WORDS: &str = "aead aes aescbc aesctr aesgcm ascii avro blowfish bson cbc cbor chacha csv dec des ecies elgamal \
    fernet gcm gpg hex homenc hpke html jwe jws jwt paillier parquet pgp rot rsa salsa seal sealed signed tls toml tsv \
    unseal utf xchacha xor zlib zstd";
/// As the whole of a name, since they also have other senses.
const NAMES: &str =
    "array box bundle copy crypt dict envelope identity list object pack pair row struct tar tuple wrap zip";
/// A word that makes the whole one-way, as in `sha256_hex`.
const DIGESTS: &str = "blake count digest hash hashed hmac length mac md sha size";

/// Sorted.
pub(super) fn assumed(design: &Design) -> Vec<String> {
    let functions = design.terms.ids().filter_map(|term| design.assumed_one_way(term));
    BTreeSet::from_iter(functions.map(|id| &design.functions[id])).into_iter().map(str::to_owned).collect()
}

/// The first statement about data that such a function went into.
pub(super) fn first_reliance(design: &Design) -> Option<ActivityId> {
    // A term's arguments come before it.
    let mut rests_on_one: Vec<bool> = Vec::new();
    for term in design.terms.ids() {
        let inherits = design.terms.arguments(term).iter().any(|&argument| rests_on_one[argument]);
        rests_on_one.push(inherits || design.assumed_one_way(term).is_some());
    }
    let relying =
        design.activities().filter(|(_, it)| it.deed.name().is_some_and(|name| rests_on_one[design.term_of[name]]));
    relying.min_by_key(|(_, it)| (it.deed.computation().is_none(), it.site)).map(|(id, _)| id)
}

/// One finding for each doubtful function, at the first statement that applies it.
pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let design = case.design;
    let (mut seen_terms, mut seen_functions) = (HashSet::default(), HashSet::default());
    for (id, activity) in design.activities() {
        let Some(computation) = activity.deed.computation() else { continue };
        let result = design.term_of[computation.name];
        let mut pending = vec![result];
        while let Some(term) = pending.pop() {
            // A term with a name is met at its own statement.
            if term != result && !design.terms.names(term).is_empty() || !seen_terms.insert(term) {
                continue;
            }
            pending.extend(design.terms.arguments(term));
            if let Some(function) = design.assumed_one_way(term)
                && seen_functions.insert(function)
                && let Some(doubt) = doubt(&design.functions[function]).filter(|_| !has_destructor(design, function))
            {
                let (function, name) = (&design.functions[function], &design.names[computation.name]);
                let message = format!(
                    "{function} {doubt}, but nothing in the design undoes it, so what is in {name} was not followed"
                );
                let flag = Flag::new(Rule::Assumption, Verdict::Review, message, ADVICE).at(id);
                flaws.add("", None, flag.concerning(function.to_owned()));
            }
        }
    }
}

fn has_destructor(design: &Design, function: FunctionId) -> bool {
    let mut destructors = design.destructors.iter();
    destructors.any(|it| {
        it.origin.is_some_and(|(name, _)| name == function) || it.arguments.iter().any(|it| it.applies(function))
    })
}

/// Why a function of this name can probably be undone.
fn doubt(function: &str) -> Option<String> {
    let (name, words) = (folded(function), words(function));
    let is_among = |list: &str, word: &str| list.split_whitespace().any(|listed| listed == word);
    if words.iter().any(|word| is_among(DIGESTS, word)) {
        return None;
    }
    let built_in = BUILT_IN.map(|(name, _)| name);
    let exact = built_in.iter().find(|&&it| words.iter().any(|word| word == it));
    if let Some(near) = exact.or(built_in.iter().find(|it| is_slip_for(&name, it))) {
        return Some(format!("looks like the built-in `{near}`"));
    }
    let is_reversible = STEMS.split_whitespace().any(|stem| name.contains(stem))
        || words.iter().any(|word| is_among(WORDS, word))
        || is_among(NAMES, &name);
    is_reversible.then(|| "looks like an encoding or a cipher".to_owned())
}

/// One wrong letter in a word of three makes another word, such as `sub` or `end`.
fn is_slip_for(name: &str, built_in: &str) -> bool {
    let is_other_word = name.len() <= 3 && !name.chars().all(|letter| built_in.contains(letter));
    name.len() <= built_in.len() + 1 && !is_other_word && strsim::damerau_levenshtein(name, built_in) <= 1
}

/// `toJSON_v2` has the words `to`, `json` and `v`.
fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut follows_small) = (String::new(), false);
    for letter in name.chars() {
        if follows_small && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
        follows_small = letter.is_lowercase();
    }
    spaced.split_whitespace().map(|word| folded(word).into_owned()).collect()
}
