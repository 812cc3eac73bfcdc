//! A design as plain values, which is both printed for `conform` and run for `check`.

use std::fmt;

pub type Name = &'static str;

pub const PARTS: [Name; 6] = ["app", "db", "backup", "archive", "kms", "vault"];
const CAST: &str = "controller shop
subject user
party broker, crm, bucket
shop includes app, db, backup, archive, kms, vault
oneway rank
";

#[derive(Clone, Copy, PartialEq)]
pub enum Trigger {
    Request,
    Unregister,
    Collection,
}

#[derive(Clone, Copy)]
pub enum Delay {
    Days(u32),
    BusinessDays(u32),
    Eventually,
}

#[derive(Clone)]
pub enum Statement {
    Owns(Name, Name),
    /// `function` is `enc`, `record`, `json` or `rank`. Only `rank` cannot be undone.
    Computes {
        actor: Name,
        verb: &'static str,
        name: Name,
        function: Name,
        inputs: Vec<Name>,
        purpose: Option<Name>,
    },
    Transfer {
        verb: &'static str,
        from: Name,
        to: Name,
        name: Name,
        purpose: Option<Name>,
    },
    Uses {
        actor: Name,
        name: Name,
        purpose: Name,
    },
    Reviews {
        name: Name,
        place: Name,
        days: u32,
    },
    Consents {
        stage: Name,
        name: Name,
        purpose: Name,
        party: Option<Name>,
    },
    Declares(Name),
    Registers {
        name: Name,
        purpose: Name,
    },
    Unregisters,
    Requests {
        actor: Name,
        name: Name,
        from: Name,
    },
    Deletes {
        actor: Name,
        name: Name,
        place: Name,
        delay: Delay,
        trigger: Trigger,
    },
}

/// The statements are in an order in which they can happen.
#[derive(Default)]
pub struct System {
    pub policy: String,
    /// The names that are types with a policy.
    pub personal: Vec<Name>,
    /// Each type, with a result that it binds.
    pub bonds: Vec<(Name, Name)>,
    pub statements: Vec<Statement>,
}

impl System {
    /// Whether a request to delete `asked` covers `held`.
    pub fn covers(&self, asked: Name, held: Name) -> bool {
        asked == held || self.bonds.contains(&(asked, held))
    }

    pub fn design(&self) -> String {
        self.statements.iter().fold(CAST.to_owned(), |text, statement| format!("{text}{statement}\n"))
    }
}

pub fn whole(entity: Name) -> Name {
    if PARTS.contains(&entity) { "shop" } else { entity }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let after = |word: &str, name: &Option<Name>| name.map_or(String::new(), |name| format!(" {word} {name}"));
        match self {
            Statement::Owns(actor, name) => write!(f, "{actor} owns {name}"),
            Statement::Computes { actor, verb, name, function, inputs, purpose } => {
                write!(f, "{actor} {verb} {name} = {function}({}){}", inputs.join(", "), after("for", purpose))
            }
            Statement::Transfer { verb, from, to, name, purpose } => match *verb {
                "receives" | "collects" => write!(f, "{to} {verb} {name} from {from}{}", after("for", purpose)),
                "stores" => write!(f, "{from} stores {name} in {to}"),
                _ => write!(f, "{from} forwards {name} to {to}{}", after("for", purpose)),
            },
            Statement::Uses { actor, name, purpose } => write!(f, "{actor} uses {name} for {purpose}"),
            Statement::Reviews { name, place, days } => write!(f, "shop reviews {name} in {place} every {days}d"),
            Statement::Consents { stage, name, purpose, party } => {
                let party = after(if *stage == "use" { "by" } else { "to" }, party);
                write!(f, "user consents to {stage} {name} for {purpose}{party}")
            }
            Statement::Declares(name) => write!(f, "shop declares collect, use of {name} to user"),
            Statement::Registers { name, purpose } => write!(f, "user registers for {purpose} with {name}"),
            Statement::Unregisters => write!(f, "user unregisters"),
            Statement::Requests { actor, name, from } => write!(f, "{actor} requests deletion of {name} from {from}"),
            Statement::Deletes { actor, name, place, delay, trigger } => {
                let delay = match delay {
                    Delay::Days(days) => format!("within {days}d"),
                    Delay::BusinessDays(days) => format!("within {days}bd"),
                    Delay::Eventually => "eventually".to_owned(),
                };
                let trigger = ["request", "unregister", "collection"][*trigger as usize];
                write!(f, "{actor} deletes {name} from {place} {delay} on {trigger}")
            }
        }
    }
}
