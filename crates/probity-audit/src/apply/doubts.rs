//! Events that cannot be taken at their word.

use probity_model::name::EVERYTHING;
use probity_model::{Event, Field, Kind};

use super::core::Core;
use crate::findings::Anchor;
use crate::rules::{doubtful_event, near_miss};

impl Core {
    /// Reports what the reader doubted, and counts what it assumed.
    #[inline(never)]
    pub(super) fn note_doubts(&mut self, event: &Event<'_>) {
        self.assumptions.note_event(event);
        if event.has(Field::Doubt) || event.has(Field::Cut) {
            let policy = match event.kind {
                Kind::Collect | Kind::Derive => self.file.of_collection(event),
                Kind::Update | Kind::Custom(_) => None,
                _ => self.state.target(event).and_then(|target| target.policy),
            };
            let flag = doubtful_event::check(event, policy.map(|policy| &self.file[policy]));
            self.findings.add(Anchor::whole_event(event), flag);
        }
    }

    /// Reports a name in a request or the like that only nearly matches a known one. Returns whether it has one.
    pub(super) fn note_near_miss(&mut self, event: &Event<'_>) -> bool {
        let Some(flag) = near_miss::check_request(event, &self.state) else { return false };
        self.findings.add(Anchor::whole_event(event), Some(flag));
        true
    }

    /// A statement that covers nothing still shows that the subject's statements are logged.
    pub(super) fn note_void(&mut self, event: &Event<'_>) {
        if event.has_failed() {
            return;
        }
        let name = event.required(Field::Subject);
        if event.kind == Kind::Consent {
            let subject = self.state.subject_or_new(name);
            self.state.subjects[subject].consents.has_consent = true;
        } else if event.kind == Kind::Declare && self.needs.declarations {
            let subject = self.state.subject_or_new(name);
            self.state.subjects[subject].details_mut().declared.entry(EVERYTHING, &mut self.state.names);
        }
    }
}
