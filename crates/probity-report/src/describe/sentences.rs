//! A sentence for each clause of a policy, and one for each thing on which it is silent.

use probity_model::policy::{
    Action, BreakGlass, Cause, Delay, Deletion, Keep, Liability, Obligation, Orders, Requests, Review, Storage, Terms,
    Trigger, Unlinkable,
};
use probity_model::text::{counted, listed};
use probity_model::{Clause, Policy, PolicyFile, Stage};

use super::words::{delay, limit, names, period, types};
use crate::local_time;

pub struct Sentence {
    /// None for what holds by default.
    pub line: Option<usize>,
    pub text: String,
}

#[derive(Default)]
pub struct Chapter {
    pub title: String,
    pub sentences: Vec<Sentence>,
    pub gaps: Vec<String>,
}

pub fn chapters(file: &PolicyFile) -> Vec<Chapter> {
    let policies = file.policies.iter().map(|policy| of_policy(policy, file));
    [general(file)].into_iter().chain(policies).chain(file.break_glass.iter().map(emergency)).collect()
}

fn general(file: &PolicyFile) -> Chapter {
    // Each policy and each kind of emergency has a chapter of its own.
    let PolicyFile {
        file: _,
        controller,
        calendar,
        policies: _,
        break_glass: _,
        unlinkable,
        rules_off,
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
    for rule in left_out {
        chapter.say(&rule.clause, format!("This was left out of the policy, and is not checked: {}.", rule.value));
    }
    if rules_off.iter().next().is_some() {
        chapter.say(None, format!("These rules are off, and not checked: {}.", listed(rules_off.iter(), "and")));
    }
    chapter
}

fn of_policy(policy: &Policy, file: &PolicyFile) -> Chapter {
    let Policy {
        name,
        clause,
        types: covered,
        forbidden,
        holders,
        declare,
        collect,
        usage,
        forward,
        store,
        requests,
        delete,
        obligations,
        from: _,
        derive: _,
    } = policy;
    let mut chapter = Chapter { title: format!("Data under the policy \"{name}\""), ..Chapter::default() };
    match covered.as_ref().zip(types(covered)) {
        Some((list, types)) => {
            chapter.say(&list.clause, format!("This covers {types}, unless a narrower policy does."))
        }
        None => chapter.say(clause, "This covers only data that is collected under its name."),
    }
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
        chapter.terms(Stage::Collect, collect);
        chapter.terms(Stage::Use, usage);
        chapter.storage(store);
        chapter.terms(Stage::Forward, forward);
    }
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

impl Chapter {
    fn say<'c>(&mut self, clause: impl Into<Option<&'c Clause>>, text: impl Into<String>) {
        self.sentences.push(Sentence { line: clause.into().map(Clause::line), text: text.into() });
    }

    fn gap(&mut self, text: impl Into<String>) {
        self.gaps.push(text.into());
    }

    fn terms(&mut self, stage: Stage, terms: &Terms) {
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
            Some(clause) => {
                self.say(&clause.clause, format!("It is {done} only with consent or another recorded legal basis."))
            }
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

    fn deletion(&mut self, delete: &Deletion, forward: &Terms) {
        let Deletion {
            retention,
            after_unregister,
            keep,
            notify_within,
            orders,
            after_hold,
            after_inactivity: _,
            not_before: _,
            by: _,
        } = delete;
        let Keep { places, purposes, lasts: _ } = keep;
        match retention {
            Some(it) => self.say(&it.clause, format!("Every copy is deleted {}.", delay(&it.value, "collection"))),
            None => self.gap("How long it is kept."),
        }
        if let Some(it) = after_unregister {
            self.say(&it.clause, format!("Every copy is deleted {}.", delay(&it.value, "the person's leaving")));
        }
        if let Some(places) = places {
            let places_text = if places.is_limiting() { names(places, "or") } else { "any place".to_owned() };
            self.say(&places.clause, format!("An erasure may leave copies in {places_text}."));
        }
        if let Some(purposes) = purposes {
            let text = if purposes.is_limiting() {
                format!("only for {}", names(purposes, "or"))
            } else {
                "for anything".to_owned()
            };
            self.say(&purposes.clause, format!("What an erasure leaves may be used {text}."));
        }
        if forward.forbidden.is_none() {
            let when = match delete.orders() {
                Orders::Always => "it is erased on request or its last copy goes",
                Orders::Erasure => "it is erased on request",
            };
            let grace = notify_within.as_ref();
            let within = grace.map(|it| format!(" within {}", period(it.value))).unwrap_or_default();
            let clause = grace.map(|it| &it.clause).or(orders.as_ref().map(|it| &it.clause));
            self.say(clause, format!("When {when}, its recipients are told{within} to delete it."));
        }
        if let Some(it) = after_hold {
            let text =
                format!("A deletion that a legal hold delays is done within {} of the release.", period(it.value));
            self.say(&it.clause, text);
        }
    }

    fn requests(&mut self, Requests { within, extension, pause: _, calendar }: &Requests) {
        let Some(within) = within else {
            return self.gap("How soon a request for access or erasure is met.");
        };
        let is_in_hours = matches!(within.value, Delay::Fixed(period) if period.is_in_hours());
        let calendar = if *calendar == probity_model::policy::Counting::Eu && !is_in_hours {
            ", counted to the end of a working day"
        } else {
            ""
        };
        self.say(
            &within.clause,
            format!("Access or erasure is given {}{calendar}.", delay(&within.value, "a request")),
        );
        if let Some(it) = extension {
            self.say(&it.clause, format!("That time may be extended once, by {}.", period(it.value)));
        }
    }
}

fn duty(obligation: &Obligation, file: &PolicyFile) -> String {
    let Obligation { id, clause: _, when, within, action, liability, doc: _, each_recipient: _ } = obligation;
    let time = |time| local_time(file, time).trim_end_matches(" 00:00").to_owned();
    let when = match when {
        Trigger::At(moment) => format!("On {}", time(moment.time)),
        Trigger::Every { period: length, from, until } => {
            let ends = [("from", from), ("until", until)].into_iter();
            let ends = ends.filter_map(|(word, moment)| Some(format!(" {word} {}", time(moment.as_ref()?.time))));
            format!("Every {}{}", period(*length), ends.collect::<String>())
        }
        Trigger::On { cause, only, contexts: _ } => {
            let (event, word) = match cause {
                Cause::Collect => ("it is collected", ""),
                Cause::Update => ("it is updated", ""),
                Cause::BreakGlass => ("an emergency is declared on it", ""),
                Cause::Lost => ("it is lost", ""),
                Cause::Use => ("it is used", "for"),
                Cause::Forward => ("it is forwarded", "to"),
                Cause::Access => ("it is sent to the person", ""),
                Cause::Delete => ("its last copy goes", ""),
                Cause::Withdraw => ("the person withdraws consent or objects", ""),
                Cause::Unregister => ("the person leaves", ""),
                Cause::Restrict => ("its processing is restricted", ""),
                Cause::DeleteRequest => ("the person asks for its erasure", ""),
                Cause::Violation => ("this policy is broken", ""),
            };
            format!(
                "When {event}{}",
                limit(only).map(|list| format!(" {word} {}", names(list, "or"))).unwrap_or_default()
            )
        }
    };
    let action = match action {
        Action::Notify { channel: Some(channel) } => format!("notifies the person by {channel}"),
        Action::Notify { channel: None } => "notifies the person".to_owned(),
        Action::Done { name } => format!("does \"{name}\""),
        Action::Delete => "deletes it".to_owned(),
        Action::Anonymize => "anonymises it".to_owned(),
        Action::Manual { text } => format!("does what a person must check: \"{text}\""),
    };
    let within = within.map(|within| format!(" within {}", period(within))).unwrap_or_default();
    let arrival = if *liability == Liability::Performance { ", and the notice must arrive" } else { "" };
    format!("{when}, the controller {action}{within}{arrival} (obligation \"{id}\").")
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
