//! Checks a printed proof one step at a time, with no search.

use probity_design::Step;

use crate::world::{Statement, Term, World};

#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Has(Term),
    Builds(Term),
    /// The first comes out of the second.
    Finds(Term, Term),
    Links(Term, Term),
    Reads(Term, String),
}

pub struct Checker<'a> {
    pub world: &'a World,
    pub entity: &'a str,
    pub any_field: bool,
}

/// A claim that holds, and the size of its derivation.
pub type Proved = (Claim, u64);

impl Checker<'_> {
    /// What the last step proves; or the first step that does not follow.
    pub fn replay(&self, steps: &[Step]) -> Result<Proved, String> {
        let mut proved = Vec::<Proved>::new();
        for step in steps {
            let check = || {
                let premises = step.premises.iter().map(|&number| proved.get(number.checked_sub(1)?).cloned());
                let claim = self.claim(&step.claim).filter(|_| step.number == proved.len() + 1)?;
                let size = self.follows(&claim, step, &premises.collect::<Option<Vec<_>>>()?)?;
                let is_used = step.number == steps.len() || steps.iter().any(|it| it.premises.contains(&step.number));
                is_used.then_some((claim, size + 1))
            };
            proved.push(check().ok_or_else(|| step.to_string())?);
        }
        proved.pop().ok_or("no steps".to_owned())
    }

    fn claim(&self, text: &str) -> Option<Claim> {
        let term = |text: &str| self.world.expand(&Term::parse(text));
        let (verb, rest) = text.strip_prefix(self.entity)?.trim().split_once(' ')?;
        match verb {
            "has" => Some(Claim::Has(term(rest))),
            "can" => Some(Claim::Builds(term(rest.strip_prefix("build ")?))),
            "finds" => rest.split_once(" in ").map(|(a, b)| Claim::Finds(term(a), term(b))),
            "links" => rest.split_once(" to ").map(|(a, b)| Claim::Links(term(a), term(b))),
            "reads" => rest.split_once(" in ").map(|(a, place)| Claim::Reads(term(a), place.to_owned())),
            _ => None,
        }
    }

    /// The size of the premises that the step needs, if it follows from them.
    fn follows(&self, claim: &Claim, step: &Step, premises: &[Proved]) -> Option<u64> {
        let statement = step.line.as_ref().and_then(|line| self.world.statements.get(line.number as usize - 1));
        match (step.rule.trim_end_matches(" and H15"), claim) {
            ("H7", Claim::Has(term)) => {
                let (Claim::Has(container), size) = premises.first()? else { return None };
                Some(size + opens(container, term, premises)?)
            }
            ("H7", Claim::Finds(term, record)) => {
                let (outer, within) = located(&premises.first()?.0)?;
                (within == record).then_some(premises[0].1 + opens(outer, term, premises)?)
            }
            ("key", Claim::Builds(term)) if !term.1.is_empty() => supplied(&term.1, premises),
            ("H8", Claim::Has(term) | Claim::Builds(term)) => {
                let Statement::CanCompute(actor, name) = statement? else { return None };
                let written = &self.world.definitions[name];
                let inner = written.1.iter().filter(|_| matches!(claim, Claim::Builds(_)));
                let made = inner.chain([written]).find(|it| !it.1.is_empty() && self.world.expand(it) == *term)?;
                let input = |it: &Term| match it.1.is_empty() {
                    true => size_of(premises, &Claim::Has(self.world.expand(it))),
                    false => supplied(&[self.world.expand(it)], premises),
                };
                self.world.includes(self.entity, actor).then(|| made.1.iter().map(input).sum())?
            }
            ("record" | "join" | "rebuild" | "signature", Claim::Links(start, end)) => {
                self.links(&step.rule, start, end, premises)
            }
            ("storage", Claim::Reads(term, place)) => {
                let Statement::Transfer { name, to, .. } = statement? else { return None };
                (to == place && located(&premises.first()?.0)? == (term, &self.world.value(name)))
                    .then(|| premises[0].1)
            }
            (rule, Claim::Has(term)) => {
                self.world.gifts(statement?, self.entity).contains(&(rule, term.clone())).then_some(0)
            }
            _ => None,
        }
    }

    fn links(&self, rule: &str, start: &Term, end: &Term, premises: &[Proved]) -> Option<u64> {
        let has = crate::naive::has(self.world, self.entity);
        let signer = |term| crate::naive::signer(self.world, &has, term, true).map(|(key, _)| key);
        let (last, so_far, rest) = match premises {
            [(Claim::Links(first, last), size), rest @ ..] => (first == start
                && (self.any_field || self.world.is_identifying(last) || signer(last).is_some()))
            .then_some((last, *size, rest))?,
            _ => (start, 0, premises),
        };
        if rule == "signature" {
            let key = signer(last).filter(|key| signer(end).as_ref() == Some(key))?;
            let public = Term("pub".to_owned(), vec![key.clone()]);
            return Some(so_far + supplied(&[key], rest).or(supplied(&[public], rest))?);
        }
        if rule == "rebuild" {
            let (built, part) = if end.1.contains(last) { (end, last) } else { (last, end) };
            return (built.1.contains(part) && self.world.is_identifying(part))
                .then_some(so_far + supplied(&built.1, rest)?);
        }
        let [(one, one_size), (other, other_size)] = rest else { return None };
        let ((a, record), (b, same)) = (located(one)?, located(other)?);
        // Both premises count the proof of having the record, which a join needs only once.
        let shared = *has.get(record)?;
        ((a, b, record) == (last, end, same)).then(|| so_far + one_size + other_size - shared)
    }
}

/// A value and the record that it is in. A record is in itself.
fn located(claim: &Claim) -> Option<(&Term, &Term)> {
    match claim {
        Claim::Has(record) => Some((record, record)),
        Claim::Finds(term, record) => Some((term, record)),
        _ => None,
    }
}

fn size_of(premises: &[Proved], claim: &Claim) -> Option<u64> {
    premises.iter().find(|(it, _)| it == claim).map(|(_, size)| *size)
}

fn supplied(terms: &[Term], premises: &[Proved]) -> Option<u64> {
    let sizes = |term: &Term| [Claim::Has, Claim::Builds].map(|claim| size_of(premises, &claim(term.clone())));
    terms.iter().map(|term| sizes(term).into_iter().flatten().min()).sum()
}

fn opens(container: &Term, term: &Term, premises: &[Proved]) -> Option<u64> {
    container.openings().iter().filter(|(content, _)| content == term).find_map(|(_, keys)| supplied(keys, premises))
}
