use probity_model::name::EVERYTHING;
use std::collections::{BTreeMap, HashSet};

use probity_model::decision::Decision;
use probity_model::text::{quoted, shortened};
use probity_model::{Event, Field, Finding, FindingId, Kind, Rule, RuleDoc, Time, Verdict};
use serde::{Deserialize, Serialize};

use super::check::Check;
use crate::facts::Facts;
use crate::findings::{Anchor, Findings, Flag, digest};
use crate::monitor::{Monitor, Subjects};
use crate::refusal::Refusal;
use crate::state::Origin;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::SpotCheck,
    summary: "A sample of stated reasons goes to a person",
    checks: "With `--sample N`, N of the `use` events that have a `reason` are drawn for review. The same log and \
        `--seed` draw the same ones. A use that has a decision is reported whether or not it is drawn.",
    why: "A purpose is only a label. A person must judge, now and then, whether the reason given really serves it.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"billing","reason":"spring sale"}"#,
    papers: "Butin and Le Métayer, §5",
    gdpr: "Art. 5(1)(b), Art. 39(1)(b)",
};

pub struct SpotCheck;

impl Check for SpotCheck {}

/// Which uses to put to a person.
#[derive(Clone, Debug, Default)]
pub struct Sampling {
    pub size: usize,
    pub seed: u64,
    /// The spot checks that have a decision.
    pub decided: HashSet<FindingId>,
}

impl Sampling {
    pub fn new(size: usize, seed: u64, decisions: &[Decision]) -> Sampling {
        let spot_checks = decisions.iter().filter(|decision| decision.rule.is_none_or(|rule| rule == Rule::SpotCheck));
        Sampling { size, seed, decided: spot_checks.map(|decision| decision.finding).collect() }
    }

    fn lot(&self, id: FindingId) -> FindingId {
        digest(&[&self.seed.to_be_bytes(), &id.0.to_be_bytes()])
    }

    /// Of the spot checks of several audits, keeps those that one audit of all their events would draw.
    pub fn thin(&self, drawn: &mut Vec<Finding>) {
        drawn.sort_by_cached_key(|finding| self.lot(finding.id));
        let mut undrawn = drawn.split_off(self.size.min(drawn.len()));
        undrawn.retain(|finding| self.decided.contains(&finding.id));
        drawn.append(&mut undrawn);
    }

    /// None if nothing is to be drawn.
    pub fn monitor(self) -> Option<impl Monitor> {
        let is_wanted = self.size > 0 || !self.decided.is_empty();
        is_wanted.then(|| Sample { sampling: self, drawn: BTreeMap::new(), decided: BTreeMap::new() })
    }
}

#[derive(Serialize, Deserialize)]
struct Drawn {
    id: FindingId,
    origin: Origin,
    subject: String,
    data_type: String,
    message: String,
    reason: String,
}

/// Keeps the uses whose seeded hash is least, which is a fair draw in any order of events.
struct Sample {
    sampling: Sampling,
    /// By lot.
    drawn: BTreeMap<FindingId, Drawn>,
    /// By id.
    decided: BTreeMap<FindingId, Drawn>,
}

impl Monitor for Sample {
    fn before(&mut self, event: &Event<'_>, facts: Facts<'_>, findings: &mut Findings) {
        if event.kind != Kind::Use || event.is_void() {
            return;
        }
        let Some(reason) = event.get(Field::Reason).filter(|reason| !reason.is_empty()) else { return };
        let all_types = event.is_on_whole_place().then_some(EVERYTHING);
        let stated = event.get(Field::Subject).zip(event.get(Field::Type).or(all_types));
        let Some((subject, data_type)) = facts.target_of(event).or(stated) else { return };
        let origin = Origin::of(event);
        let id = Anchor::datum(origin, (subject, data_type)).id(Rule::SpotCheck, "");
        let draw = || Drawn {
            id,
            origin,
            subject: subject.to_owned(),
            data_type: data_type.to_owned(),
            message: message(event, reason),
            reason: reason.to_owned(),
        };
        if self.sampling.decided.contains(&id) {
            self.decided.entry(id).or_insert_with(draw);
        }
        let lot = self.sampling.lot(id);
        if self.drawn.len() < self.sampling.size || self.drawn.last_key_value().is_some_and(|(&last, _)| lot < last) {
            self.drawn.entry(lot).or_insert_with(draw);
        }
        if self.drawn.len() > self.sampling.size
            && let Some((_, ousted)) = self.drawn.pop_last()
        {
            findings.touch(&ousted.subject);
        }
    }

    fn judge_open(&self, subjects: &Subjects, _: Time, _: Facts<'_>, findings: &mut Findings) -> Result<(), Refusal> {
        let advice = "Judge whether the reason really serves the purpose.";
        let undecided = self.drawn.values().filter(|drawn| !self.decided.contains_key(&drawn.id));
        for drawn in undecided.chain(self.decided.values()).filter(|drawn| subjects.includes(&drawn.subject)) {
            let flag = Flag::new(Rule::SpotCheck, Verdict::Review, drawn.message.clone(), advice);
            let anchor = Anchor::datum(drawn.origin, (&drawn.subject, &drawn.data_type));
            findings.add(anchor, Some(flag.stating(Some(&drawn.reason))));
        }
        Ok(())
    }

    fn save(&self) -> postcard::Result<Vec<u8>> {
        postcard::to_stdvec(&(&self.drawn, &self.decided))
    }

    fn load(&mut self, saved: &[u8]) -> postcard::Result<()> {
        (self.drawn, self.decided) = postcard::from_bytes(saved)?;
        Ok(())
    }
}

fn message(event: &Event<'_>, reason: &str) -> String {
    let purposes =
        if event.has(Field::Purpose) { quoted(event.all(Field::Purpose)) } else { "no stated purpose".to_owned() };
    format!("drawn for a spot check: used for {purposes}, with the reason \"{}\"", shortened(reason, 300))
}
