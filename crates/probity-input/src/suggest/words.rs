//! The English words by which columns and actions are recognised.

/// `userId`, `user_id` and `user.id` are all `user` and `id`.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in name.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Words with spaces between them.
#[derive(Clone, Copy)]
pub(super) struct Vocabulary(pub &'static str);

impl Vocabulary {
    /// A plural counts as its singular.
    pub fn position(self, word: &str) -> Option<usize> {
        let singular = word.strip_suffix('s').unwrap_or(word);
        self.0.split_ascii_whitespace().position(|known| known == word || known == singular)
    }

    pub fn has(self, word: &str) -> bool {
        self.position(word).is_some()
    }

    pub fn has_any(self, words: &[String]) -> bool {
        words.iter().any(|word| self.has(word))
    }

    pub fn has_all(self, words: &[String]) -> bool {
        words.iter().all(|word| self.has(word))
    }
}

/// People whom an organisation serves, and who seldom operate its systems.
pub(super) const SERVED: Vocabulary = Vocabulary(
    "subject patient customer client person people member citizen applicant candidate student pupil subscriber \
     contact lead donor guest buyer shopper passenger resident participant recipient requester requestor",
);
/// People who may be either the one who acts or the one acted on.
pub(super) const USERS: Vocabulary = Vocabulary("user employee profile visitor");
/// In a column's name, these mark whoever did something.
pub(super) const ACTORS: Vocabulary = Vocabulary(
    "actor admin administrator operator agent author by whodunnit performer initiator sender from assignee owner \
     staff modifier caller identity creator submitter updater reviewer approver impersonator auth authentication \
     acting db os reply cc bcc",
);
/// In a column's name, these mark whatever something was done to.
pub(super) const TARGETS: Vocabulary =
    Vocabulary("target affected object entity item resource auditable to destination");

pub(super) fn is_person(word: &str) -> bool {
    SERVED.has(word) || USERS.has(word)
}

/// Whether a kind of record, such as `User` or `Shop::Customer`, is a person. `UserGroup` is not.
pub(super) fn is_kind_of_person(kind: &str) -> bool {
    !has_identifier(kind) && words(kind).last().is_some_and(|word| is_person(word) && word != "client")
}

/// Whether there is an address in this, or a number too long to be a code.
pub(super) fn has_identifier(text: &str) -> bool {
    text.contains('@') || text.split(char::is_alphabetic).any(|run| run.bytes().filter(u8::is_ascii_digit).count() > 4)
}

/// Whether this is an e-mail address, and nothing more.
pub(super) fn is_address(text: &str) -> bool {
    text.split_once('@').is_some_and(|(name, domain)| !name.is_empty() && domain.contains('.') && !domain.contains('@'))
        && !text.contains([' ', '<', '"', ',', ':'])
}
