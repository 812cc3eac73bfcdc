//! Duties that a trigger opens: `[[policy.NAME.obligation]]`.

use super::parse::{dotted_name, positive_period};
use super::{Allowed, Clause};
use crate::toml_reader::{Node, Result, optional};
use crate::{Calendar, Period, Time};

/// "When this happens, do that, within so long."
#[derive(Clone, Debug)]
pub struct Obligation {
    pub id: String,
    pub clause: Clause,
    pub when: Trigger,
    /// Only a manual action may have none.
    pub within: Option<Period>,
    pub action: Action,
    pub liability: Liability,
    /// A link to the document that defines it.
    pub doc: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Trigger {
    At(Moment),
    /// With no `from`, the first firing is one period after collection.
    Every {
        period: Period,
        from: Option<Moment>,
        until: Option<Moment>,
    },
    /// `only` limits a use to some purposes, or a forward to some recipients.
    On {
        cause: Cause,
        only: Option<Allowed>,
    },
}

/// A time in a policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub time: Time,
    /// It was written as a bare date, and `time` is the start of that day.
    pub is_date: bool,
}

/// What can happen to a datum to fire an obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Collect,
    Update,
    BreakGlass,
    Lost,
    Use,
    Forward,
    Access,
    Delete,
    Violation,
}

impl Cause {
    pub const ALL: [Cause; 9] = {
        use Cause::*;
        [Collect, Update, BreakGlass, Lost, Use, Forward, Access, Delete, Violation]
    };
    pub const NAMES: [&str; 9] =
        ["collect", "update", "break_glass", "lost", "use", "forward", "access", "delete", "violation"];

    pub fn name(self) -> &'static str {
        Cause::NAMES[self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Notify {
        channel: Option<String>,
    },
    Done {
        name: String,
    },
    /// This and `Anonymize` are both met by the datum's last copy going.
    Delete,
    Anonymize,
    Manual {
        text: String,
    },
}

/// Whether it is enough to send a notice, or it must arrive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Liability {
    Means,
    Performance,
}

pub(super) fn obligations(list: &Node<'_>, calendar: &Calendar) -> Result<Vec<Obligation>> {
    if list.is_table() {
        return Err(list
            .key_error("obligations form a list")
            .help("start each with double brackets: [[policy.NAME.obligation]]"));
    }
    let mut ids = std::collections::BTreeSet::new();
    let read = |table: &Node<'_>| {
        let obligation = obligation(table, calendar)?;
        if !ids.insert(obligation.id.clone()) {
            return Err(table.error(format!("this policy already has an obligation \"{}\"", obligation.id)));
        }
        Ok(obligation)
    };
    list.items()?.iter().map(read).collect()
}

fn obligation(table: &Node<'_>, calendar: &Calendar) -> Result<Obligation> {
    let [id, when, within, does, liability, doc] = table.fields(["id", "when", "within", "do", "liability", "doc"])?;
    let (id, when) = (table.require(id, "id")?.text()?, table.require(when, "when")?);
    let (action, action_doc) = action(&table.require(does, "do")?)?;
    let within = if matches!(action, Action::Manual { .. }) { within } else { Some(table.require(within, "within")?) };
    let read_liability = |node: &Node<'_>| match node.choice(["means", "performance"])? {
        0 => Ok(Liability::Means),
        _ if matches!(action, Action::Notify { .. }) => Ok(Liability::Performance),
        _ => Err(node.error("only a `notify` is delivered by someone else, so only it can be a duty of performance")),
    };
    Ok(Obligation {
        id: id.to_owned(),
        clause: when.clause().renamed(format!("{} \"{id}\"", table.clause())),
        when: trigger(&when, calendar)?,
        within: optional(within, Node::period)?,
        liability: optional(liability, read_liability)?.unwrap_or(Liability::Means),
        doc: action_doc.or(optional(doc, Node::text)?).map(str::to_owned),
        action,
    })
}

fn trigger(when: &Node<'_>, calendar: &Calendar) -> Result<Trigger> {
    let moment = |node: &Node<'_>| {
        let text = node.moment()?;
        Ok(Moment {
            time: calendar.parse(&text).map_err(|cause| node.error(cause))?,
            is_date: !text.contains([':', 'T', 't']),
        })
    };
    // Each form reads the table again, to refuse the keys of the others.
    match when.fields(["at", "every", "on", "from", "until", "purpose", "to"])? {
        [Some(at), ..] => when.fields(["at"]).and_then(|_| moment(&at)).map(Trigger::At),
        [_, Some(every), ..] => {
            let [_, from, until] = when.fields(["every", "from", "until"])?;
            let (from, end) = (optional(from, moment)?, optional(until.clone(), moment)?);
            if let (Some(from), Some(end), Some(until)) = (from, end, until)
                && end.last_instant(calendar) < from.time
            {
                return Err(until.error("`until` is before `from`, so the obligation would never fire"));
            }
            Ok(Trigger::Every { period: positive_period(&every)?, from, until: end })
        }
        [_, _, Some(on), ..] => {
            let cause = Cause::ALL[on.choice(Cause::NAMES)?];
            let [_, only] = match cause {
                Cause::Use => when.fields(["on", "purpose"])?,
                Cause::Forward => when.fields(["on", "to"])?,
                _ => when.fields(["on"]).map(|[on]| [on, None])?,
            };
            Ok(Trigger::On { cause, only: optional(only, one_or_more_names)? })
        }
        _ => Err(when.error("`when` needs one of `at`, `every` and `on`")),
    }
}

fn one_or_more_names(node: &Node<'_>) -> Result<Allowed> {
    let items = if node.as_text().is_some() { vec![node.clone()] } else { node.items()? };
    if items.is_empty() {
        return Err(node.error("with an empty list, the obligation would never fire"));
    }
    Ok(Allowed::new(items.iter().map(dotted_name).collect::<Result<Vec<_>>>()?, node.clause()))
}

/// The action, and a manual one's own document.
fn action<'a>(does: &Node<'a>) -> Result<(Action, Option<&'a str>)> {
    let [event, manual, ..] = does.fields(["event", "manual", "channel", "name", "doc"])?;
    if let Some(manual) = manual {
        let [_, doc] = does.fields(["manual", "doc"])?;
        return Ok((Action::Manual { text: manual.text()?.to_owned() }, optional(doc, Node::text)?));
    }
    let event = event.ok_or_else(|| does.error("`do` needs `event` or `manual`"))?;
    let action = match event.choice(["notify", "done", "delete", "anonymize"])? {
        0 => {
            let [_, channel] = does.fields(["event", "channel"])?;
            Action::Notify { channel: optional(channel, Node::text)?.map(str::to_owned) }
        }
        1 => {
            let [_, name] = does.fields(["event", "name"])?;
            Action::Done { name: does.require(name, "name")?.text()?.to_owned() }
        }
        2 => does.fields(["event"]).map(|_| Action::Delete)?,
        _ => does.fields(["event"]).map(|_| Action::Anonymize)?,
    };
    Ok((action, None))
}

impl Moment {
    /// The moment itself, or the last second of a bare date.
    pub fn last_instant(self, calendar: &Calendar) -> Time {
        if self.is_date { calendar.end_of_day(self.time) } else { self.time }
    }
}
