//! PPL obligations. One with several triggers becomes one obligation for each.

use probity_model::policy::{Action, Allowed, Cause, Liability, Moment, Obligation, Trigger};
use probity_model::{Calendar, Clause, Period};
use roxmltree::Node;

use super::purposes;
use super::reader::{Reader, elements, name, outline, own_text};
use super::xml::Result;

/// Triggers times actions could otherwise make a small file fill the memory.
const MAX_OBLIGATIONS: usize = 5000;
const ON_COLLECTION: Trigger = Trigger::On { cause: Cause::Collect, only: None, contexts: None };

pub fn read(reader: &mut Reader<'_>, set: Node<'_, '_>, duties: &mut Vec<Obligation>) -> Result<()> {
    for node in reader.all(set, "Obligation") {
        let triggers = Vec::from_iter(reader.all(node, "TriggersSet").into_iter().flat_map(elements));
        let actions = Vec::from_iter(elements(node).filter(|&child| name(child) != "TriggersSet"));
        reader.obligations_made += (triggers.len() * actions.len()).max(1);
        if reader.obligations_made > MAX_OBLIGATIONS {
            return Err(reader.error(node, format!("the document has more than {MAX_OBLIGATIONS} obligations")));
        }
        if triggers.is_empty() || actions.is_empty() {
            reader.leave_out(node, "manual", "an obligation that lacks a trigger or an action is for review");
            let id = format!("manual-{}", duties.len() + 1);
            duties.push(manual(reader.clause(node), id, ON_COLLECTION, format!("Confirm: {}", outline(node))));
            continue;
        }
        for does in actions {
            let (label, action) = action(reader, does)?;
            for &trigger in &triggers {
                translate(reader, trigger, (does, label, &action), duties)?;
            }
        }
    }
    for inner in reader.all(set, "ObligationsSet") {
        read(reader, inner, duties)?;
    }
    Ok(())
}

pub fn manual(clause: Clause, id: String, when: Trigger, text: String) -> Obligation {
    let action = Action::Manual { text };
    Obligation { id, clause, when, each_recipient: None, within: None, action, liability: Liability::Means, doc: None }
}

fn translate(
    reader: &mut Reader<'_>,
    trigger: Node<'_, '_>,
    (does, label, action): (Node<'_, '_>, &str, &Action),
    duties: &mut Vec<Obligation>,
) -> Result<()> {
    reader.enter(trigger);
    let (mut firings, within) = (firings(reader, trigger)?, duration(reader, trigger, "MaxDelay")?);
    let is_checkable = !firings.is_empty() && within.is_some();
    if !is_checkable {
        let lack = if firings.is_empty() { "cannot be expressed" } else { "states no delay" };
        reader.leave_out(trigger, "manual", format!("<{}> {lack}, so it is for review", trigger.tag_name().name()));
    }
    if firings.is_empty() {
        firings.push(ON_COLLECTION);
    }
    for when in firings {
        let text = format!("Confirm: {} on {}", outline(does), outline(trigger));
        let duty = manual(reader.clause(trigger), format!("{label}-{}", duties.len() + 1), when, text);
        duties.push(if is_checkable { Obligation { within, action: action.clone(), ..duty } } else { duty });
    }
    Ok(())
}

/// The action, and a word for it to build an id on.
fn action(reader: &mut Reader<'_>, node: Node<'_, '_>) -> Result<(&'static str, Action)> {
    reader.enter(node);
    let done = |name: &'static str| (name, Action::Done { name: name.to_owned() });
    Ok(match name(node) {
        "ActionDeletePersonalData" => ("delete", Action::Delete),
        "ActionAnonymizePersonalData" => ("anonymize", Action::Anonymize),
        "ActionLog" => done("log"),
        "ActionSecureLog" => done("secure-log"),
        "ActionNotifyDataSubject" => {
            for address in reader.all(node, "Address") {
                reader.leave_out(address, "personal-value", "the address is not copied, so a notice to any will do");
            }
            let channel = reader.one(node, "Media")?.map(|media| reader.value(media)).transpose()?;
            ("notify", Action::Notify { channel })
        }
        _ => {
            reader.leave_out(node, "manual", format!("<{}> is unknown, so it is for review", node.tag_name().name()));
            ("manual", Action::Manual { text: format!("Confirm: {}", outline(node)) })
        }
    })
}

/// The triggers that together fire when this one does; none if it cannot be expressed.
fn firings(reader: &mut Reader<'_>, node: Node<'_, '_>) -> Result<Vec<Trigger>> {
    let clause = reader.clause(node);
    let on = |cause, only: Option<Vec<String>>| {
        let only = only.filter(|names| !names.is_empty()).map(|names| Allowed::new(names, clause));
        vec![Trigger::On { cause, only, contexts: None }]
    };
    Ok(match name(node) {
        "TriggerAtTime" => match moment(reader, node, "Start")? {
            Some(Start::Now) => vec![ON_COLLECTION],
            Some(Start::At(at)) => vec![Trigger::At(at)],
            None => Vec::new(),
        },
        "TriggerPeriodic" => periodic(reader, node)?,
        "TriggerPersonalDataAccessedForPurpose" => on(Cause::Use, purposes::read(reader, &[node])?.map(Vec::from_iter)),
        "TriggerPersonalDataSent" => {
            let mut recipients = Vec::new();
            for id in reader.all(node, "Id") {
                let text = reader.value(id)?;
                recipients.push(reader.literal(id, &text));
            }
            on(Cause::Forward, Some(recipients))
        }
        "TriggerPersonalDataDeleted" => on(Cause::Delete, None),
        "TriggerDataSubjectAccess" => on(Cause::Access, None),
        "TriggerDataLost" => on(Cause::Lost, None),
        "TriggerOnViolation" => on(Cause::Violation, None),
        "TriggerUpdate" => on(Cause::Update, None),
        _ => Vec::new(),
    })
}

fn periodic(reader: &mut Reader<'_>, node: Node<'_, '_>) -> Result<Vec<Trigger>> {
    let (start, period) = (moment(reader, node, "Start")?, duration(reader, node, "Period")?);
    let until = match moment(reader, node, "End")? {
        Some(Start::Now) => return Ok(Vec::new()),
        Some(Start::At(end)) => Some(end),
        None => None,
    };
    Ok(match (start, period.filter(|period| !period.is_zero())) {
        // With no `from`, the first firing is a period after collection; PPL's is at once.
        (Some(Start::Now), Some(period)) => vec![ON_COLLECTION, Trigger::Every { period, from: None, until }],
        (Some(Start::At(from)), _) if until.is_some_and(|end| end.last_instant(&Calendar::default()) < from.time) => {
            return Err(reader.error(node, "the trigger's <End> is before its <Start>"));
        }
        (Some(Start::At(from)), Some(period)) => vec![Trigger::Every { period, from: Some(from), until }],
        _ => Vec::new(),
    })
}

enum Start {
    /// When the data is handed over.
    Now,
    At(Moment),
}

fn moment(reader: &mut Reader<'_>, parent: Node<'_, '_>, key: &str) -> Result<Option<Start>> {
    let Some(holder) = reader.one(parent, key)? else { return Ok(None) };
    let Some(node) = reader.one(holder, "DateAndTime")? else {
        return Ok(reader.one(holder, "StartNow")?.map(|_| Start::Now));
    };
    let text = reader.value(node)?;
    let time = Calendar::default().parse(&text).map_err(|cause| reader.error(node, cause))?;
    let clock = text.split_once(['T', 't', ' ']).map(|(_, clock)| clock);
    if !clock.is_some_and(|clock| clock.contains(['Z', 'z', '+', '-'])) {
        reader.warn(node, "time-zone", format!("{text} has no offset, and is taken as UTC"));
    }
    Ok(Some(Start::At(Moment { time, is_date: clock.is_none() })))
}

fn duration(reader: &mut Reader<'_>, parent: Node<'_, '_>, key: &str) -> Result<Option<Period>> {
    let Some(holder) = reader.one(parent, key)? else { return Ok(None) };
    let node = reader.one(holder, "Duration")?.unwrap_or(holder);
    if own_text(node).is_empty() {
        return Ok(None);
    }
    reader.value(node)?.parse().map(Some).map_err(|cause| reader.error(node, cause).help("write it like P30D or PT5M"))
}
