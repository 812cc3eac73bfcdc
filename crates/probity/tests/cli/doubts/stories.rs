//! Short stories of one person, each in a lawful version and in one with a violation.

use fastrand::Rng;

pub const POLICY: &str = "version = 1
[policy.any]
types = ['*']
[policy.contact]
types = ['email', 'phone']
use = { consent = true }
store = { places = ['main', 'backup'] }
forward = { to = ['psp', 'mailer'] }
requests = { within = '10d' }
delete = { after_unregister = '10d' }
[policy.notes]
types = ['note']
declare = ['collect', 'use']
delete = { retention = '10d' }
[policy.health]
types = ['health']
forbidden = true
";

/// Every story is over well before this.
pub const AS_OF: &str = "2026-03-01T00:00:00Z";

/// Events, each as its day in January, its kind and its fields. Those after `+` are only in the lawful
/// version, and those after `!` only in the other.
const STORIES: &[&str] = &[
    "+1 consent purpose=ads; !1 consent purpose=billing; 2 collect type=email; 3 use type=email purpose=ads",
    "+1 consent type=email; !1 consent type=phone; 2 collect type=email; 3 use type=email purpose=ads",
    "+1 consent by=crm; !1 consent by=desk; 2 collect type=email; 3 use type=email by=crm",
    "1 consent; 2 collect type=email; !3 withdraw purpose=ads; 4 use type=email purpose=ads",
    "1 consent purpose=ads; 2 collect type=email; !3 withdraw; 4 use type=email purpose=ads",
    "1 consent basis=interest; 2 collect type=email; !3 withdraw basis=interest; 4 use type=email",
    "1 consent; 2 collect type=email; 3 restrict type=email; +4 unrestrict type=email; !4 unrestrict type=phone; 5 use type=email",
    "1 collect type=email ref=a; 2 delete_request; +5 delete ref=a; !25 delete ref=a",
    "1 collect type=email; 1 collect type=phone; 2 delete_request; 3 delete type=email; +3 delete type=phone",
    "1 collect type=email place=main; 1 collect type=email place=backup; 2 delete_request type=email; 3 delete place=main; +4 delete place=backup",
    "1 collect type=email ref=a; 2 unregister type=email; +5 delete ref=a; !25 delete ref=a",
    "1 collect type=email; 1 collect type=phone; 2 access_request; 3 forward type=email to=SUBJECT; +3 forward type=phone to=SUBJECT",
    "1 collect type=email; 2 forward type=email to=psp; 3 delete_request; +4 delete_order to=psp type=email; !4 delete_order to=psp type=phone; 5 delete",
    "1 collect type=email; 2 hold type=email; +3 release type=email; !3 release type=phone; 4 delete type=email",
    "1 collect type=email; +2 forward type=email to=mailer; !2 forward type=email to=broker",
    "1 consent; 1 collect type=email; +2 forward type=email to=psp; 3 use type=email by=psp",
    "+1 collect type=email place=main; !1 collect type=email place=laptop",
    "+1 collect type=order; !1 collect type=health",
    "+1 declare stage=collect; 1 declare stage=use; 2 collect type=note; 3 delete",
    "1 declare; 2 collect type=note; +5 delete type=note; !25 delete type=note",
];

pub const COUNT: usize = STORIES.len();

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Text(String),
    EmptyList,
}

#[derive(Clone, Debug)]
pub struct Event {
    pub day: u8,
    pub kind: &'static str,
    /// The subject comes first.
    pub fields: Vec<(String, Value)>,
    /// In a table, how many of the fields its row has cells for.
    pub cut_after: Option<usize>,
}

pub fn story(index: usize, subject: &str, is_lawful: bool) -> Vec<Event> {
    let told = STORIES[index].split("; ").filter(|event| !event.starts_with(if is_lawful { '!' } else { '+' }));
    let event = |text: &'static str| {
        let mut words = text.trim_start_matches(['+', '!']).split(' ');
        let (day, kind) = (words.next().unwrap().parse().unwrap(), words.next().unwrap());
        let pairs = [("subject", "SUBJECT")].into_iter().chain(words.map(|word| word.split_once('=').unwrap()));
        let field = |(key, value): (&str, &str)| {
            let value = if key == "ref" { format!("{subject}/{value}") } else { value.replace("SUBJECT", subject) };
            (key.to_owned(), Value::Text(value))
        };
        Event { day, kind, fields: pairs.map(field).collect(), cut_after: None }
    };
    told.map(event).collect()
}

/// The lawful stories of a few other people.
pub fn bystanders(rng: &mut Rng) -> Vec<Event> {
    (0..rng.usize(..4)).flat_map(|person| story(rng.usize(..COUNT), &format!("other{person}"), true)).collect()
}
