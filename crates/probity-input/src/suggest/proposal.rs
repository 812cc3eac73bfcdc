//! The events that an action probably stands for.

use std::fmt;

use probity_model::text::toml_string;

use super::column::Column;
use super::guess::{Action, Guess};
use super::sample::Sample;
use super::verbs::{BACKUP, FAILURE, MAIL, Phrase, REQUEST, Verb};
use super::words::Vocabulary;
use crate::mapping::BLANK;

pub(super) const MARKETING: &str = "marketing";
const SERVICE: &str = "service";
pub(super) const BACKUPS: &str = "backup";

/// One item of an `emit`.
#[derive(Clone)]
pub(super) struct Event {
    pub kind: &'static str,
    fields: Vec<(&'static str, String)>,
}

impl Event {
    pub fn new(kind: &'static str) -> Event {
        Event { kind, fields: Vec::new() }
    }

    pub fn with(mut self, field: &'static str, value: impl Into<String>) -> Event {
        self.fields.push((field, value.into()));
        self
    }

    pub fn with_column(self, field: &'static str, column: Option<&Column>) -> Event {
        match column {
            Some(column) => self.with(field, column.placeholder()),
            None => self,
        }
    }

    pub fn get(&self, field: &str) -> Option<&str> {
        self.fields.iter().find(|(name, _)| *name == field).map(|(_, value)| value.as_str())
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{ event = \"{}\"", self.kind)?;
        for (name, value) in &self.fields {
            write!(f, ", {name} = {}", toml_string(value))?;
        }
        f.write_str(" }")
    }
}

/// What the actions of one log are about. "Deleted" means one thing among backups, and another at a help desk.
pub(super) struct Setting<'s> {
    pub is_desk: bool,
    is_mail: bool,
    is_backups: bool,
    /// Whether a message's sending is logged, apart from its delivery.
    has_sends: bool,
    /// Whether a verb that stands alone is done to a person.
    is_about_people: bool,
    /// The column that tells one backup from another.
    backup_name: Option<&'s Column>,
    /// The place that backups are copies of.
    backed_up: &'s str,
    actor: Option<&'s Column>,
    pub subject: String,
}

impl<'s> Setting<'s> {
    pub fn new(sample: &'s Sample, guess: &Guess<'s>, backed_up: &'s str) -> Setting<'s> {
        let action = guess.action.map(Action::column);
        let verbs = Vec::from_iter(action.iter().flat_map(|it| it.spellings()).filter_map(|it| Phrase::new(it).verb));
        let has = |verb| verbs.contains(&verb);
        let has_mail_verbs = (has(Verb::Unsubscribe) || has(Verb::Track)) && (has(Verb::Deliver) || has(Verb::Send));
        let is_named_request =
            action.is_some_and(|column| sample.shape.layout.is_none() && REQUEST.has_any(&column.words));
        let is_titled_desk = Vocabulary("request ticket helpdesk desk dsar dsr sar").has_any(&sample.title);
        let has_cases = guess.time.closed.is_some() && guess.outcome.is_some();
        let is_backup_name = |column: &&Column| {
            let is_part = |word: &String| BACKUP.has(word) || Vocabulary("name id file").has(word);
            column.words.iter().all(is_part) && !column.has_spaces()
        };
        let mut names = Vec::from_iter(sample.nameable().filter(is_backup_name));
        // The name of a backup is in the record of its making, and again in that of its removal.
        names.sort_by_key(|column| column.is_unique());
        Setting {
            is_desk: matches!(guess.action, Some(Action::Values(_)))
                && (is_named_request || is_titled_desk || has_cases),
            is_mail: has_mail_verbs || MAIL.has_any(&sample.title) || has(Verb::Track) && has(Verb::Unsubscribe),
            is_backups: BACKUP.has_any(&sample.title) && guess.subject.best.is_none(),
            has_sends: has(Verb::Send),
            is_about_people: !matches!(guess.action, Some(Action::Messages(_))) && guess.subject.best.is_some(),
            backup_name: names.first().copied(),
            backed_up,
            actor: guess.subject.actor,
            subject: guess.subject.best.map_or(BLANK.to_owned(), Column::placeholder),
        }
    }

    /// None unless the action is plain. An empty list means that it does nothing to personal data.
    pub fn propose(&self, action: &str) -> Option<Vec<Event>> {
        let phrase = Phrase::new(action);
        let verb = phrase.verb?;
        if self.is_backups || BACKUP.has_any(&phrase.rest) {
            return self.backup(verb).filter(|_| phrase.is_only_about(&[BACKUP])).map(|event| vec![event]);
        }
        if let Some(request) = self.request(&phrase) {
            return Some(vec![Event::new(request)]);
        }
        let is_about_mail = self.is_mail || MAIL.has_any(&phrase.rest);
        if FAILURE.has_any(&phrase.rest) || !phrase.is_only_about(&[MAIL]) {
            return None;
        }
        let marketing = |kind| Event::new(kind).with("purpose", MARKETING);
        let is_on_person = !MAIL.has_any(&phrase.rest) && (self.is_about_people || phrase.names_a_person());
        let event = match verb {
            Verb::Unsubscribe => marketing("withdraw"),
            Verb::Subscribe => marketing("consent"),
            Verb::Withdraw if action.to_lowercase().contains("consent") => Event::new("withdraw"),
            Verb::Consent => Event::new("consent").with("purpose", if is_about_mail { MARKETING } else { BLANK }),
            Verb::SignUp => Event::new("collect").with("origin", &self.subject),
            Verb::LogIn => Event::new("active"),
            Verb::LogOut => return Some(Vec::new()),
            Verb::Send if is_about_mail => marketing("use"),
            Verb::Deliver if is_about_mail && !self.has_sends => marketing("use"),
            Verb::Deliver | Verb::Track if is_about_mail => return Some(Vec::new()),
            // Which data leaves, and to whom, is the user's to say even where the log names nobody.
            Verb::Export => Event::new("forward").with("to", BLANK),
            _ if !is_on_person || self.is_desk => return None,
            Verb::Anonymize => Event::new("anonymize"),
            Verb::Delete => Event::new("delete"),
            Verb::Create => Event::new("collect").with_column("origin", self.actor),
            Verb::Update => Event::new("update"),
            Verb::Read => Event::new("use").with("purpose", SERVICE),
            Verb::Withdraw | Verb::Expire | Verb::Send | Verb::Deliver | Verb::Track => return None,
        };
        Some(vec![event])
    }

    /// The event for a request that a person has made of the controller.
    pub fn request(&self, phrase: &Phrase) -> Option<&'static str> {
        let is_request = (self.is_desk || REQUEST.has_any(&phrase.rest)) && phrase.is_only_about(&[REQUEST]);
        // "Erasure request completed" is the end of one.
        let is_over = Vocabulary("completed succeeded granted").has_any(&phrase.rest);
        match phrase.verb.filter(|_| is_request && !is_over)? {
            Verb::Delete => Some("delete_request"),
            Verb::Read | Verb::Export => Some("access_request"),
            _ => None,
        }
    }

    fn backup(&self, verb: Verb) -> Option<Event> {
        let place =
            self.backup_name.map_or(format!("{BACKUPS}.{BLANK}"), |name| format!("{BACKUPS}.{}", name.placeholder()));
        let event = match verb {
            Verb::Create => Event::new("copy").with("subject", "*").with("from_place", self.backed_up),
            Verb::Delete | Verb::Expire => Event::new("delete").with("subject", "*"),
            _ => return None,
        };
        Some(event.with("place", place))
    }
}
