//! Writes an architecture as a design.

use foldhash::{HashMap, HashSet};

use super::architecture::{Action, Architecture, Verb};
use super::components::Components;
use super::naming::{Naming, PSEUDONYM_KEY, is_record};
use super::reserved::{ATTACKER, PROVIDER, STORES, SUBJECT, TRUSTED};
use super::term::{Term, duration, word};
use crate::ids::{IndexMap, IndexSet};
use crate::import::notes::Notes;
use crate::import::script::{DesignText, commas};
use crate::import::source_line::{Result, SourceLine};

const CONSENTS: [&str; 4] = ["cconsent", "uconsent", "sconsent", "fwconsent"];

struct Writer<'a> {
    components: &'a Components,
    naming: &'a mut Naming,
    notes: &'a mut Notes,
    script: DesignText,
    /// For a term, the first part of the provider that makes it, and the first that has it at all.
    makers: HashMap<&'a Term, &'a str>,
    holders: HashMap<&'a Term, &'a str>,
    /// What each component does, when, and to which term or part of one.
    timed: HashSet<(Verb, &'a str, &'a str, &'a Term)>,
    /// The names that each component has.
    had: HashMap<&'a str, IndexSet<String>>,
    sent_by_subject: IndexSet<String>,
    /// What each component calculates from each input.
    results: IndexMap<(&'a str, String), IndexSet<String>>,
}

fn is_consent(action: &Action<'_>) -> bool {
    action.verb == Verb::Receive && CONSENTS.contains(&action.data.head.as_str()) && !action.data.arguments.is_empty()
}

pub(super) fn write<'a>(
    architecture: &'a Architecture<'a>,
    components: &'a Components,
    naming: &'a mut Naming,
    notes: &'a mut Notes,
) -> Result<String> {
    let mut writer = Writer {
        components,
        naming,
        notes,
        script: DesignText::default(),
        makers: HashMap::default(),
        holders: HashMap::default(),
        timed: HashSet::default(),
        had: HashMap::default(),
        sent_by_subject: IndexSet::default(),
        results: IndexMap::default(),
    };
    let (actions, top) = (&architecture.actions, architecture.top);
    for action in actions.iter().filter(|action| !is_consent(action)) {
        writer.index(action);
    }
    writer.write_entities(architecture)?;
    writer.script.heading("Actions");
    for action in actions {
        if is_consent(action) { writer.write_consent(action) } else { writer.write_action(action) }?;
    }
    writer.write_calculations(top)?;
    writer.write_resolutions(architecture)?;
    writer.note_unlinked_possessions(actions);
    writer.script.heading("Access to a component that is not a part");
    for (reader, other) in &components.readers {
        writer.script.say_of(
            top,
            &format!("{reader} owns"),
            writer.had.get(other.as_str()).into_iter().flatten(),
            "",
        )?;
    }
    writer.write_data(top)?;
    Ok(writer.script.finish())
}

impl<'a> Writer<'a> {
    fn is_provider(&self, component: &str) -> bool {
        self.components.is_within(component, PROVIDER)
    }

    fn index(&mut self, Action { verb, component, data, input, time, .. }: &'a Action<'a>) {
        if self.is_provider(component) && *verb != Verb::Delete {
            self.holders.entry(data).or_insert(component);
            if !matches!(verb, Verb::Receive | Verb::Store) {
                self.makers.entry(data).or_insert(component);
            }
        }
        if let Some(time) = time {
            let parts = data.parts().into_iter().chain(input.iter().flat_map(Term::parts));
            self.timed.extend(parts.map(|part| (*verb, component.as_str(), time.as_str(), part)));
        }
    }

    fn write_entities(&mut self, Architecture { top, access, .. }: &Architecture<'_>) -> Result<()> {
        let (script, Components { all, wholes, .. }) = (&mut self.script, self.components);
        let all = IndexSet::from_iter(all.iter().chain(&self.naming.linkers));
        script.heading("Imported from DataProVe, which has no subject and names no senders.");
        script.say(*top, format!("controller {PROVIDER}"))?;
        script.say(*top, format!("subject {SUBJECT}"))?;
        let is_party = |name: &&&String| !wholes.contains_key(**name) && ![PROVIDER, ATTACKER].contains(&name.as_str());
        script.say_of(*top, "party", all.iter().filter(is_party), "")?;
        script.say_of(*top, "attacker", all.iter().filter(|name| **name == ATTACKER), "")?;
        let mut parts = IndexMap::<&str, IndexSet<&String>>::default();
        for (part, whole) in wholes {
            parts.entry(whole).or_default().insert(part);
        }
        // The attacker may include any entity, and so reads what that one can.
        parts.entry(ATTACKER).or_default().extend(access.get(ATTACKER).into_iter().flat_map(|(_, subs)| subs));
        for (whole, parts) in &parts {
            script.say_of(*top, &format!("{whole} includes"), parts, "")?;
        }
        Ok(())
    }

    fn write_action(&mut self, action: &'a Action<'a>) -> Result<()> {
        let &Action { spot, verb, ref component, ref data, .. } = action;
        let name = self.naming.name(spot, data, self.notes);
        if verb != Verb::Delete {
            self.had.entry(component).or_default().insert(name.clone());
        }
        let keeper = if STORES.contains(&component.as_str()) { PROVIDER } else { component };
        let statement = match verb {
            Verb::Receive => self.receipt(action, name.clone()),
            Verb::Store => format!("{keeper} stores {name} in {component} privately"),
            Verb::Delete => format!("{keeper} deletes {name} from {component} {} on collection", self.delay(action)),
            _ => format!("{component} owns {name}"),
        };
        self.script.say(spot, statement)?;
        let (purpose, inputs) = match verb {
            Verb::Create if is_record(data) => ("create", &data.arguments[..]),
            Verb::Calculate => ("calculate", &data.arguments[..]),
            Verb::CalculateFrom => ("calculatefrom", action.input.as_slice()),
            _ => return Ok(()),
        };
        let inputs: Vec<_> = inputs.iter().map(|input| self.naming.name(spot, input, self.notes)).collect();
        self.had.entry(component).or_default().extend(inputs.iter().cloned());
        if verb == Verb::CalculateFrom || verb == Verb::Calculate && !is_record(data) {
            // A second argument is a key, which links nothing.
            self.results.entry((component, inputs.first().unwrap_or(&name).clone())).or_default().insert(name);
        }
        if !self.is_provider(component) {
            self.script.say_of(spot, &format!("{component} owns"), &inputs, "")?;
        }
        self.script.say_of(spot, &format!("{component} uses"), inputs, &format!("for {purpose}.{}", word(&data.head)))
    }

    /// Whoever calculates values from one input knows that they belong together, as if it had them in a record.
    fn write_calculations(&mut self, top: SourceLine<'_>) -> Result<()> {
        self.script.heading("What is calculated from one input is linked");
        for ((component, input), results) in std::mem::take(&mut self.results) {
            if results.iter().all(|result| *result == input) {
                continue;
            }
            let definition = format!("record({input}, {})", commas(&results));
            let name = self.naming.define(format!("calculated_from.{input}"), definition);
            self.script.say(top, format!("{component} owns {name}"))?;
            self.had.entry(component).or_default().insert(name);
        }
        Ok(())
    }

    /// With a record that has pseudonyms, `trusted` has the one with the real values, if anything names that.
    fn write_resolutions(&mut self, architecture: &'a Architecture<'a>) -> Result<()> {
        if !self.naming.has_pseudonyms || !self.components.all.contains(TRUSTED) {
            return Ok(());
        }
        self.script.heading("Pseudonyms");
        self.script.say(architecture.top, format!("{TRUSTED} owns {PSEUDONYM_KEY}"))?;
        self.had.entry(TRUSTED).or_default().insert(PSEUDONYM_KEY.to_owned());
        let readers = self.components.readers.iter().filter(|(_, other)| other == TRUSTED);
        let resolvers: Vec<_> = [TRUSTED].into_iter().chain(readers.map(|(reader, _)| reader.as_str())).collect();
        for Action { spot, data, input, .. } in &architecture.actions {
            for term in data.parts().into_iter().chain(input.iter().flat_map(Term::parts)).filter(|it| is_record(it)) {
                let (Some(name), Some(real)) = (self.naming.find(term), self.naming.find(&term.resolved())) else {
                    continue;
                };
                if name == real {
                    continue;
                }
                self.script.say(*spot, "destructor unresolve(resolve(x, k)) = x".to_owned())?;
                self.script.say(*spot, format!("data resolved_from.{name}: {real}"))?;
                for resolver in &resolvers {
                    self.script.say(
                        *spot,
                        format!("{resolver} can compute resolved_from.{name} = resolve({name}, {PSEUDONYM_KEY})"),
                    )?;
                }
            }
        }
        Ok(())
    }

    fn note_unlinked_possessions(&mut self, actions: &[Action<'_>]) {
        let mut first_owned = HashMap::default();
        for Action { spot, component, data, .. } in actions.iter().filter(|action| action.verb == Verb::Own) {
            let whole = self.components.outermost(component);
            if *first_owned.entry(whole).or_insert(data) != data && self.naming.linkers.contains(whole) {
                self.notes
                    .changed(*spot, format!("what {whole} owns is not linked for that alone; records must join it"));
            }
        }
    }

    /// A sender has what it sends, so the guess is one that has the term anyway, or the subject, who may have any.
    fn receipt(&mut self, Action { spot, component, data, .. }: &Action<'_>, name: String) -> String {
        let is_inward = self.is_provider(component);
        let known = if is_inward { &self.makers } else { &self.holders };
        let sender = known.get(data).copied().filter(|sender| sender != component).unwrap_or(SUBJECT);
        self.notes.assumed(*spot, "each sender is a part of the provider that has the term, or else the subject");
        if sender == SUBJECT {
            self.sent_by_subject.insert(name.clone());
        }
        match is_inward || component == ATTACKER {
            true => format!("{component} receives {name} from {sender}"),
            false => format!("{sender} forwards {name} to {component} for transfer"),
        }
    }

    fn delay(&mut self, Action { spot, time, .. }: &Action<'_>) -> String {
        match time.as_ref().map(|time| duration(time).ok_or(time)) {
            Some(Ok((delay, _))) => return format!("within {delay}"),
            Some(Err(time)) => {
                self.notes.changed(*spot, format!("the delay {time} is no duration, so it is `eventually`"))
            }
            None => {}
        }
        "eventually".to_owned()
    }

    fn write_consent(&mut self, Action { spot, component, data, time, .. }: &Action<'_>) -> Result<()> {
        let (stage, limit, verbs): (_, _, &[_]) = match data.head.as_str() {
            "cconsent" => ("collect", "by", &[Verb::Receive]),
            "uconsent" => ("use", "by", &[Verb::Create, Verb::Calculate, Verb::CalculateFrom]),
            "fwconsent" => ("forward", "to", &[Verb::Receive]),
            _ => {
                self.notes.left_out(*spot, format!("{data}: probity has no consent to storage"));
                return Ok(());
            }
        };
        let (term, party) = (&data.arguments[0], data.arguments.get(1).map_or(component.clone(), |it| word(&it.head)));
        let counts = |time: &String| verbs.iter().any(|&verb| self.timed.contains(&(verb, &party, time, term)));
        if !time.as_ref().is_some_and(counts) {
            self.notes.left_out(*spot, format!("{data}: {party} does nothing that it covers at the same time"));
            return Ok(());
        }
        let name = self.naming.name(*spot, term, self.notes);
        self.script.say(*spot, format!("{SUBJECT} consents to {stage} {name} for * {limit} {party}"))
    }

    fn write_data(&mut self, top: SourceLine<'_>) -> Result<()> {
        let (script, naming) = (&mut self.script, &*self.naming);
        script.heading("Compound terms. The subject may have anything, so defining them there reveals nothing.");
        for (name, term) in &naming.definitions {
            script.say(top, format!("{SUBJECT} can compute {name} = {term}"))?;
        }
        for form in &naming.forms {
            script.say(top, format!("destructor fields({form}(x)) = x"))?;
        }
        script.heading("Data");
        script.say_of(top, &format!("{SUBJECT} owns"), &self.sent_by_subject, "")?;
        for name in &naming.identifiers {
            script.say(top, format!("identifier {name}"))?;
        }
        for name in &naming.linked_types {
            script.say(top, format!("data {name}: {name}"))?;
        }
        Ok(())
    }
}
