//! Tells when a source's requests and withdrawals cannot reach the data in another, for want of a shared name.

use probity_model::Reliance;
use probity_model::intake::SourceLogs;
use probity_model::source::NamingGap;
use probity_model::text::{counted, grouped, listed};

use super::people::{PeopleCounts, SourcePeople, Style};

/// The other sources that show people's data.
fn holders(people: &PeopleCounts, asker: usize) -> impl Iterator<Item = (usize, &SourcePeople)> {
    people.by_source.iter().enumerate().filter(move |&(index, other)| index != asker && other.with_data > 0)
}

/// Those of the holders that share no one with `asker`, and plainly name people in another way.
fn strangers(people: &PeopleCounts, asker: usize) -> Vec<usize> {
    let own = &people.by_source[asker];
    let is_known = |source: &SourcePeople| source.unknown < source.named();
    let differs = |other: &SourcePeople| match (is_known(own), is_known(other)) {
        (true, true) => false,
        (false, false) => own.style() != other.style(),
        _ => true,
    };
    let strangers = holders(people, asker).filter(|(index, other)| !own.shared.contains_key(index) && differs(other));
    strangers.map(|(index, _)| index).collect()
}

/// Whether the source shares no one with any other, and none of those who ask there is found, though others have data.
fn reaches_no_one(people: &PeopleCounts, asker: usize) -> bool {
    let own = &people.by_source[asker];
    own.unfound == own.asking && own.shared.is_empty() && holders(people, asker).next().is_some()
}

pub(super) fn assumptions(people: &PeopleCounts) -> Vec<Reliance> {
    let is_cut_off = |index| !strangers(people, index).is_empty() || reaches_no_one(people, index);
    let sources = people.by_source.iter().enumerate();
    let cut_off = sources.filter(|&(index, source)| source.unreported > 0 && is_cut_off(index));
    cut_off.filter_map(|(_, source)| source.demands()).collect()
}

pub(super) fn find(people: &PeopleCounts, sources: &[SourceLogs], has_tables: bool) -> Vec<NamingGap> {
    let mut gaps = Vec::new();
    for (index, own) in people.by_source.iter().enumerate().filter(|(_, source)| source.asking > 0) {
        let (name, strangers) = (&sources[index].name, strangers(people, index));
        let message = if !strangers.is_empty() {
            let others = strangers.iter().map(|&other| naming(&sources[other], &people.by_source[other]));
            format!(
                "No one in \"{name}\" is found in {}, so its requests and withdrawals do not reach the data there. {}, but {}.",
                listed(strangers.iter().map(|&other| format!("\"{}\"", sources[other].name)), "or"),
                naming(&sources[index], own),
                listed(others, "and"),
            )
        } else if own.unfound > 0 && holders(people, index).next().is_some() {
            format!(
                "Of {} who made a request or a withdrawal in \"{name}\", {} no data in any source. {} may be known there \
                by another name.",
                counted(own.asking, "person", "people"),
                if own.unfound == 1 { "1 has".to_owned() } else { format!("{} have", grouped(own.unfound)) },
                if own.unfound == 1 { "That person" } else { "They" },
            )
        } else if has_tables && own.half_found > 0 {
            format!(
                "No table of identities knows {} who made a request in \"{name}\", so any data under their other \
                names is not reached.",
                counted(own.half_found, "person", "people")
            )
        } else {
            continue;
        };
        let table = if has_tables { "another" } else { "an" };
        let advice = format!(
            "Add {table} [[identities]] table to the project, from a file whose records have both names of a person: \
            logs = [\"users.csv\"], names = [\"{{id}}\", \"{{email}}\"]. It must have old names too, and people who were erased."
        );
        gaps.push(NamingGap { source: name.clone(), message, advice });
    }
    gaps
}

fn naming(source: &SourceLogs, people: &SourcePeople) -> String {
    let how = match people.style() {
        _ if people.unknown < people.named() => "as the tables of identities do",
        Style::Address => "by email address",
        Style::Number => "by number",
        Style::Uuid => "by UUID",
        Style::Other => "by a code of its own",
    };
    format!("\"{}\" names people {how}", source.name)
}
