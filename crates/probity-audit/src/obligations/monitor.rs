//! Plugs obligations into an audit.

use std::collections::{BTreeMap, BTreeSet};

use probity_model::{Event, Mark, PolicyFile, Rule, Time};

use super::ledger::{Ledger, ObligationId};
use super::settle::{DatumDuties, Settled, Standing};
use crate::effect::Effect;
use crate::facts::Facts;
use crate::findings::{Anchor, DutyBudget, Findings};
use crate::monitor::{Monitor, Subjects};
use crate::refusal::Refusal;
use crate::rules::obligation;
use crate::state::Names;

/// The timed windows allowed in one audit, beyond `WINDOWS_PER_EVENT` for each event.
const FREE_WINDOWS: u64 = 1_000_000;
const WINDOWS_PER_EVENT: u64 = 10;

/// One duty that an obligation opened.
#[derive(Clone, Debug)]
pub struct DutyFacts {
    /// The obligation's id.
    pub id: String,
    /// What was to be done, as its findings say it.
    pub task: String,
    pub data_type: String,
    pub opens: Time,
    pub closes: Time,
    pub fate: Fate,
}

#[derive(Clone, Copy, Debug)]
pub enum Fate {
    MetBy(Mark),
    /// This notice meets it only if it arrived, or was on the right channel.
    Unproved(Mark),
    /// It competes with other duties for too few actions, of which this is the first.
    Contested {
        rivals: usize,
        action: Mark,
    },
    Unmet,
    Manual,
}

pub struct Obligations(Ledger);

impl Monitor for Obligations {
    fn after(&mut self, event: &Event<'_>, effects: &[Effect], facts: Facts<'_>, findings: &mut Findings) {
        if !event.is_void() {
            self.0.follow(event, effects, facts, findings);
        }
    }

    fn judge_open(
        &self,
        subjects: &Subjects,
        now: Time,
        facts: Facts<'_>,
        findings: &mut Findings,
    ) -> Result<(), Refusal> {
        let (file, provisional) = (facts.file, provisional_duties(facts.file, findings));
        let mut fired = BTreeSet::new();
        for duties in self.duties(subjects, &provisional, now, file, findings.budget)? {
            duties.settle(file, now, |settled| {
                fired.extend(settled.duties.iter().map(|duty| duty.obligation));
                report(file, &settled, now, findings);
            });
            if findings.timers.is_some()
                && let Some(opens) = duties.datum.next_window(file, now)
            {
                findings.judge_again_at(duties.subject, opens);
            }
        }
        for id in fired {
            findings.note_exercised(&id.of(file).clause);
        }
        Ok(())
    }

    fn save(&self) -> postcard::Result<Vec<u8>> {
        postcard::to_stdvec(&self.0)
    }

    fn load(&mut self, saved: &[u8]) -> postcard::Result<()> {
        let (ledger, names) = Names::gather(|| postcard::from_bytes(saved));
        self.0 = Ledger { names, ..ledger? };
        Ok(())
    }
}

impl Obligations {
    pub fn new(file: &PolicyFile) -> Obligations {
        let mut all = file.policies.iter().flat_map(|policy| &policy.obligations);
        Obligations(Ledger { follows_recipients: all.any(|it| it.each_recipient.is_some()), ..Ledger::default() })
    }

    pub fn are_in(file: &PolicyFile) -> bool {
        file.policies.iter().any(|policy| !policy.obligations.is_empty()) && !file.rules_off.contains(Rule::Obligation)
    }

    /// Every duty of `subjects`, in the order in which they opened. `open` has the rules' findings on what is open.
    pub fn list(
        &self,
        subjects: &Subjects,
        now: Time,
        file: &PolicyFile,
        open: &Findings,
    ) -> Result<Vec<DutyFacts>, Refusal> {
        let (provisional, mut all) = (provisional_duties(file, open), Vec::new());
        for duties in self.duties(subjects, &provisional, now, file, open.budget)? {
            duties.settle(file, now, |settled| all.extend(describe(file, &settled)));
        }
        all.sort_by(|a, b| (a.opens, &a.data_type, &a.id).cmp(&(b.opens, &b.data_type, &b.id)));
        Ok(all)
    }

    /// The duties of each datum of `subjects`, unless clocks would open too many for the `budget`.
    fn duties<'a>(
        &'a self,
        subjects: &Subjects,
        provisional: &'a Ledger,
        now: Time,
        file: &PolicyFile,
        budget: DutyBudget,
    ) -> Result<impl Iterator<Item = DatumDuties<'a>> + use<'a>, Refusal> {
        let (records, mut counts) = (self.0.records_of(subjects), BTreeMap::new());
        for datum in records.iter().flat_map(|(_, record)| record.data.values()) {
            datum.count_windows(file, now, &mut counts);
        }
        refuse_too_many_windows(file, counts, budget.limit(FREE_WINDOWS, WINDOWS_PER_EVENT))?;
        // What is open was once held, so the ledger has a record of each datum with a provisional duty.
        Ok(records.into_iter().flat_map(move |(subject, record)| {
            let of_subject = provisional.subjects.get(subject);
            record.data.iter().map(move |(data_type, datum)| {
                let provisional = of_subject.and_then(|it| it.data.get(data_type)).map_or(&[][..], |it| &it.duties);
                DatumDuties { subject, data_type, record, datum, provisional }
            })
        }))
    }
}

/// The duties that the violations in `open` fire. They stay out of the ledger, since those may be taken back.
fn provisional_duties(file: &PolicyFile, open: &Findings) -> Ledger {
    let mut ledger = Ledger::default();
    for violation in open.violations() {
        ledger.fire_on_violation(file, violation, None);
    }
    ledger
}

fn refuse_too_many_windows(file: &PolicyFile, counts: BTreeMap<ObligationId, u64>, limit: u64) -> Result<(), Refusal> {
    let total = counts.values().fold(0, |total, &count| count.saturating_add(total));
    match counts.into_iter().max_by_key(|&(_, count)| count).filter(|_| total > limit) {
        Some((id, windows)) => {
            Err(Refusal::TooManyWindows { file: file.file.clone(), clause: id.of(file).clause.clone(), windows, limit })
        }
        None => Ok(()),
    }
}

fn report(file: &PolicyFile, settled: &Settled<'_>, now: Time, findings: &mut Findings) {
    let Some(earliest) = settled.duties.iter().map(|duty| duty.origin).min_by_key(|origin| origin.mark) else { return };
    let anchor = Anchor::datum(earliest, (settled.subject, settled.data_type));
    findings.add(anchor, obligation::check(file, settled, now));
    for duty in settled.duties.iter().filter(|duty| (now..Time::MAX).contains(&duty.closes)) {
        match settled.standing {
            Standing::Short { .. } => {
                findings.expect(Anchor { origin: duty.origin, ..anchor }, Rule::Obligation, duty.closes)
            }
            Standing::Unproved { .. } => findings.judge_again_at(settled.subject, duty.closes),
            Standing::Met | Standing::Manual => {}
        }
    }
}

fn describe(file: &PolicyFile, settled: &Settled<'_>) -> impl Iterator<Item = DutyFacts> {
    let fate = match (settled.standing, settled.actions.first().copied()) {
        (Standing::Met, Some(action)) => Fate::MetBy(action),
        (Standing::Manual, _) => Fate::Manual,
        (Standing::Unproved { .. }, Some(action)) => Fate::Unproved(action),
        (_, Some(action)) if settled.duties.len() > 1 => Fate::Contested { rivals: settled.duties.len() - 1, action },
        _ => Fate::Unmet,
    };
    settled.duties.iter().map(move |duty| DutyFacts {
        id: duty.obligation.of(file).id.clone(),
        task: obligation::task(file, duty),
        data_type: settled.data_type.to_owned(),
        opens: duty.opens.time,
        closes: duty.closes,
        fate,
    })
}
