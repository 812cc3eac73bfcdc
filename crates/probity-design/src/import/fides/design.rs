//! Writes the design that Fides's systems describe.

use super::categories::{SUBJECT, is_personal};
use super::flows::{Move, Plan, Step};
use super::rules::Names;
use crate::ids::IndexMap;
use crate::import::script::{DesignText, commas};
use crate::import::source_line::{Result, SourceLine};

pub(super) fn write(plan: &Plan<'_>, top: SourceLine<'_>) -> Result<String> {
    let mut script = DesignText::default();
    script.heading("Imported from Fides, which does not say which transfers are private.");
    script.say(top, format!("controller {}", plan.controller))?;
    script.say(top, format!("subject {SUBJECT}"))?;
    script.say_of(top, "party", plan.entities.keys().filter(|it| plan.is_third_party(it)), "")?;
    script.say_of(
        top,
        &format!("{} includes", plan.controller),
        plan.entities.keys().filter(|it| plan.is_inside(it)),
        "",
    )?;
    let given = plan.moves.iter().flat_map(|Move { step, categories, .. }| {
        categories.iter().filter(move |category| match step {
            Step::Receives { from } => from == SUBJECT,
            Step::Originates => is_personal(category),
            _ => false,
        })
    });
    script.say_of(top, &format!("{SUBJECT} owns"), Names::from_iter(given.cloned()), "")?;
    let mut by_actor = IndexMap::<_, Vec<_>>::default();
    for it in &plan.moves {
        by_actor.entry(&it.actor).or_default().push(it);
    }
    for (actor, moves) in by_actor {
        script.heading(actor);
        for it in moves {
            write_move(&mut script, plan, it)?;
        }
    }
    Ok(script.finish())
}

fn write_move(
    script: &mut DesignText,
    plan: &Plan<'_>,
    Move { spot, actor, step, categories }: &Move<'_>,
) -> Result<()> {
    match step {
        Step::Uses { declaration, purpose, .. } => {
            if declaration.rests_on_consent {
                let terms = format!("for {purpose} by {actor}");
                script.say_of(*spot, &format!("{SUBJECT} consents to use"), categories, &terms)?;
            }
            script.say_of(*spot, &format!("{actor} uses"), categories, &format!("for {purpose}"))
        }
        Step::Stores { place } => script.say_of(*spot, &format!("{actor} stores"), categories, &format!("in {place}")),
        Step::Receives { from } => write_transfer(script, plan, *spot, [from, actor], categories.iter(), ""),
        Step::Originates => {
            script.say_of(*spot, &format!("{actor} owns"), categories.iter().filter(|it| !is_personal(it)), "")?;
            let personal = categories.iter().filter(|it| is_personal(it));
            write_transfer(script, plan, *spot, [SUBJECT, actor], personal, "  # assumed")
        }
    }
}

/// A transfer is for the purposes that its recipient declares.
fn write_transfer<'c>(
    script: &mut DesignText,
    plan: &Plan<'_>,
    spot: SourceLine<'_>,
    [from, to]: [&str; 2],
    categories: impl Iterator<Item = &'c String>,
    comment: &str,
) -> Result<()> {
    let is_forward = plan.is_inside(from) && plan.is_third_party(to);
    let mut by_purposes = IndexMap::<_, Vec<_>>::default();
    for category in categories {
        let purposes = plan.purposes.get(&(to.to_owned(), category.clone()));
        let states_purposes = is_forward || from == SUBJECT && is_personal(category);
        by_purposes.entry(purposes.filter(|_| states_purposes)).or_default().push(category);
    }
    for (purposes, categories) in by_purposes {
        let (before, after) = match purposes.map(commas) {
            Some(purposes) if is_forward => (format!("{from} forwards"), format!("to {to} for {purposes}")),
            Some(purposes) => (format!("{to} collects"), format!("from {from} for {purposes}")),
            None => (format!("{to} receives"), format!("from {from}")),
        };
        script.say_of(spot, &before, categories, &(after + comment))?;
    }
    Ok(())
}
