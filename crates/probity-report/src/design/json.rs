//! The report on a design, for programs.

use std::io::{self, Write};

use probity_design::{Assessment, Conformance, Flaw};
use probity_model::{PolicyFile, Verdict};
use serde_json::{Value, json};

use super::unchecked;
use crate::assumptions::{self, Assumed};
use crate::json::{counts_json, write_object};

fn flaw_json(flaw: &Flaw, policy: &PolicyFile) -> Value {
    let proof: Vec<_> = flaw.proof.iter().map(ToString::to_string).collect();
    let clause = flaw.clause.as_ref().map(|it| json!({"file": policy.file, "line": it.line(), "key": it.key()}));
    let fields = [
        ("id", json!(flaw.id.to_string())),
        ("rule", json!(flaw.rule.name())),
        ("verdict", json!(flaw.verdict.name())),
        ("file", json!(flaw.line.as_ref().map(|line| &line.file))),
        ("line", json!(flaw.line.as_ref().map(|line| line.number))),
        ("type", json!(flaw.data_type)),
        ("entity", json!(flaw.entity)),
        ("message", json!(flaw.message)),
        ("advice", json!(flaw.advice)),
        ("policy", json!(clause)),
        ("evidence", json!([])),
        ("proof", json!((!proof.is_empty()).then_some(proof))),
    ];
    fields.into_iter().filter(|(_, value)| !value.is_null()).collect()
}

pub fn write(out: &mut dyn Write, assessment: &Assessment, policy: &PolicyFile) -> io::Result<()> {
    let conforms = |kind: Conformance| (kind.name(), assessment.counts_of(kind).get(Verdict::Violation) == 0);
    let fields = vec![
        ("version", json!(1)),
        ("verdict", json!(assessment.counts().overall().name())),
        ("conformance", Conformance::ALL.into_iter().map(conforms).collect()),
        ("one_way", json!(assessment.one_way)),
        ("assumptions", assumptions::json(&Assumed::of_design(assessment))),
        ("not_checked", unchecked::json(&assessment.unchecked, policy)),
        ("counts", counts_json(assessment.counts(), false)),
        ("rules_off", policy.rules_off.iter().map(|rule| rule.name()).collect()),
    ];
    write_object(out, fields, assessment.flaws.iter().map(|flaw| flaw_json(flaw, policy)))
}
