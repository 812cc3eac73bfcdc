//! Its duties are those of an erasure with another deadline, so `erasure_deadline` judges them.

use probity_model::{Rule, RuleDoc};

use super::check::Check;
use super::deadline::Wording;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::KeepDeadline,
    summary: "What an erasure leaves ages out in time",
    checks: "When an erasure is met with copies left in `delete.keep.places`, they must all be gone within \
        `delete.keep.for` of the request. A `cancel` of the erasure in time frees them.",
    why: "Backups may hold erased data only because they are overwritten in turn. One that never expires undoes the erasure.",
    policy: r#"[policy.contact]
types = ["email"]
delete = { keep = { places = ["backup"], for = "35d" } }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","place":"db"}
{"time":"2026-01-31T02:00:00Z","event":"copy","subject":"*","from_place":"db","place":"backup.jan"}
{"time":"2026-02-01T09:00:00Z","event":"delete_request","subject":"u1"}
{"time":"2026-02-02T09:00:00Z","event":"delete","subject":"u1"}
{"time":"2026-04-30T02:00:00Z","event":"delete","subject":"*","place":"backup.jan"}"#,
    papers: "",
    gdpr: "Art. 17(1), Art. 5(1)(e)",
};

pub const WORDING: Wording = Wording {
    late: "Let backups and archives expire sooner, or promise a longer time.",
    overdue: "Delete the kept copies now. If a backup has expired, log that as a `delete` of its place.",
    pending: "Let the kept copies expire before the deadline.",
};

pub struct KeepDeadline;

impl Check for KeepDeadline {}
