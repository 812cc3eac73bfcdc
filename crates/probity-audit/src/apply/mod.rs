//! The effect of each event on the state, and which rules it is put to.

mod core;
mod deletion;
mod doubts;
mod handling;
mod requests;
mod returns;
mod statements;

use probity_model::{Event, Field, Kind};

pub use self::core::Core;
use crate::rules;
use crate::state::Request;

impl Core {
    /// `is_home` is false if another audit reports the event's doubts.
    #[inline(always)]
    pub fn apply(&mut self, event: &Event<'_>, is_home: bool) {
        self.coverage.see(event.kind);
        if event.is_qualified() {
            if is_home {
                self.note_doubts(event);
            }
            if event.is_void() {
                return self.note_void(event);
            }
        }
        rules::on_event(event, &self.file, &self.state, &mut self.findings);
        if event.kind == Kind::Use { self.usage(event) } else { self.dispatch(event) }
    }

    #[inline(never)]
    fn dispatch(&mut self, event: &Event<'_>) {
        match event.kind {
            Kind::Collect | Kind::Derive => self.collect(event),
            Kind::Copy => self.copy(event),
            Kind::Store => self.store(event),
            Kind::Use => self.usage(event),
            Kind::Forward => self.forward(event),
            Kind::Review => self.review(event),
            Kind::Delete | Kind::Anonymize => self.delete(event),
            Kind::DeleteRequest => self.request(event, Request::Erasure),
            Kind::AccessRequest => self.request(event, Request::Access),
            Kind::Extend => self.extend(event),
            Kind::DeleteOrder => self.delete_order(event),
            Kind::Consent | Kind::Withdraw => self.consent(event),
            Kind::Declare => self.declare(event),
            Kind::Register => self.register(event),
            Kind::Unregister => self.unregister(event),
            Kind::Restrict | Kind::Unrestrict | Kind::Hold | Kind::Release => self.switch(event),
            Kind::BreakGlass => self.break_glass(event),
            Kind::Context => {
                self.state.context = Some((self.state.names.intern(event.required(Field::Context)), event.mark));
            }
            Kind::Update => self.update(event),
            Kind::Own | Kind::Notify | Kind::Delivery | Kind::Lost | Kind::Done => {}
        }
    }
}
