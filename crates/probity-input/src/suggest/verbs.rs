//! What the name of an action plainly says was done.

use super::words::{Vocabulary, is_person, words};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Unsubscribe,
    Subscribe,
    Withdraw,
    Consent,
    SignUp,
    LogIn,
    LogOut,
    Anonymize,
    Delete,
    Expire,
    Export,
    Create,
    Update,
    Read,
    Send,
    Deliver,
    /// What became of a message that was sent.
    Track,
}

/// Of two verbs in one action, the earlier here decides. Two words may be written as one.
const VERBS: &[(Verb, Vocabulary)] = &[
    (Verb::Unsubscribe, Vocabulary("unsubscribe unsubscribed unsub optout optedout spamreport complained complaint")),
    (Verb::Subscribe, Vocabulary("subscribe subscribed resubscribe resubscribed resub optin optedin")),
    (Verb::Withdraw, Vocabulary("withdraw withdrawn withdrew withdrawal revoke revoked")),
    (Verb::Consent, Vocabulary("consent consented")),
    (Verb::SignUp, Vocabulary("signup signedup register registered registration join joined")),
    (Verb::LogIn, Vocabulary("login loggedin logon signin signedin sessionstart")),
    (Verb::LogOut, Vocabulary("logout loggedout logoff signout signedout sessionend")),
    (Verb::Anonymize, Vocabulary("anonymize anonymized anonymise anonymised")),
    (
        Verb::Delete,
        Vocabulary(
            "delete deleted deletion destroy destroyed erase erased erasure purge purged remove removed forget \
             forgotten",
        ),
    ),
    (Verb::Expire, Vocabulary("expire expired prune pruned")),
    (Verb::Export, Vocabulary("export exported download downloaded portability")),
    (Verb::Create, Vocabulary("create created insert inserted add added addition import imported")),
    (Verb::Update, Vocabulary("update updated change changed edit edited modify modified")),
    (Verb::Read, Vocabulary("read view viewed access accessed sar dsar")),
    (Verb::Send, Vocabulary("send sent processed accepted")),
    (Verb::Deliver, Vocabulary("delivered delivery")),
    (Verb::Track, Vocabulary("open opened click clicked bounce bounced deferred dropped")),
];

pub(super) const FAILURE: Vocabulary =
    Vocabulary("fail failed failure error denied rejected refused not cannot unable attempt invalid");
pub(super) const REQUEST: Vocabulary = Vocabulary("request requested ask asked");
pub(super) const BACKUP: Vocabulary = Vocabulary("backup snapshot dump");
pub(super) const MAIL: Vocabulary = Vocabulary("mail email mailer mailing newsletter campaign marketing");
/// Words that stand for a person's data as a whole.
const RECORD: Vocabulary = Vocabulary("account data record row");
/// Words that do not change what an action means.
const FILLER: Vocabulary = Vocabulary(
    "a the to be of for was has been right new personal my gdpr lifecycle event success successful successfully \
     succeeded completed given granted permanently hard post get",
);

/// An action's name, taken apart.
pub(super) struct Phrase {
    pub verb: Option<Verb>,
    /// The words that are no verb.
    pub rest: Vec<String>,
    /// Whether it has verbs that disagree, as "export deleted" has.
    is_mixed: bool,
}

impl Phrase {
    pub fn new(text: &str) -> Phrase {
        let (words, mut found, mut rest) = (words(text), Vec::new(), Vec::new());
        let rank = |word: &str| VERBS.iter().position(|(_, spellings)| spellings.has(word));
        let mut index = 0;
        while index < words.len() {
            let pair = words.get(index..index + 2).and_then(|pair| rank(&pair.concat()));
            match pair.or_else(|| rank(&words[index])) {
                Some(rank) => found.push(rank),
                None => rest.push(words[index].clone()),
            }
            index += if pair.is_some() { 2 } else { 1 };
        }
        found.sort_unstable();
        found.dedup();
        let verbs = Vec::from_iter(found.iter().map(|&rank| VERBS[rank].0));
        let is_mixed = verbs.len() > 1 && verbs != [Verb::Withdraw, Verb::Consent];
        Phrase { verb: verbs.first().copied(), rest, is_mixed }
    }

    /// Whether it is about a person, or about what `topics` name, and nothing else. "Bucket deleted" is not.
    pub fn is_only_about(&self, topics: &[Vocabulary]) -> bool {
        let fits = |word: &String| {
            is_person(word) || RECORD.has(word) || FILLER.has(word) || topics.iter().any(|topic| topic.has(word))
        };
        !self.is_mixed && self.rest.iter().all(fits)
    }

    pub fn names_a_person(&self) -> bool {
        self.rest.iter().any(|word| is_person(word) || RECORD.has(word))
    }

    /// Whether each of its words is one of those above, so that it cannot hold anyone's name.
    pub fn is_known(&self) -> bool {
        self.is_only_about(&[REQUEST, BACKUP, MAIL])
    }
}
