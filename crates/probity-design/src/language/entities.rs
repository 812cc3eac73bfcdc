//! Checks that the entities are declared, and that their parts form a forest.

use probity_model::TextFile;

use super::cursor::{Result, Word};
use super::limits::MAX_DEPTH;
use crate::design::{Entities, Role};
use crate::ids::{EntityId, IndexMap, IndexSet, Symbols};
use crate::site::Site;
use crate::spelling::hint;

/// The entities mentioned so far, declared or not.
#[derive(Default)]
pub(super) struct MentionedEntities {
    names: Symbols<EntityId>,
    first_mention: Vec<Site>,
    roles: Vec<Option<Role>>,
    inclusions: Vec<(EntityId, EntityId, Site)>,
    coalitions: IndexMap<String, Vec<EntityId>>,
}

impl MentionedEntities {
    pub fn mention(&mut self, word: Word<'_>) -> EntityId {
        let id = self.names.intern(word.text);
        if self.roles.len() < self.names.count() {
            self.first_mention.push(word.site);
            self.roles.push(None);
        }
        id
    }

    pub fn declare(&mut self, word: Word<'_>, role: Role, sources: &[TextFile]) -> Result<()> {
        let id = self.mention(word);
        if let Some(other) = self.roles[id].filter(|&other| other != role) {
            return Err(word.site.error(sources, format!("`{}` is already declared as {}", word.text, other.name())));
        }
        if matches!(role, Role::Controller | Role::Subject)
            && let Some(other) = self.with_role(role).filter(|&other| other != id)
        {
            let message = format!("a design has one {}, and that is `{}`", role.name(), &self.names[other]);
            return Err(word.site.error(sources, message).help("declare this one as a `party`, or as a part"));
        }
        self.roles[id] = Some(role);
        Ok(())
    }

    pub fn include(&mut self, whole: EntityId, part: Word<'_>) {
        let id = self.mention(part);
        self.inclusions.push((whole, id, part.site));
    }

    pub fn add_coalition(&mut self, name: Word<'_>, members: Vec<EntityId>) {
        self.coalitions.entry(name.text.to_owned()).or_default().extend(members);
    }

    fn with_role(&self, role: Role) -> Option<EntityId> {
        self.roles.iter().position(|&other| other == Some(role)).map(EntityId::from)
    }

    pub fn resolve(self, sources: &[TextFile], top: Site) -> Result<Entities> {
        self.require_declarations(sources)?;
        let controller = self.with_role(Role::Controller).ok_or_else(|| {
            top.error(sources, "the design has no controller").help("add a line like `controller acme`")
        })?;
        let count = self.names.count();
        let (mut wholes, mut included) = (vec![None::<(EntityId, Site)>; count], vec![Vec::new(); count]);
        // An attacker takes over an entity without moving it out of its whole, so the others go first.
        let (taken_over, parts): (Vec<_>, Vec<_>) =
            self.inclusions.iter().copied().partition(|&(whole, ..)| self.roles[whole] == Some(Role::Attacker));
        for (whole, part, site) in parts {
            if let Some((other, _)) = wholes[part].replace((whole, site)).filter(|&(other, _)| other != whole) {
                let message = format!("`{}` is already a part of `{}`", &self.names[part], &self.names[other]);
                return Err(site.error(sources, message).help("only an attacker may include another's part"));
            }
        }
        for &(attacker, part, site) in &taken_over {
            if attacker == part || (wholes[part].is_none() && self.roles[part].is_none()) {
                wholes[part] = Some((attacker, site));
            }
        }
        for &(whole, part, _) in &self.inclusions {
            included[whole].push(part);
        }
        let outermost = self.names.ids().map(|id| self.outermost(id, &wholes, sources)).collect::<Result<Vec<_>>>()?;
        let roles: Vec<_> = outermost.iter().map(|&root| self.roles[root].unwrap_or(Role::Party)).collect();
        for id in self.names.ids() {
            if let (Some(role), Some((whole, site))) = (self.roles[id], wholes[id])
                && (role, roles[id]) != (Role::Party, Role::Party)
            {
                let (part, whole) = (&self.names[id], &self.names[whole]);
                let message = format!("`{part}` is declared as {}, so it cannot be a part of `{whole}`", role.name());
                return Err(site.error(sources, message).help("`includes` declares a part by itself"));
            }
        }
        let wholes = wholes.into_iter().map(|whole| whole.map(|(id, _)| id)).collect();
        let mut entities = Entities { names: self.names, count, controller, roles, wholes, outermost, included };
        for (name, members) in self.coalitions {
            entities.add_coalition(&name, members);
        }
        let is_cycle = |&&(whole, part, _): &&(EntityId, EntityId, Site)| {
            entities.role(part) == Role::Attacker && entities.members(part).contains(&whole)
        };
        match taken_over.iter().find(is_cycle) {
            Some(&(_, part, site)) => {
                Err(site.error(sources, format!("`{}` is a part of itself", &entities.names[part])))
            }
            None => Ok(entities),
        }
    }

    fn require_declarations(&self, sources: &[TextFile]) -> Result<()> {
        if let Some(id) = self.coalitions.keys().find_map(|name| self.names.find(name)) {
            let message = format!("`{}` is a coalition, so it cannot also be an entity", &self.names[id]);
            let help = "a coalition does nothing by itself; name one of its members here";
            return Err(self.first_mention[id].error(sources, message).help(help));
        }
        let mut is_declared: Vec<_> = self.roles.iter().map(Option::is_some).collect();
        for &(_, part, _) in &self.inclusions {
            is_declared[part] = true;
        }
        let Some(unknown) = self.names.ids().find(|&id| !is_declared[id]) else { return Ok(()) };
        let (name, declared) = (&self.names[unknown], self.names.ids().filter(|&id| is_declared[id]));
        let otherwise = "declare it with `controller`, `subject`, `party`, `attacker` or `includes`";
        let help = hint(name, declared.map(|id| &self.names[id]), otherwise);
        Err(self.first_mention[unknown].error(sources, format!("unknown entity `{name}`")).help(help))
    }

    fn outermost(&self, id: EntityId, wholes: &[Option<(EntityId, Site)>], sources: &[TextFile]) -> Result<EntityId> {
        let (mut chain, mut current) = (IndexSet::from_iter([id]), id);
        while let Some((whole, site)) = wholes[usize::from(current)] {
            if let (start, false) = chain.insert_full(whole) {
                let cycle: Vec<_> = chain.iter().skip(start).chain([&whole]).rev().map(|&id| &self.names[id]).collect();
                return Err(site.error(sources, format!("the parts form a cycle: {}", cycle.join(" includes "))));
            }
            if chain.len() > MAX_DEPTH {
                return Err(site.error(sources, format!("the parts are nested over the limit of {MAX_DEPTH} levels")));
            }
            current = whole;
        }
        Ok(current)
    }
}
