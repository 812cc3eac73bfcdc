//! The findings, made ready to be searched.

use probity_model::{Finding, Outcome, PolicyFile, Time};

/// What is slow to work out of each finding, in the outcome's order.
pub struct Index {
    /// All that can be searched, in lower case.
    pub texts: Vec<String>,
    /// On the policy's clocks. It is empty for an unreadable record.
    pub times: Vec<String>,
}

impl Index {
    pub fn new(outcome: &Outcome, policy: &PolicyFile) -> Index {
        let text = |finding: &Finding| {
            let Finding { id, rule, mark, message, subject, data_type, reason, .. } = finding;
            let own = format!("{id}\n{rule}\n{}:{}\n{message}", outcome.file_of(finding), mark.line);
            let notes = finding.evidence.iter().map(|evidence| &evidence.note);
            let rest = [subject, data_type, reason].into_iter().flatten().chain(notes);
            rest.fold(own, |text, more| text + "\n" + more).to_lowercase()
        };
        let time = |finding: &Finding| match finding.mark.time {
            Time::MIN => String::new(),
            time => policy.calendar.show(time),
        };
        Index { texts: outcome.findings.iter().map(text).collect(), times: outcome.findings.iter().map(time).collect() }
    }
}
