//! The findings, made ready to be searched.

use probity_model::{Finding, Outcome, PolicyFile, Time};
use probity_report::html::agenda::PEOPLE_NAMED;
use probity_report::triage::{Agenda, Harm, Tally, Triage};

pub struct Index {
    pub agenda: Agenda,
    /// The gravest first, and then in the outcome's order.
    pub rows: Vec<Row>,
}

/// What is slow to work out of one finding.
pub struct Row {
    /// Its place among the outcome's findings.
    pub position: usize,
    /// All that can be searched, in lower case.
    pub text: String,
    /// On the policy's clocks. It is empty for an unreadable record.
    pub time: String,
    pub harm: Option<Harm>,
    pub is_folded: bool,
}

impl Index {
    pub fn new(outcome: &Outcome, policy: &PolicyFile) -> Index {
        let agenda = Agenda::new(&Tally::of(&outcome.findings, policy, outcome.as_of, PEOPLE_NAMED), outcome);
        let mut ranked = Vec::new();
        for (position, finding) in outcome.findings.iter().enumerate() {
            let triage = Triage::of(finding, policy);
            let time = match finding.mark.time {
                Time::MIN => String::new(),
                time => policy.calendar.show(time),
            };
            let (harm, is_folded) = (triage.task(finding, outcome.as_of), agenda.is_folded(triage));
            let row = Row { position, text: text(finding, outcome), time, harm, is_folded };
            ranked.push((agenda.rank(triage, finding.verdict), row));
        }
        ranked.sort_by_key(|&(rank, _)| rank);
        Index { agenda, rows: ranked.into_iter().map(|(_, row)| row).collect() }
    }
}

fn text(finding: &Finding, outcome: &Outcome) -> String {
    let Finding { id, rule, mark, .. } = finding;
    let (message, subject, data_type, reason) =
        (finding.message(), finding.subject.as_deref(), finding.data_type(), finding.reason());
    let own = format!("{id}\n{rule}\n{}:{}\n{message}", outcome.file_of(finding), mark.line);
    let notes = finding.evidence().map(|evidence| evidence.note);
    let rest = [subject, data_type, reason].into_iter().flatten().chain(notes);
    rest.fold(own, |text, more| text + "\n" + more).to_lowercase()
}
