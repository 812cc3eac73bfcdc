//! A sentence for each clause of a policy, and one for each thing on which it is silent.

use probity_model::name::EVERYTHING;
use probity_model::policy::{Allowed, BreakGlass, Derivation, Review, Storage, Terms, Unlinkable};
use probity_model::text::{counted, listed};
use probity_model::{Policy, PolicyFile, Stage};

use super::chapter::Chapter;
use super::obligations::duty;
use super::promises;
use super::words::{group, limit, moment, names, period, types};

pub fn chapters(file: &PolicyFile) -> Vec<Chapter> {
    let policies = file.policies.iter().map(|policy| of_policy(policy, file));
    [general(file)]
        .into_iter()
        .chain(policies)
        .chain(file.break_glass.iter().map(emergency))
        .chain(file.promises.iter().map(promises::chapter))
        .collect()
}

fn general(file: &PolicyFile) -> Chapter {
    // Each policy, kind of emergency and promise has a chapter of its own.
    let PolicyFile {
        file: _,
        controller,
        calendar,
        policies: _,
        break_glass: _,
        unlinkable,
        events,
        promises: _,
        rules_off: _,
        taxonomy,
        left_out,
        warnings: _,
        index: _,
    } = file;
    let mut chapter = Chapter { title: "In general".to_owned(), ..Chapter::default() };
    match controller {
        Some(name) => chapter.say(None, format!("The controller is {name}.")),
        None => chapter.gap("Who the controller is."),
    }
    chapter.say(None, format!("Days and months are counted in the time zone {}.", calendar.zone_name()));
    if !calendar.holidays().is_empty() {
        chapter.say(None, format!("The holidays are {}.", listed(calendar.holidays(), "and")));
    }
    chapter.say(None, "A name includes those below it, as marketing includes marketing.email.");
    if !taxonomy.is_empty() {
        let terms = counted(taxonomy.terms().count() as u64, "term", "terms");
        chapter.say(None, format!("A type or purpose also covers those below it in a taxonomy of {terms}."));
    }
    for Unlinkable { entity, types: [first, second], any_field, entity_clause: _, clause } in unlinkable {
        let how = if *any_field { ", by any field that they share" } else { "" };
        chapter.say(clause, format!("{entity} must not be able to tie {first} and {second} to one person{how}."));
    }
    for table in events.tables() {
        chapter.say(&table.clause, promises::event(table));
    }
    for rule in left_out {
        chapter.say(&rule.clause, format!("This was left out of the policy, and is not checked: {}.", rule.value));
    }
    if file.all_off().next().is_some() {
        chapter.say(None, format!("These rules are off, and not checked: {}.", listed(file.all_off(), "and")));
    }
    chapter
}

fn of_policy(policy: &Policy, file: &PolicyFile) -> Chapter {
    let Policy {
        name,
        clause,
        types: covered,
        from,
        forbidden,
        holders,
        declare,
        collect,
        usage,
        forward,
        store,
        requests,
        delete,
        derive,
        obligations,
    } = policy;
    let mut chapter = Chapter { title: format!("Data under the policy \"{name}\""), ..Chapter::default() };
    match covered.as_ref().zip(types(covered)) {
        Some((list, types)) => {
            chapter.say(&list.clause, format!("This covers {types}, unless a narrower policy does."))
        }
        None => chapter.say(clause, "This covers only data that is collected under its name."),
    }
    if let Some(it) = from {
        chapter.say(&it.clause, format!("It applies to what is collected from {} on.", moment(it.value, file)));
    }
    chapter.succession(policy, file);
    if let Some(holders) = holders {
        chapter.say(&holders.clause, format!("Besides the person, only these have it: {}.", names(holders, "and")));
    }
    if let Some(clause) = forbidden {
        chapter.say(clause, "It is never collected, used, stored or forwarded.");
    } else {
        if let Some(declare) = declare.as_ref().filter(|declare| !declare.value.is_empty()) {
            let stages = listed(declare.value.iter().map(|stage| stage.participle()), "and");
            chapter.say(&declare.clause, format!("Before it is collected, the person is told how it is {stages}."));
        }
        chapter.terms(Stage::Collect, collect, file);
        chapter.terms(Stage::Use, usage, file);
        chapter.storage(store);
        chapter.terms(Stage::Forward, forward, file);
    }
    chapter.derivation(derive);
    chapter.deletion(delete, forward);
    chapter.requests(requests);
    for obligation in obligations {
        chapter.say(&obligation.clause, duty(obligation, file));
    }
    if forbidden.is_some() {
        chapter.gaps.clear();
    }
    chapter
}

/// The first later policy that takes over each of its types.
fn successors<'a>(policy: &Policy, file: &'a PolicyFile) -> Vec<(&'a Policy, Vec<&'a str>)> {
    let mut later = Vec::from_iter(file.policies.iter().filter(|other| other.in_force_from() > policy.in_force_from()));
    later.sort_by_key(|other| other.in_force_from());
    let mut left = Vec::from_iter(policy.types.iter().flat_map(Allowed::names));
    let mut found = Vec::new();
    for other in later {
        let taken = Vec::from_iter(other.types.iter().flat_map(Allowed::names).filter(|entry| left.contains(entry)));
        left.retain(|entry| !taken.contains(entry));
        if !taken.is_empty() {
            found.push((other, taken));
        }
    }
    found
}

impl Chapter {
    fn succession(&mut self, policy: &Policy, file: &PolicyFile) {
        for (other, taken) in successors(policy, file) {
            let Some(from) = &other.from else { continue };
            let taken = if taken.contains(&EVERYTHING) { "every type".to_owned() } else { listed(taken, "and") };
            let text = format!(
                "For {taken}, the policy \"{}\" takes over on {}. What was collected before stays under this one.",
                other.name,
                moment(from.value, file)
            );
            self.say(&from.clause, text);
        }
    }

    fn terms(&mut self, stage: Stage, terms: &Terms, file: &PolicyFile) {
        let Terms { forbidden, purposes, parties, optional_parties: _, contexts, consent, minimal } = terms;
        let (done, is_forward) = (stage.participle(), stage == Stage::Forward);
        if let Some(clause) = forbidden {
            return self
                .say(clause, format!("It is never {done}{}.", if is_forward { " to a third party" } else { "" }));
        }
        match limit(parties) {
            Some(list) => {
                let word = if is_forward { "to" } else { "by" };
                self.say(&list.clause, format!("It is {done} only {word} {}.", names(list, "or")));
            }
            None if is_forward => self.gap("To whom it is forwarded: anyone may receive it."),
            None => {}
        }
        match limit(purposes) {
            Some(list) => self.say(&list.clause, format!("It is {done} only for {}.", names(list, "or"))),
            None => self.gap(format!("For which purposes it is {done}.")),
        }
        if let Some(list) = limit(contexts) {
            self.say(&list.clause, format!("It is {done} only in the context {}.", names(list, "or")));
        }
        match consent {
            Some(terms) => self.consent(done, terms, file),
            None => self.gap(format!("On which legal basis it is {done}.")),
        }
        if let Some(clause) = minimal {
            self.say(clause, "Only what the person registered for is collected.");
        }
    }

    fn storage(&mut self, Storage { forbidden, places, hidden, review }: &Storage) {
        if let Some(clause) = forbidden {
            return self.say(clause, "It is never stored.");
        }
        match limit(places) {
            Some(list) => self.say(&list.clause, format!("It is stored only in {}.", names(list, "or"))),
            None => self.gap("Where it is stored."),
        }
        if let Some(clause) = hidden {
            self.say(clause, "The controller cannot read it where it is stored.");
        }
        if let Some(Review { every, within, clause }) = review {
            let within = within.map(|within| format!(", within {}", period(within))).unwrap_or_default();
            self.say(clause, format!("The need to store it is reviewed every {}{within}.", period(*every)));
        }
    }

    fn derivation(&mut self, Derivation { forbidden, into, with, frees, min_group }: &Derivation) {
        let never = "No other data is computed from it.";
        if let Some(clause) = forbidden {
            self.say(clause, never);
        }
        match limit(into) {
            Some(list) if list.is_empty() => self.say(&list.clause, never),
            Some(list) => self.say(&list.clause, format!("Only {} may be computed from it.", names(list, "or"))),
            None => {}
        }
        match limit(with) {
            Some(list) if list.is_empty() => self.say(&list.clause, "It is never combined with other types of data."),
            Some(list) => self.say(&list.clause, format!("It is combined only with {}.", names(list, "or"))),
            None => {}
        }
        if let Some(list) = frees {
            let text = match list.is_limiting() {
                true if list.is_empty() => "What is computed from it stays under these terms.".to_owned(),
                true => format!("What is computed from it stays under these terms, except {}.", names(list, "and")),
                false => "These terms do not apply to what is computed from it.".to_owned(),
            };
            self.say(&list.clause, text);
        }
        if let Some(it) = min_group {
            self.say(&it.clause, format!("A whole place is anonymised only if it holds {}.", group(it.value)));
        }
    }
}

fn emergency(BreakGlass { kind, clause, window, excuses, contexts, basis }: &BreakGlass) -> Chapter {
    let mut chapter = Chapter { title: format!("In an emergency of the kind \"{kind}\""), ..Chapter::default() };
    let text = match listed(excuses.iter(), "or") {
        none if none.is_empty() => "It excuses nothing.".to_owned(),
        rules => {
            format!("A use or forward that breaks {rules} goes to a person for review, and is not yet a violation.")
        }
    };
    chapter.say(clause, text);
    if let Some(list) = limit(contexts) {
        chapter.say(&list.clause, format!("That holds only in the context {}.", names(list, "or")));
    }
    match *window {
        Some(window) => chapter.say(clause, format!("It lasts {}.", period(window))),
        None => chapter.gap("How long it lasts: it never ends."),
    }
    match basis {
        Some(basis) => chapter.say(clause, format!("Its legal basis is {basis}.")),
        None => chapter.gap("Its legal basis."),
    }
    chapter
}
