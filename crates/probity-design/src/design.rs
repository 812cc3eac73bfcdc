//! A design that has been read and found well formed.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::assessment::Line;
use foldhash::{HashMap, HashSet};
use probity_model::policy::{Horizon, doubtful_minutes};
use probity_model::{Diagnostic, Period, Stage, TextFile};

use crate::deduction::{Fact, Openings};
use crate::ids::{ActivityId, EntityId, FunctionId, NameId, Symbols, TermId, TypeId};
use crate::language::{Entities, Term, Terms};

/// With no byte-order mark, and `\n` to end each line.
pub(crate) fn tidied(mut sources: Vec<TextFile>) -> Vec<TextFile> {
    for TextFile { text, .. } in &mut sources {
        *text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    }
    sources
}

/// Some bytes of one line of a [`TextFile`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub file: u32,
    pub line: u32,
    pub start: u32,
    pub end: u32,
}

impl Site {
    pub fn text(self, sources: &[TextFile]) -> &str {
        &sources[self.file as usize].text[self.start as usize..self.end as usize]
    }

    pub fn cite(self, sources: &[TextFile]) -> Line {
        Line { file: sources[self.file as usize].file.clone(), number: self.line }
    }

    pub fn error(self, sources: &[TextFile], message: impl Into<String>) -> Diagnostic {
        let TextFile { file, text } = &sources[self.file as usize];
        Diagnostic::new(file, text, self.start as usize..self.end as usize, message)
    }
}

pub(crate) type Purposes = Rc<[String]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Receives,
    Collects,
    Stores,
    Forwards,
}

#[derive(Clone)]
pub(crate) struct Transfer {
    pub verb: Verb,
    pub name: NameId,
    pub from: EntityId,
    pub to: EntityId,
    pub purposes: Purposes,
    pub is_private: bool,
}

impl Transfer {
    /// What an entity stores in itself crosses no channel.
    pub fn is_overheard(&self) -> bool {
        !self.is_private && self.from != self.to
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Consent {
    pub stage: Stage,
    pub purposes: Purposes,
    /// An empty list limits nothing.
    pub by: Rc<[EntityId]>,
    pub to: Rc<[EntityId]>,
}

impl Hash for Consent {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.stage as u8, &self.purposes, &self.by, &self.to).hash(state);
    }
}

/// What starts the clock of a deletion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trigger {
    Request,
    Unregister,
    Collection,
}

impl Trigger {
    pub const ALL: [Trigger; 3] = [Trigger::Request, Trigger::Unregister, Trigger::Collection];
    pub const NAMES: [&str; 3] = ["request", "unregister", "collection"];

    pub fn name(self) -> &'static str {
        Trigger::NAMES[self as usize]
    }
}

pub(crate) enum Deed {
    Owns(NameId),
    Computes {
        name: NameId,
        inputs: Vec<NameId>,
    },
    CanCompute(NameId),
    Transfers(Transfer),
    Uses {
        name: NameId,
        purposes: Purposes,
    },
    Reviews {
        name: NameId,
        place: EntityId,
        every: Period,
    },
    Consents {
        name: NameId,
        consent: Consent,
    },
    Declares {
        name: NameId,
        stage: Stage,
        to: EntityId,
    },
    Registers {
        name: NameId,
        purposes: Purposes,
    },
    Unregisters,
    Requests {
        name: NameId,
        from: EntityId,
    },
    /// With no delay, it deletes eventually.
    Deletes {
        name: NameId,
        place: EntityId,
        within: Option<Period>,
        trigger: Trigger,
    },
}

impl Deed {
    /// The data that it is about.
    pub fn name(&self) -> Option<NameId> {
        match *self {
            Deed::Unregisters => None,
            Deed::Owns(name)
            | Deed::CanCompute(name)
            | Deed::Transfers(Transfer { name, .. })
            | Deed::Computes { name, .. }
            | Deed::Uses { name, .. }
            | Deed::Reviews { name, .. }
            | Deed::Consents { name, .. }
            | Deed::Declares { name, .. }
            | Deed::Registers { name, .. }
            | Deed::Requests { name, .. }
            | Deed::Deletes { name, .. } => Some(name),
        }
    }
}

/// A statement, for one name and one place or recipient of those that it lists.
pub(crate) struct Activity {
    pub site: Site,
    pub actor: EntityId,
    pub deed: Deed,
}

impl Activity {
    fn doubtful_minutes(&self, sources: &[TextFile]) -> Option<String> {
        let (keyword, horizon) = match self.deed {
            Deed::Reviews { .. } => ("every", Horizon::Years),
            Deed::Deletes { within: Some(_), trigger: Trigger::Request, .. } => ("within", Horizon::Months),
            Deed::Deletes { within: Some(_), .. } => ("within", Horizon::Years),
            _ => return None,
        };
        let words: Vec<_> = self.site.text(sources).split_whitespace().collect();
        let after_keyword = words.rsplit(|&word| word == keyword).next()?;
        doubtful_minutes(&after_keyword.split(|&word| word == "on").next()?.join(" "), horizon)
    }
}

/// One step of a `can compute`: what follows from what.
pub(crate) type Recipe = (Fact, Vec<Fact>);

/// The entities of a system, its data, and what each entity does.
pub struct Design {
    pub(crate) sources: Vec<TextFile>,
    pub(crate) entities: Entities,
    pub(crate) activities: Vec<Activity>,
    pub(crate) names: Symbols<NameId>,
    pub(crate) types: Symbols<TypeId>,
    pub(crate) functions: Symbols<FunctionId>,
    pub(crate) type_of: Vec<TypeId>,
    pub(crate) term_of: Vec<TermId>,
    pub(crate) terms: Terms,
    /// For each name, its type and every type inside it that some destructor could bring out.
    pub(crate) concerns: Vec<Vec<TypeId>>,
    pub(crate) identifiers: HashSet<TermId>,
    pub(crate) openings: Openings,
    pub(crate) recipes: HashMap<ActivityId, Vec<Recipe>>,
}

impl Design {
    pub(crate) fn activities(&self) -> impl Iterator<Item = (ActivityId, &Activity)> {
        self.activities.iter().enumerate().map(|(index, activity)| (index.into(), activity))
    }

    pub(crate) fn transfers(&self) -> impl Iterator<Item = (ActivityId, &Transfer)> {
        self.activities().filter_map(|(id, activity)| match &activity.deed {
            Deed::Transfers(transfer) => Some((id, transfer)),
            _ => None,
        })
    }

    pub(crate) fn line(&self, activity: ActivityId) -> Line {
        self.activities[activity].site.cite(&self.sources)
    }

    /// The first statement about data that a function which nothing undoes went into.
    pub(crate) fn first_one_way(&self) -> Option<Line> {
        // A term's arguments come before it.
        let mut rests_on_one: Vec<bool> = Vec::new();
        for term in self.terms.ids() {
            let inherits = self.terms.arguments(term).iter().any(|&argument| rests_on_one[argument]);
            rests_on_one.push(inherits || self.openings.is_one_way(term, &self.terms));
        }
        let is_about_one = |it: &&Activity| it.deed.name().is_some_and(|name| rests_on_one[self.term_of[name]]);
        let computes = |it: &&Activity| matches!(it.deed, Deed::Computes { .. } | Deed::CanCompute(_));
        let first = self.activities.iter().filter(is_about_one).min_by_key(|it| (!computes(it), it.site))?;
        Some(first.site.cite(&self.sources))
    }

    /// What its author may not have meant, each with its file and line.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for activity in &self.activities {
            if let Some(doubt) = activity.doubtful_minutes(&self.sources) {
                warnings.push(format!("{}: {doubt}", activity.site.cite(&self.sources)));
            }
        }
        // A statement with a list is several activities.
        warnings.dedup();
        warnings
    }

    /// The types of every name that stands for `term`.
    pub(crate) fn types_of(&self, term: TermId) -> impl Iterator<Item = TypeId> {
        self.terms.names(term).iter().map(|&name| self.type_of[name])
    }

    /// A term by its name, or spelt out if it has none.
    pub(crate) fn show(&self, term: TermId) -> String {
        match (self.terms.names(term).first(), self.terms.get(term)) {
            (_, &Term::Atom(name)) | (Some(&name), _) => self.names[name].to_owned(),
            (None, Term::Apply(function, arguments)) => {
                let arguments: Vec<_> = arguments.iter().map(|&argument| self.show(argument)).collect();
                format!("{}({})", &self.functions[*function], arguments.join(", "))
            }
        }
    }
}
