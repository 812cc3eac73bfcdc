//! The grammar: one line to one statement.

use std::sync::Arc;

use foldhash::HashMap;
use probity_model::Stage;
use probity_model::name::EVERYTHING;
use probity_model::text::{grouped, nearest};

use super::cursor::{Cursor, Result, Word};
use super::destructors;
use super::entities::MentionedEntities;
use super::limits::{MAX_ACTIVITIES, MAX_DEPTH};
use crate::design::{
    Activity, BUILT_IN, Computation, Consent, Deed, Destructor, Purposes, Role, Transfer, Trigger, Verb,
    built_in_destructors,
};
use crate::ids::{ActivityId, EntityId, FunctionId, NameId, Symbols};
use crate::site::Site;

const DECLARATIONS: [&str; 9] =
    ["controller", "subject", "party", "attacker", "coalition", "data", "identifier", "destructor", "oneway"];
const VERBS: [&str; 16] = [
    "includes",
    "owns",
    "computes",
    "can",
    "receives",
    "collects",
    "stores",
    "reviews",
    "uses",
    "forwards",
    "consents",
    "declares",
    "registers",
    "unregisters",
    "requests",
    "deletes",
];

/// A term as it is written.
pub(super) enum Expression {
    Name(NameId),
    Apply(FunctionId, Site, Vec<Expression>),
}

impl Expression {
    fn gather_names(&self, names: &mut Vec<NameId>) {
        match self {
            Expression::Name(name) => names.push(*name),
            Expression::Apply(_, _, arguments) => {
                for argument in arguments {
                    argument.gather_names(names);
                }
            }
        }
    }
}

/// The `D = TERM` of a `computes` or `can compute`.
pub(super) struct Definition {
    pub name: NameId,
    pub site: Site,
    pub expression: Expression,
    pub inputs: Vec<NameId>,
    pub activity: ActivityId,
}

/// The statements read so far.
#[derive(Default)]
pub(super) struct Draft {
    pub entities: MentionedEntities,
    pub names: Symbols<NameId>,
    pub functions: Symbols<FunctionId>,
    pub types: HashMap<NameId, Site>,
    pub identifiers: Vec<NameId>,
    pub destructors: Vec<Destructor>,
    pub one_way: HashMap<FunctionId, Site>,
    pub definitions: Vec<Definition>,
    pub activities: Vec<Activity>,
}

impl Draft {
    pub fn new() -> Draft {
        let mut draft = Draft::default();
        for (name, _) in BUILT_IN {
            draft.functions.intern(name);
        }
        draft.destructors = built_in_destructors();
        draft
    }

    pub fn read(&mut self, line: &mut Cursor<'_>) -> Result<()> {
        if line.is_at_end() {
            return Ok(());
        }
        let is_quoted = line.is_at_quote();
        let first = line.name("an entity or a declaration")?;
        // No word is reserved: `controller owns key` is about an entity of that name.
        let mut ahead = line.clone();
        let has_verb = VERBS.contains(&ahead.take().text);
        let is_activity = has_verb && (line.peek().text == "unregisters" || ahead.name("").is_ok());
        if DECLARATIONS.contains(&first.text) && !is_activity && !is_quoted {
            self.declaration(first, line)?;
            return line.finish(&[]);
        }
        if !has_verb
            && !is_quoted
            && nearest(line.peek().text, VERBS).is_none()
            && let Some(keyword) = nearest(first.text, DECLARATIONS)
        {
            let error = line.error(first.site, format!("unknown declaration `{}`", first.text));
            return Err(error.help(format!("did you mean `{keyword}`?")));
        }
        let actor = self.entities.mention(first);
        let optional = self.activity(actor, line)?;
        line.finish(optional)
    }

    fn declaration(&mut self, keyword: Word<'_>, line: &mut Cursor<'_>) -> Result<()> {
        match keyword.text {
            "controller" => self.entities.declare(line.name("an entity")?, Role::Controller, line.sources())?,
            "subject" => self.entities.declare(line.name("an entity")?, Role::Subject, line.sources())?,
            "attacker" => self.entities.declare(line.name("an entity")?, Role::Attacker, line.sources())?,
            "party" => {
                for party in line.list(|line| line.name("an entity"))? {
                    self.entities.declare(party, Role::Party, line.sources())?;
                }
            }
            "coalition" => {
                let name = line.name("the coalition's name")?;
                let members = self.entities_after("of", line)?;
                self.entities.add_coalition(name, members);
            }
            "oneway" => {
                for function in line.list(|line| line.name("a function"))? {
                    self.one_way.insert(self.functions.intern(function.text), function.site);
                }
            }
            "identifier" => {
                let names = self.data(line)?;
                self.identifiers.extend(names);
            }
            "destructor" => self.destructors.push(destructors::read(line, &mut self.functions)?),
            _ => self.typing(line)?,
        }
        Ok(())
    }

    fn typing(&mut self, line: &mut Cursor<'_>) -> Result<()> {
        let names = self.data(line)?;
        line.expect(":")?;
        let data_type = line.name("a type")?;
        for name in names {
            let earlier = *self.types.entry(name).or_insert(data_type.site);
            let (was, at) = (earlier.text(line.sources()), earlier.cite(line.sources()));
            if was != data_type.text {
                let message = format!("`{}` already has the type `{was}`, at {at}", &self.names[name]);
                return Err(line.error(data_type.site, message));
            }
        }
        Ok(())
    }

    /// Reads from the verb on, and returns the words that could still have followed.
    fn activity(&mut self, actor: EntityId, line: &mut Cursor<'_>) -> Result<&'static [&'static str]> {
        match VERBS[line.choice(&VERBS)?] {
            "includes" => {
                for part in line.list(|line| line.name("an entity"))? {
                    self.entities.include(actor, part);
                }
            }
            "owns" => {
                let names = self.data(line)?;
                self.add(line, actor, &names, &[()], |name, ()| Deed::Owns(name))?;
            }
            "computes" => return self.computation(line, actor, Deed::Computes),
            "can" => {
                line.expect("compute")?;
                return self.computation(line, actor, Deed::CanCompute);
            }
            "receives" => return self.transfer(line, actor, Verb::Receives),
            "collects" => return self.transfer(line, actor, Verb::Collects),
            "stores" => return self.transfer(line, actor, Verb::Stores),
            "forwards" => return self.transfer(line, actor, Verb::Forwards),
            "reviews" => {
                let (names, places) = (self.data(line)?, self.entities_after("in", line)?);
                line.expect("every")?;
                let every = line.period()?;
                self.add(line, actor, &names, &places, |name, place| Deed::Reviews { name, place, every })?;
            }
            "uses" => {
                let (names, purposes) = (self.data(line)?, purposes(line)?);
                self.add(line, actor, &names, &[()], |name, ()| Deed::Uses { name, purposes: purposes.clone() })?;
            }
            "consents" => return self.consent(line, actor),
            "declares" => {
                let stages = line.list(|line| Ok(Stage::ALL[line.choice(&Stage::NAMES)?]))?;
                line.expect("of")?;
                let (names, to) = (self.data(line)?, self.entity_after("to", line)?);
                self.add(line, actor, &names, &stages, |name, stage| Deed::Declares { name, stage, to })?;
            }
            "registers" => {
                let purposes = purposes(line)?;
                line.expect("with")?;
                let names = self.data(line)?;
                self.add(line, actor, &names, &[()], |name, ()| Deed::Registers { name, purposes: purposes.clone() })?;
            }
            "unregisters" => self.activities.push(Activity { site: line.statement, actor, deed: Deed::Unregisters }),
            "requests" => {
                line.expect("deletion")?;
                line.expect("of")?;
                let (names, from) = (self.data(line)?, self.entity_after("from", line)?);
                self.add(line, actor, &names, &[from], |name, from| Deed::Requests { name, from })?;
            }
            _ => {
                let (names, places) = (self.data(line)?, self.entities_after("from", line)?);
                let within = (line.choice(&["within", "eventually"])? == 0).then(|| line.period()).transpose()?;
                line.expect("on")?;
                let trigger = Trigger::ALL[line.choice(&Trigger::NAMES)?];
                self.add(line, actor, &names, &places, |name, place| Deed::Deletes { name, place, within, trigger })?;
            }
        }
        Ok(&[])
    }

    fn transfer(&mut self, line: &mut Cursor<'_>, actor: EntityId, verb: Verb) -> Result<&'static [&'static str]> {
        let names = self.data(line)?;
        let ends: Vec<_> = match verb {
            Verb::Receives | Verb::Collects => vec![(self.entity_after("from", line)?, actor)],
            Verb::Stores => self.entities_after("in", line)?.into_iter().map(|to| (actor, to)).collect(),
            Verb::Forwards => self.entities_after("to", line)?.into_iter().map(|to| (actor, to)).collect(),
        };
        let purposes = if matches!(verb, Verb::Collects | Verb::Forwards) { purposes(line)? } else { Arc::default() };
        let is_private = line.eat("privately");
        self.add(line, actor, &names, &ends, |name, (from, to)| {
            Deed::Transfers(Transfer { verb, name, from, to, purposes: purposes.clone(), is_private })
        })?;
        Ok(&["privately"])
    }

    fn consent(&mut self, line: &mut Cursor<'_>, actor: EntityId) -> Result<&'static [&'static str]> {
        line.expect("to")?;
        let stage = [Stage::Collect, Stage::Use, Stage::Forward][line.choice(&["collect", "use", "forward"])?];
        let (names, purposes) = (self.data(line)?, purposes(line)?);
        let mut limit = |word| match line.peek().text == word {
            true => self.entities_after(word, line).map(Arc::from),
            false => Ok(Arc::default()),
        };
        let consent = Consent { stage, purposes, by: limit("by")?, to: limit("to")? };
        self.add(line, actor, &names, &[()], |name, ()| Deed::Consents { name, consent: consent.clone() })?;
        Ok(&[])
    }

    fn computation(
        &mut self,
        line: &mut Cursor<'_>,
        actor: EntityId,
        deed: fn(Computation) -> Deed,
    ) -> Result<&'static [&'static str]> {
        let Word { text, site } = line.name("a data name")?;
        let name = self.names.intern(text);
        line.expect("=")?;
        let (expression, mut inputs) = (self.expression(line, 0)?, Vec::new());
        expression.gather_names(&mut inputs);
        inputs.sort_unstable();
        inputs.dedup();
        let purposes = if line.peek().text == "for" { purposes(line)? } else { Arc::default() };
        let (activity, computation) =
            (self.activities.len().into(), Computation { name, inputs: inputs.clone(), purposes });
        self.activities.push(Activity { site: line.statement, actor, deed: deed(computation) });
        self.definitions.push(Definition { name, site, expression, inputs, activity });
        Ok(&["for"])
    }

    fn expression(&mut self, line: &mut Cursor<'_>, depth: usize) -> Result<Expression> {
        let word = line.name("a data name or a function")?;
        if !line.eat("(") {
            return Ok(Expression::Name(self.names.intern(word.text)));
        }
        if depth == MAX_DEPTH {
            return Err(line.error(word.site, format!("this term is over the limit of {MAX_DEPTH} levels")));
        }
        let arguments = line.list(|line| self.expression(line, depth + 1))?;
        line.expect(")")?;
        Ok(Expression::Apply(self.functions.intern(word.text), word.site, arguments))
    }

    /// Adds an activity for each name with each of `others`.
    fn add<T: Copy>(
        &mut self,
        line: &Cursor<'_>,
        actor: EntityId,
        names: &[NameId],
        others: &[T],
        deed: impl Fn(NameId, T) -> Deed,
    ) -> Result<()> {
        let site = line.statement;
        if names.len().saturating_mul(others.len()) > MAX_ACTIVITIES.saturating_sub(self.activities.len()) {
            let limit = grouped(MAX_ACTIVITIES as u64);
            return Err(line.error(site, format!("the design is over the limit of {limit} activities")));
        }
        for &other in others {
            self.activities.extend(names.iter().map(|&name| Activity { site, actor, deed: deed(name, other) }));
        }
        Ok(())
    }

    fn data(&mut self, line: &mut Cursor<'_>) -> Result<Vec<NameId>> {
        let names = line.list(|line| Ok(self.names.intern(line.name("a data name")?.text)))?;
        if line.peek().text == "(" {
            let error = line.error(line.peek().site, "only a name may stand here, not a term");
            return Err(error.help("name the term first, as in `E computes box = enc(note, key)`"));
        }
        Ok(names)
    }

    fn entity_after(&mut self, word: &str, line: &mut Cursor<'_>) -> Result<EntityId> {
        line.expect(word)?;
        Ok(self.entities.mention(line.name("an entity")?))
    }

    fn entities_after(&mut self, word: &str, line: &mut Cursor<'_>) -> Result<Vec<EntityId>> {
        line.expect(word)?;
        line.list(|line| Ok(self.entities.mention(line.name("an entity")?)))
    }
}

fn purposes(line: &mut Cursor<'_>) -> Result<Purposes> {
    line.expect("for")?;
    let purpose = |line: &mut Cursor<'_>| match line.eat(EVERYTHING) {
        true => Ok(EVERYTHING.to_owned()),
        false => Ok(line.name("a purpose")?.text.to_owned()),
    };
    Ok(line.list(purpose)?.into())
}
