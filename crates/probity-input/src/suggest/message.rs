//! Finds names and actions in free text, such as the message of a log line.

use super::verbs::Phrase;
use super::words::{Vocabulary, is_address, is_person};

/// The last word in the name of a column that holds such text.
pub(super) const MESSAGES: Vocabulary = Vocabulary("message msg log text description request query");

const ADDRESS: &str = r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+";
/// In a gist, this stands for one name or number.
const GAP: &str = "_";

/// A value inside a message.
pub(super) struct Part<'a> {
    pub key: String,
    pub value: &'a str,
    kind: Kind,
}

enum Kind {
    /// `user=7`
    Pair,
    /// `user 7` or `/users/7`
    Numbered,
    Address,
}

impl Part<'_> {
    /// Finds the same part of any message.
    pub fn pattern(&self) -> String {
        match self.kind {
            Kind::Pair => format!(r#"(?:^|[\s?&,;(]){}=["<]?([^\s&,;)">]+)"#, self.key),
            Kind::Numbered => format!(r"(?i)\b{}s?[\s/#:]+([\w-]*\d[\w-]*)", self.key.trim_end_matches("_number")),
            Kind::Address => ADDRESS.to_owned(),
        }
    }
}

pub(super) fn parts(message: &str) -> Vec<Part<'_>> {
    let mut parts = Vec::new();
    let is_word = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
    let mut previous = "";
    for token in message.split([' ', '?', '&', ',', ';', '(', ')']) {
        if let Some((key, value)) = token.split_once('=').filter(|(key, _)| is_word(key)) {
            parts.push(Part { key: key.to_owned(), value: value.trim_matches(['"', '<', '>']), kind: Kind::Pair });
            previous = "";
            continue;
        }
        for piece in token.split(['/', '#', ':']).filter(|piece| !piece.is_empty()) {
            let value = piece.trim_matches(|c: char| !c.is_alphanumeric());
            let noun = previous.trim_end_matches('s').to_lowercase();
            if is_address(value) {
                parts.push(Part { key: "address".to_owned(), value, kind: Kind::Address });
            } else if value.contains(|c: char| c.is_ascii_digit()) && !value.contains('.') && is_person(&noun) {
                parts.push(Part { key: format!("{noun}_number"), value, kind: Kind::Numbered });
            }
            previous = piece;
        }
    }
    parts
}

/// The first run of known words that has a verb in it, such as "user _ deleted". It holds nobody's name.
pub(super) fn gist(message: &str) -> Option<String> {
    let tokens = message.split([' ', '/', '?', '&']).filter(|token| !token.is_empty()).take(40);
    let tokens = Vec::from_iter(tokens.map(|token| token.trim_matches(|c: char| !c.is_alphanumeric())));
    let is_word =
        |token: &str| !token.is_empty() && token.chars().all(|c| c.is_ascii_alphabetic() || "_-.".contains(c));
    let is_known = |words: &[&str]| words.iter().all(|word| is_word(word)) && Phrase::new(&words.join(" ")).is_known();
    let mut run = Vec::new();
    let mut rest = &tokens[..];
    while let [token, after @ ..] = rest {
        // "logged in" is known, though neither of its words is.
        let length = [2, 1].into_iter().find(|&length| rest.get(..length).is_some_and(is_known));
        if let Some(length) = length {
            run.extend(&rest[..length]);
            rest = &rest[length..];
            continue;
        }
        let is_name = token.contains(|c: char| c.is_ascii_digit() || c == '@') && !token.contains('=');
        if is_name && run.last().is_some_and(|&last| last != GAP) {
            run.push(GAP);
        } else if Phrase::new(&run.join(" ")).verb.is_some() {
            break;
        } else {
            run.clear();
        }
        rest = after;
    }
    let gist = run.strip_suffix(&[GAP]).unwrap_or(&run).join(" ").to_lowercase();
    Phrase::new(&gist).verb.map(|_| gist)
}

/// Matches the messages that have this gist.
pub(super) fn pattern_of(gist: &str) -> String {
    let parts = gist.split(' ').map(|word| if word == GAP { r"\S+".to_owned() } else { word.replace('.', r"\.") });
    format!(r"(?i)\b{}\b", Vec::from_iter(parts).join(r"\W+"))
}

#[cfg(test)]
mod tests {
    use regex_lite::Regex;

    use super::*;

    #[test]
    fn a_gist_has_only_known_words_and_its_pattern_finds_its_message() {
        for (message, expected) in [
            ("Deleted user 42 at the desk of Ann Lee", Some("deleted user")),
            ("User ann@example.org logged in from 192.0.2.1", Some("user _ logged in")),
            ("DELETE /users/42", Some("delete users")),
            ("GET /users/42/export", Some("get users _ export")),
            ("[jobs] backup created name=w4", Some("backup created")),
            ("ann: user.deleted", Some("user.deleted")),
            ("Ann Lee rang", None),
        ] {
            assert_eq!(gist(message).as_deref(), expected, "{message}");
            assert!(expected.is_none_or(|gist| Regex::new(&pattern_of(gist)).unwrap().is_match(message)), "{message}");
        }
    }

    #[test]
    fn the_pattern_of_a_part_finds_that_part() {
        let message = "Mailed (ann@example.org) for Customer #c42, to=<bo@example.org> /users/7?id=p1&x=\"y\"";
        let parts = parts(message);
        assert_eq!(
            Vec::from_iter(parts.iter().map(|part| part.value)).join(" "),
            "ann@example.org c42 bo@example.org 7 p1 y"
        );
        for part in parts {
            let found = Regex::new(&part.pattern()).unwrap().captures(message).unwrap();
            assert_eq!(found.iter().flatten().last().unwrap().as_str(), part.value);
        }
    }
}
