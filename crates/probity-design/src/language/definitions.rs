//! Gives each name the term that it stands for.

use foldhash::HashMap;
use probity_model::TextFile;
use probity_model::text::counted;

use super::cursor::Result;
use super::limits::MAX_DEPTH;
use super::statements::{Definition, Draft, Expression};
use crate::design::{BUILT_IN, ComputeStep, Deed, Destructor, Fact, Pattern, RECORD, Term, Terms};
use crate::ids::{ActivityId, FunctionId, IndexMap, NameId, TermId};

pub(super) struct Meaning {
    pub terms: Terms,
    pub term_of: Vec<TermId>,
    pub compute_steps: HashMap<ActivityId, Vec<ComputeStep>>,
}

struct Resolver<'a> {
    draft: &'a Draft,
    sources: &'a [TextFile],
    /// A slip in the number of arguments would make a term that nothing opens.
    arities: HashMap<FunctionId, Vec<usize>>,
    destructors: HashMap<FunctionId, Vec<&'a Destructor>>,
    terms: Terms,
    term_of: Vec<TermId>,
}

pub(super) fn resolve(draft: &Draft, sources: &[TextFile]) -> Result<Meaning> {
    let mut definitions = vec![Vec::new(); draft.names.count()];
    for definition in &draft.definitions {
        definitions[definition.name].push(definition);
    }
    let mut resolver = Resolver::new(draft, sources);
    let mut compute_steps = HashMap::default();
    for name in inputs_first(draft, &definitions, sources)? {
        let mut first = None;
        for &definition in &definitions[name] {
            let mut steps = Vec::new();
            let made = resolver.term(&definition.expression, &mut steps)?;
            let (term, earlier) = *first.get_or_insert((made.term(), definition.site));
            if term != made.term() {
                let message = format!("`{}` stands for another term at {}", &draft.names[name], earlier.cite(sources));
                return Err(definition.site.error(sources, message).help("give each term a name of its own"));
            }
            if let Deed::CanCompute(_) = draft.activities[definition.activity].deed {
                let inputs = steps.pop().map_or(vec![made], |(_, inputs)| inputs);
                steps.push((Fact::Has(term), inputs));
                compute_steps.insert(definition.activity, steps);
            }
        }
        let term = first.map_or_else(|| resolver.terms.intern(Term::Atom(name)), |(term, _)| term);
        resolver.terms.add_name(term, name);
        resolver.term_of[name] = term;
    }
    Ok(Meaning { terms: resolver.terms, term_of: resolver.term_of, compute_steps })
}

/// Every name, each after those that it is computed from. A chain may be too long to recurse on.
fn inputs_first(draft: &Draft, definitions: &[Vec<&Definition>], sources: &[TextFile]) -> Result<Vec<NameId>> {
    let inputs = |name: NameId| {
        definitions[usize::from(name)].iter().flat_map(|it| it.inputs.iter().map(|&input| (input, it.site)))
    };
    let (mut order, mut is_done) = (Vec::new(), vec![false; draft.names.count()]);
    let mut path = IndexMap::default();
    for start in draft.names.ids() {
        if !is_done[start] {
            path.insert(start, inputs(start));
        }
        while let Some((&name, remaining)) = path.last_mut() {
            let Some((input, site)) = remaining.find(|&(input, _)| !is_done[input]) else {
                is_done[name] = true;
                order.push(name);
                path.pop();
                continue;
            };
            if let Some(at) = path.get_index_of(&input) {
                let cycle: Vec<_> =
                    [&name].into_iter().chain(path.keys().skip(at)).map(|&id| &draft.names[id]).collect();
                return Err(site.error(sources, format!("the definitions form a cycle: {}", cycle.join(" needs "))));
            }
            path.insert(input, inputs(input));
        }
    }
    Ok(order)
}

impl<'a> Resolver<'a> {
    fn new(draft: &'a Draft, sources: &'a [TextFile]) -> Resolver<'a> {
        let mut arities = HashMap::<FunctionId, Vec<usize>>::default();
        let mut destructors = HashMap::<_, Vec<_>>::default();
        for destructor in &draft.destructors {
            if let Some((name, _)) = destructor.origin {
                destructors.entry(name).or_default().push(destructor);
            }
            let mut patterns: Vec<_> = destructor.arguments.iter().collect();
            while let Some(pattern) = patterns.pop() {
                if let Pattern::Apply(function, arguments) = pattern {
                    arities.entry(*function).or_default().push(arguments.len());
                    patterns.extend(arguments);
                }
            }
        }
        arities.extend(BUILT_IN.iter().enumerate().filter_map(|(id, &(_, arity))| Some((id.into(), vec![arity?]))));
        arities.remove(&FunctionId::from(RECORD));
        let term_of = vec![TermId::from(0); draft.names.count()];
        Resolver { draft, sources, arities, destructors, terms: Terms::default(), term_of }
    }

    /// The fact of having `expression` to hand. `steps` gains the way to each function's result.
    fn term(&mut self, expression: &Expression, steps: &mut Vec<ComputeStep>) -> Result<Fact> {
        let (function, site, arguments) = match expression {
            Expression::Name(name) => return Ok(Fact::Has(self.term_of[*name])),
            Expression::Apply(function, site, arguments) => (*function, *site, arguments),
        };
        if let Some(arities) = self.arities.get(&function).filter(|arities| !arities.contains(&arguments.len())) {
            let (name, wanted) = (&self.draft.functions[function], counted(arities[0] as u64, "argument", "arguments"));
            let error = site.error(self.sources, format!("`{name}` takes {wanted}, but has {}", arguments.len()));
            return Err(error.help("to pass several values as one, write record(a, b)"));
        }
        let inputs = arguments.iter().map(|argument| self.term(argument, steps)).collect::<Result<Vec<_>>>()?;
        let arguments: Vec<_> = inputs.iter().map(|input| input.term()).collect();
        let mut rules = self.destructors.get(&function).into_iter().flatten();
        let reduced = rules.find_map(|destructor| destructor.apply(&arguments, &self.terms));
        let term = reduced.unwrap_or_else(|| self.terms.intern(Term::Apply(function, arguments.into())));
        if self.terms.depth(term) > MAX_DEPTH {
            let message = format!("with its names spelt out, this term is over the limit of {MAX_DEPTH} levels");
            return Err(site.error(self.sources, message));
        }
        steps.push((Fact::Prepares(term), inputs));
        Ok(Fact::Prepares(term))
    }
}
