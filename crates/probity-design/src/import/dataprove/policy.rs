//! Writes a `.pol` file as a policy.

use super::components::Components;
use super::naming::{Naming, groups};
use super::reserved::{PROVIDER, STORES};
use super::slots::{Slots, lines};
use super::term::{Term, duration, word};
use crate::ids::{IndexMap, IndexSet};
use crate::import::notes::Notes;
use crate::import::script::{array, inline, table};
use crate::import::source_line::Result;

#[derive(Default)]
struct Terms {
    permitted: IndexSet<String>,
    /// To collect, to use and to forward.
    consents: [bool; 3],
    purposes: IndexSet<String>,
    recipients: IndexSet<String>,
    places: Option<Vec<String>>,
    retention: Option<String>,
}

struct Reader<'a> {
    slots: &'a Slots<'a>,
    components: &'a Components,
    naming: &'a mut Naming,
    notes: &'a mut Notes,
    tables: IndexMap<Term, Terms>,
}

fn is_yes(flag: &str) -> bool {
    flag.starts_with('Y')
}

pub(super) fn write(
    slots: &Slots<'_>,
    components: &Components,
    naming: &mut Naming,
    notes: &mut Notes,
) -> Result<String> {
    let tables = groups(slots)?.into_keys().map(|group| (group, Terms::default())).collect();
    let mut reader = Reader { slots, components, naming, notes, tables };
    reader.read_handling()?;
    reader.read_storage()?;
    reader.read_deletion()?;
    for (entity, data, [flag]) in slots.rows(7)? {
        let terms = reader.tables.entry(data).or_default();
        if is_yes(flag) {
            terms.permitted.insert(entity);
        }
    }
    if reader.tables.is_empty() {
        return Err(slots.spot.error("", "the policy has no data group"));
    }
    reader.read_identifiers()?;
    let mut text = format!("# Imported from DataProVe.\nversion = 1\ncontroller = \"{PROVIDER}\"\n");
    for (data, terms) in std::mem::take(&mut reader.tables) {
        text += &reader.table(&data, &terms);
    }
    Ok(text + &reader.links()?)
}

impl<'a> Reader<'a> {
    /// The entries of a sub-policy, which only the provider can have.
    fn rows<const N: usize>(&mut self, slot: usize, what: &str) -> Result<Vec<(Term, [&'a str; N])>> {
        let (own, others): (Vec<_>, Vec<_>) = self.slots.rows(slot)?.into_iter().partition(|row| row.0 == PROVIDER);
        for (entity, data, _) in others {
            self.notes.rule_left_out(
                self.slots.spot,
                format!("the {what} policy of {entity} on {data}: it is not the provider"),
            );
        }
        Ok(own.into_iter().map(|(_, data, texts)| (data, texts)).collect())
    }

    fn read_handling(&mut self) -> Result<()> {
        for (stage, (slot, what)) in [(2, "collection"), (3, "usage"), (6, "transfer")].into_iter().enumerate() {
            for (data, [flag, text]) in self.rows(slot, what)? {
                let terms = self.tables.entry(data.clone()).or_default();
                terms.consents[stage] = is_yes(flag);
                for line in lines(text) {
                    match line.split_once(':').map(|(action, results)| (word(action), results)) {
                        _ if slot == 6 => terms.recipients.extend([word(line)]),
                        Some((action, results)) if action != "receive" => {
                            let results = results.split(',').map(word).filter(|result| !result.is_empty());
                            terms.purposes.extend(results.map(|result| format!("{action}.{result}")));
                        }
                        _ => self
                            .notes
                            .rule_left_out(self.slots.spot, format!("the {what} purpose \"{line}\" of {data}")),
                    }
                }
            }
        }
        Ok(())
    }

    fn read_storage(&mut self) -> Result<()> {
        for (data, [flag, option]) in self.rows(4, "storage")? {
            if is_yes(flag) {
                self.notes.rule_left_out(self.slots.spot, format!("the need for consent to store {data}"));
            }
            let places: Vec<_> = match option.trim() {
                "Service Provider (Main & Backup Storage)" => STORES.map(str::to_owned).into(),
                "Service Provider (Only Main Storage)" => vec![STORES[0].to_owned()],
                "Not Service Provider (e.g., Decentralised or Client-side)" => {
                    let outside = self.components.places.iter().filter(|it| !self.components.is_within(it, PROVIDER));
                    let message = format!("{data} may be stored where the architecture stores outside the provider");
                    self.notes.assumed(self.slots.spot, message);
                    outside.cloned().collect()
                }
                other => {
                    self.notes.rule_left_out(self.slots.spot, format!("the storage option \"{other}\" of {data}"));
                    continue;
                }
            };
            self.tables.entry(data).or_default().places = Some(places);
        }
        Ok(())
    }

    fn read_deletion(&mut self) -> Result<()> {
        for (data, [_, main, last]) in self.rows(5, "deletion")? {
            // The last text is the backup's delay, unless it is the storage option.
            let texts = [main.trim(), last.trim()].into_iter().filter(|it| !it.is_empty() && !it.ends_with(')'));
            let mut delays = Vec::new();
            for text in texts {
                let unknown = || self.slots.spot.error(text, format!("\"{text}\" is not a duration like 1y+6mo"));
                delays.push(duration(text).ok_or_else(unknown)?);
            }
            delays.sort_by_key(|(_, period)| period.nominal_length());
            if let [(short, _), (long, _)] = &delays[..]
                && short != long
            {
                self.notes
                    .rule_left_out(self.slots.spot, format!("the delay {short} for {data}: every place has {long}"));
            }
            self.tables.entry(data).or_default().retention = delays.pop().map(|(text, _)| text);
        }
        Ok(())
    }

    fn read_identifiers(&mut self) -> Result<()> {
        let (spot, groups) = (self.slots.spot, groups(self.slots)?);
        for text in self.slots.list(17)? {
            for group in Term::read(spot, text)?.arguments.iter() {
                for term in groups.get(group).into_iter().flatten().chain([group]) {
                    let name = self.naming.name(spot, term, self.notes);
                    self.naming.identifiers.insert(name);
                }
            }
        }
        Ok(())
    }

    fn table(&mut self, data: &Term, terms: &Terms) -> String {
        let (spot, components) = (self.slots.spot, self.components);
        let may_have = |entity: &str| terms.permitted.contains(entity);
        for part in components.wholes.keys() {
            match (components.outermost(part), may_have(part)) {
                (whole, true) if !may_have(whole) => {
                    self.notes.rule_left_out(
                        spot,
                        format!("the leave for {part} to have {data}, which its whole {whole} lacks"),
                    );
                }
                (whole, false) if may_have(whole) && STORES.contains(&part.as_str()) => {
                    self.notes.changed(spot, format!("{part} may have all that {whole} may, within `store.places`"));
                }
                (whole, false) if may_have(whole) => {
                    self.notes.rule_left_out(spot, format!("any limit on {part}, which may have all that {whole} may"));
                }
                _ => {}
            }
        }
        let holders = terms.permitted.iter().filter(|entity| !components.wholes.contains_key(*entity));
        let list = |key: &str, names: &IndexSet<_>| (!names.is_empty()).then(|| format!("{key} = {}", array(names)));
        let [collect, usage, forward] = terms.consents.map(|is_asked| is_asked.then(|| "consent = true".to_owned()));
        let forward = Some(inline("forward", [list("to", &terms.recipients), forward])).filter(|it| !it.is_empty());
        let retention = terms.retention.as_ref().map(|delay| format!("retention = \"{delay}\""));
        // DataProVe never asks that a recipient be told of a deletion, and has no erasure on request.
        let orders = Some("orders = \"erasure\"".to_owned());
        [
            table(&self.naming.name(spot, data, self.notes)),
            format!("holders = {}\n", array(holders)),
            inline("collect", [collect]),
            inline("use", [list("purposes", &terms.purposes), usage]),
            inline("store", [terms.places.as_ref().map(|places| format!("places = {}", array(places)))]),
            // With no transfer policy, `holders` alone says who may get the data.
            forward.unwrap_or("forward = true\n".to_owned()),
            inline("delete", [retention, orders]),
        ]
        .concat()
    }

    fn links(&mut self) -> Result<String> {
        let (spot, mut tables) = (self.slots.spot, IndexSet::default());
        for slot in 12..=15 {
            for text in self.slots.list(slot)? {
                let link = Term::read(spot, text)?;
                let [entity, first, second] = &link.arguments[..] else {
                    return Err(self.slots.misshapen(slot, text, "terms like Link(sp,name,address)"));
                };
                if slot < 14 || first == second {
                    let why =
                        if slot < 14 { "probity does not check that a link can be made" } else { "it has one type" };
                    self.notes.rule_left_out(spot, format!("{link}: {why}"));
                    continue;
                }
                let (entity, types) =
                    (word(&entity.head), [first, second].map(|it| self.naming.name(spot, it, self.notes)));
                if let Some(unique) = types.iter().find(|it| self.naming.identifiers.contains(*it)) {
                    let message = format!("{link}: that {unique} is unique makes no link; records must join the two");
                    self.notes.changed(spot, message);
                }
                let any_field = if slot == 15 { "any_field = true\n" } else { "" };
                tables
                    .insert(format!("\n[[unlinkable]]\nentity = \"{entity}\"\ntypes = {}\n{any_field}", array(&types)));
                self.naming.linkers.insert(entity);
                self.naming.linked_types.extend(types);
            }
        }
        Ok(tables.into_iter().collect())
    }
}
