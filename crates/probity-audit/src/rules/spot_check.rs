use std::collections::{BTreeMap, HashSet};

use probity_model::decision::Decision;
use probity_model::text::shortened;
use probity_model::{Field, Finding, FindingId, Rule, RuleDoc, Verdict};

use super::Act;
use crate::findings::{Anchor, Findings, Flag, digest};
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
        let mut rank = 0..;
        drawn.retain(|finding| rank.next() < Some(self.size) || self.decided.contains(&finding.id));
    }
}

struct Drawn {
    origin: Origin,
    subject: String,
    data_type: String,
    flag: Flag,
}

/// Keeps the uses whose seeded hash is least, which is a fair draw in any order of events.
pub struct Sample {
    sampling: Sampling,
    drawn: BTreeMap<FindingId, (FindingId, Drawn)>,
    decided: BTreeMap<FindingId, Drawn>,
}

impl Sample {
    pub fn new(sampling: Sampling) -> Option<Sample> {
        (sampling.size > 0 || !sampling.decided.is_empty()).then(|| Sample {
            sampling,
            drawn: BTreeMap::new(),
            decided: BTreeMap::new(),
        })
    }

    pub fn offer(&mut self, act: &Act<'_>) {
        let Some(reason) = act.event.get(Field::Reason).filter(|reason| !reason.is_empty()) else { return };
        let origin = Origin::of(act.event);
        let id = Anchor::datum(origin, (act.subject_name, act.data_type)).id(Rule::SpotCheck, "");
        let draw = || Drawn {
            origin,
            subject: act.subject_name.to_owned(),
            data_type: act.data_type.to_owned(),
            flag: flag(act, reason),
        };
        if self.sampling.decided.contains(&id) {
            self.decided.entry(id).or_insert_with(draw);
        }
        let lot = self.sampling.lot(id);
        if self.drawn.len() < self.sampling.size || self.drawn.last_key_value().is_some_and(|(&last, _)| lot < last) {
            self.drawn.entry(lot).or_insert_with(|| (id, draw()));
            if self.drawn.len() > self.sampling.size {
                self.drawn.pop_last();
            }
        }
    }

    pub fn finish(mut self, findings: &mut Findings) {
        self.decided.extend(self.drawn.into_values());
        for Drawn { origin, subject, data_type, flag } in self.decided.into_values() {
            findings.add(Anchor::datum(origin, (&subject, &data_type)), Some(flag));
        }
    }
}

fn flag(act: &Act<'_>, reason: &str) -> Flag {
    let purposes = if act.event.has(Field::Purpose) {
        probity_model::text::quoted(act.purposes())
    } else {
        "no stated purpose".to_owned()
    };
    let message =
        format!("drawn for a spot check: used for {purposes}, with the reason \"{}\"", shortened(reason, 300));
    Flag::new(Rule::SpotCheck, Verdict::Review, message, "Judge whether the reason really serves the purpose.")
        .stating(Some(reason))
}
