//! Every way to take each of a design's terms apart.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::destructors::{Bindings, Destructor, Pattern};
use super::terms::{AENC, Fact, RECORD, Terms};
use crate::ids::{FunctionId, TermId};
use crate::site::Site;

/// How many steps the search for keys may take, beyond a few for each term.
const SEARCH_LIMIT: usize = 5_000_000;

/// Whoever has the container and all of `keys` has `content`.
pub(crate) struct Opening {
    pub content: TermId,
    pub keys: SmallVec<[Fact; 1]>,
    /// The destructor's name and statement; none for one that is built in.
    pub origin: Option<(FunctionId, Site)>,
}

pub(crate) struct Openings {
    by_container: Vec<Vec<Opening>>,
    /// What is in an `aenc` whose private key the design never names.
    sealed: HashMap<TermId, TermId>,
}

/// A part of a destructor's arguments that a term may match, and all that must be built around it.
struct Anchor<'a> {
    destructor: &'a Destructor,
    pattern: &'a Pattern,
    rest: Vec<&'a Pattern>,
}

impl Openings {
    /// The error is the destructor whose keys took too long to find.
    pub fn find(terms: &Terms, destructors: &[Destructor]) -> Result<Openings, Option<Site>> {
        let mut anchors = HashMap::default();
        for destructor in destructors {
            gather_anchors(destructor, &destructor.arguments, &[], &mut anchors);
        }
        let mut search = Search::new(terms);
        let (mut by_container, mut sealed) = (Vec::new(), HashMap::default());
        for term in terms.ids() {
            let (function, mut openings) = (terms.function(term), Vec::new());
            if function == Some(RECORD.into()) {
                let field = |&content| Opening { content, keys: SmallVec::new(), origin: None };
                openings.extend(terms.arguments(term).iter().map(field));
            }
            for Anchor { destructor, pattern, rest } in function.and_then(|it| anchors.get(&it)).into_iter().flatten() {
                let (mut bindings, origin) = (destructor.unbound(), destructor.origin);
                if pattern.matches(term, terms, &mut bindings)
                    && let Some(content) = bindings[destructor.result]
                {
                    let mut found = |keys: &[Fact]| openings.push(Opening { content, keys: keys.into(), origin });
                    search.keys(rest.clone(), &bindings, Vec::new(), &mut found).ok_or(origin.map(|(_, site)| site))?;
                }
            }
            if function == Some(AENC.into()) && openings.is_empty() {
                sealed.insert(term, terms.arguments(term)[0]);
            }
            by_container.push(openings);
        }
        Ok(Openings { by_container, sealed })
    }

    pub fn of(&self, container: TermId) -> &[Opening] {
        &self.by_container[container]
    }

    /// What someone with every key could take out in one step.
    pub fn contents(&self, container: TermId) -> impl Iterator<Item = TermId> {
        self.of(container).iter().map(|opening| opening.content).chain(self.sealed.get(&container).copied())
    }
}

/// Anyone can wrap a term to fit a pattern, so each layer around the result is an anchor.
fn gather_anchors<'a>(
    destructor: &'a Destructor,
    patterns: &'a [Pattern],
    outside: &[&'a Pattern],
    anchors: &mut HashMap<FunctionId, Vec<Anchor<'a>>>,
) {
    for (index, pattern) in patterns.iter().enumerate().filter(|(_, pattern)| pattern.mentions(destructor.result)) {
        if let Pattern::Apply(function, inner) = pattern {
            let rest: Vec<_> =
                outside.iter().copied().chain(&patterns[..index]).chain(&patterns[index + 1..]).collect();
            gather_anchors(destructor, inner, &rest, anchors);
            anchors.entry(*function).or_default().push(Anchor { destructor, pattern, rest });
        }
    }
}

struct Search<'a> {
    terms: &'a Terms,
    /// The terms of a function, and those of them with a given argument.
    candidates: HashMap<(FunctionId, Option<TermId>), Vec<TermId>>,
    steps_left: usize,
}

impl<'a> Search<'a> {
    fn new(terms: &'a Terms) -> Search<'a> {
        let mut candidates = HashMap::<_, Vec<_>>::default();
        for (term, function) in terms.ids().filter_map(|term| Some((term, terms.function(term)?))) {
            for argument in terms.arguments(term).iter().copied().map(Some).chain([None]) {
                candidates.entry((function, argument)).or_default().push(term);
            }
        }
        Search { terms, candidates, steps_left: SEARCH_LIMIT + 8 * terms.ids().count() }
    }

    /// Gives `found` each set of facts that supplies all of `wanted`. None if the limit is reached.
    fn keys(
        &mut self,
        wanted: Vec<&Pattern>,
        bindings: &Bindings,
        mut keys: Vec<Fact>,
        found: &mut impl FnMut(&[Fact]),
    ) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let terms = self.terms;
        let mut unsettled = Vec::new();
        for pattern in wanted {
            match pattern.instance(terms, bindings) {
                Some(key) => keys.push(Fact::Builds(key)),
                None => unsettled.push(pattern),
            }
        }
        let mut wanted = unsettled;
        let open = wanted.iter().enumerate().find_map(|(index, pattern)| match pattern {
            Pattern::Apply(function, arguments) => Some((index, *function, arguments)),
            Pattern::Variable(_) => None,
        });
        // A variable that nothing binds can be anything, so it asks for nothing.
        let Some((index, function, arguments)) = open else {
            found(&keys);
            return Some(());
        };
        let pattern = wanted.remove(index);
        let known = arguments.iter().find_map(|argument| argument.instance(terms, bindings));
        for candidate in self.candidates.get(&(function, known)).cloned().unwrap_or_default() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            let mut bindings = bindings.clone();
            if pattern.matches(candidate, terms, &mut bindings) {
                self.keys(wanted.clone(), &bindings, [&keys[..], &[Fact::Has(candidate)]].concat(), found)?;
            }
        }
        wanted.extend(arguments);
        self.keys(wanted, bindings, keys, found)
    }
}
