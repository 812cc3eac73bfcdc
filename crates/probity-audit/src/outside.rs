//! Lets a judge from another crate add findings to an audit.

use probity_model::Objection;
use probity_model::{Batch, Event, Field};

use crate::Audit;
use crate::findings::{Anchor, Flag};
use crate::rules::near_miss;
use crate::state::Origin;

impl Audit {
    /// The subject and type whose data a ref holds now.
    pub fn held_at(&self, address: &str) -> Option<(&str, &str)> {
        self.state.find_ref(address).map(|copy| self.state.identity(self.state.datum_of(copy)))
    }

    /// `event`, with a `doubt` if its subject only nearly matches a known one. Call it before feeding the event.
    ///
    /// A log that renames or leaves out that other subject could not show the near miss.
    pub fn with_doubt_on_subject<'e>(&self, event: Event<'e>, room: &'e mut Batch) -> Event<'e> {
        if !near_miss::may_miss_its_subject(&event) || near_miss::subject_meant(&event, &self.state).is_none() {
            return event;
        }
        room.clear();
        room.push(event.kind, event.mark, event.values());
        room.doubt(
            "its subject only nearly matched another in the log that it came from; spell each subject in one way",
        );
        room.last().unwrap_or(event)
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
