//! A saved state does not name the people who have gone. What is left of them, such as an old request for erasure,
//! can matter only once an event names them again, so it is filed under a hash until then.

use probity_model::{Event, Field};

use super::deletions::Key;
use super::{State, Subject};

/// Whether an event that does not name them, or time alone, could give a finding that does.
fn needs_a_name(subject: &Subject) -> bool {
    // A near miss is told by the spelling of a name.
    let may_be_missed = !subject.held.is_empty() || subject.consents.has_statement() || subject.has_switch;
    may_be_missed
        || subject.requests.as_ref().is_some_and(|requests| requests.outlive_the_data())
        || subject.details().is_some_and(|details| !details.order_duties.is_empty())
}

impl State {
    pub fn forget_names(&mut self) {
        let gone = Vec::from_iter(self.subjects.iter().filter(|(_, it)| !needs_a_name(it)).map(|(id, _)| id));
        for id in gone {
            let has_exceptions = self.has_exceptions.contains(id);
            let mut subject = self.remove_subject(id);
            self.nameless.insert(Key::of_parts(&[&std::mem::take(&mut subject.name)]), (subject, has_exceptions));
        }
    }

    /// Call it before each event.
    #[inline(always)]
    pub fn recall_names(&mut self, event: &Event<'_>) {
        if !self.nameless.is_empty() {
            self.recall(event);
        }
    }

    #[inline(never)]
    fn recall(&mut self, event: &Event<'_>) {
        for name in event.all(Field::Subject) {
            if let Some((mut subject, has_exceptions)) = self.nameless.remove(&Key::of_parts(&[name])) {
                subject.name = name.into();
                let id = self.subjects.insert(subject);
                self.index_subject(id);
                self.has_exceptions.set(id, has_exceptions);
            }
        }
    }
}
