//! Reads the actions and the access relation of an architecture.

use probity_model::TextFile;
use probity_model::text::{counted, suggestion};

use super::slots::{Slots, lines};
use super::term::{Term, word};
use crate::ids::IndexMap;
use crate::import::source_line::{Result, SourceLine};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Verb {
    Own,
    Receive,
    Create,
    Calculate,
    CalculateFrom,
    Store,
    Delete,
}

/// Each action's name, how many terms follow its component, and whether a time then does.
const ACTIONS: [(&str, Verb, usize, bool); 13] = [
    ("own", Verb::Own, 1, false),
    ("receive", Verb::Receive, 1, false),
    ("receiveat", Verb::Receive, 1, true),
    ("create", Verb::Create, 1, false),
    ("createat", Verb::Create, 1, true),
    ("calculate", Verb::Calculate, 1, false),
    ("calculateat", Verb::Calculate, 1, true),
    ("calculatefrom", Verb::CalculateFrom, 2, false),
    ("calculatefromat", Verb::CalculateFrom, 2, true),
    ("store", Verb::Store, 1, false),
    ("storeat", Verb::Store, 1, true),
    ("delete", Verb::Delete, 1, false),
    ("deletewithin", Verb::Delete, 1, true),
];

pub(super) struct Action<'a> {
    pub spot: SourceLine<'a>,
    pub verb: Verb,
    pub component: String,
    pub data: Term,
    /// What a `CALCULATEFROM` starts from.
    pub input: Option<Term>,
    /// A symbol, or the delay of a deletion.
    pub time: Option<String>,
}

pub(super) struct Architecture<'a> {
    pub top: SourceLine<'a>,
    pub actions: Vec<Action<'a>>,
    /// The components that each one can read.
    pub access: IndexMap<String, (SourceLine<'a>, Vec<String>)>,
}

impl<'a> Architecture<'a> {
    fn new(top: SourceLine<'a>) -> Architecture<'a> {
        Architecture { top, actions: Vec::new(), access: IndexMap::default() }
    }

    pub fn from_text(source: &'a TextFile) -> Result<Architecture<'a>> {
        let (mut architecture, mut is_access) = (Architecture::new(SourceLine { source, line: 1 }), false);
        for (line, text) in (1..).zip(source.text.lines().map(str::trim)).filter(|(_, text)| !text.is_empty()) {
            let spot = SourceLine { source, line };
            if text.eq_ignore_ascii_case("Relationship:") {
                is_access = true;
            } else if is_access {
                let parts = text.split_once(':').filter(|_| !text.contains('('));
                let (main, subs) =
                    parts.ok_or_else(|| spot.error(text, "expected a line like `sp:web,mainstorage`"))?;
                architecture.add_access(spot, main, subs.split(','))?;
            } else {
                architecture.actions.push(Action::read(spot, text)?);
            }
        }
        architecture.checked()
    }

    pub fn from_slots(slots: &Slots<'a>) -> Result<Architecture<'a>> {
        let mut architecture = Architecture::new(slots.spot);
        for text in slots.map(17)?.into_iter().flat_map(|(_, boxes)| boxes).flat_map(lines) {
            architecture.actions.push(Action::read(slots.spot, text)?);
        }
        for (main, subs) in slots.map(7)? {
            architecture.add_access(slots.spot, main, subs)?;
        }
        architecture.checked()
    }

    /// A second line for the same component replaces the first, as in DataProVe.
    fn add_access<'t>(
        &mut self,
        spot: SourceLine<'a>,
        main: &str,
        subs: impl IntoIterator<Item = &'t str>,
    ) -> Result<()> {
        let main = word(main);
        if main.is_empty() {
            return Err(spot.error(":", "expected a component before the `:`"));
        }
        let subs = subs.into_iter().map(word).filter(|sub| !sub.is_empty() && *sub != main).collect();
        self.access.insert(main, (spot, subs));
        Ok(())
    }

    fn checked(self) -> Result<Architecture<'a>> {
        if self.actions.is_empty() { Err(self.top.error("", "the architecture has no action")) } else { Ok(self) }
    }
}

impl<'a> Action<'a> {
    fn read(spot: SourceLine<'a>, text: &str) -> Result<Action<'a>> {
        let Term { head, arguments } = Term::read(spot, text)?;
        let mut arguments = arguments.to_vec();
        let Some(&(_, verb, terms, is_timed)) = ACTIONS.iter().find(|(name, ..)| *name == head) else {
            let help = suggestion(&head, ACTIONS.map(|(name, ..)| name));
            return Err(spot.error(&head, format!("unknown action `{head}`")).help(help));
        };
        let misshapen = || {
            let (terms, time) = (counted(terms as u64, "term", "terms"), if is_timed { ", then Time(…)" } else { "" });
            spot.error(text, format!("`{head}` takes a component and {terms}{time}"))
        };
        let time = arguments.pop_if(|last| is_timed && last.head == "time" && last.arguments.len() == 1);
        if time.is_some() != is_timed || arguments.len() != 1 + terms || !arguments[0].arguments.is_empty() {
            return Err(misshapen());
        }
        let (input, data) = (arguments.split_off(2).pop(), arguments.swap_remove(1));
        let time = time.map(|time| time.arguments[0].to_string());
        Ok(Action { spot, verb, component: word(&arguments[0].head), data, input, time })
    }
}
