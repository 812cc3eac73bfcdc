//! Lets a judge from another crate add findings to an audit.

use probity_model::design::Objection;
use probity_model::{Event, Field};

use crate::Audit;
use crate::findings::{Anchor, Flag};
use crate::rules::near_miss;
use crate::state::Origin;

impl Audit {
    /// The subject and type whose data a ref holds now.
    pub fn held_at(&self, address: &str) -> Option<(&str, &str)> {
        self.state.find_ref(address).map(|copy| self.state.identity(self.state.datum_of(copy)))
    }

    /// Whether `event`, if fed next, would be a near miss for its subject.
    pub fn misses_its_subject(&self, event: &Event<'_>) -> bool {
        near_miss::is_request(event.kind) && near_miss::subject_meant(event, &self.state).is_some()
    }

    /// Puts an event to `judge`, with the subject and type that its `ref` holds. Call it before feeding the event.
    pub fn consult(&mut self, event: &Event<'_>, judge: impl FnOnce(Option<(&str, &str)>) -> Option<Objection>) {
        if self.ignores(event) || event.is_void() {
            return;
        }
        let target = event.has(Field::Ref).then(|| self.state.target(event)).flatten();
        let is_new = event.kind.shape().required.contains(Field::Type);
        let held = target.filter(|_| !is_new).map(|it| self.state.identity(it.datum));
        let Some(Objection { rule, verdict, message, advice, missing }) = judge(held) else {
            return;
        };
        let anchor = match held {
            Some(identity) => Anchor::datum(Origin::of(event), identity),
            None => Anchor { subject: event.get(Field::Subject), ..Anchor::stated(event, "") },
        };
        let flag = missing.into_iter().fold(Flag::new(rule, verdict, message, advice), Flag::lacking);
        self.findings.add(anchor, Some(flag));
    }
}
