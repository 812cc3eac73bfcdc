//! The effect of each event on the state, and which rules it is put to.

mod adoption;
mod bound_duties;
mod closing;
mod collecting;
mod core;
mod deletion;
mod doubts;
mod handling;
mod inventory;
mod judging;
mod lineage;
mod place_copies;
mod places;
mod requests;
mod returns;
mod statements;

use probity_model::{Event, Field, Kind};

pub use self::core::Core;
pub use self::lineage::MAX_BONDS;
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
        // A use changes nothing that is held, so it matters only to the rules of some `[policy.NAME]`.
        if event.kind.is_custom() || event.kind == Kind::Use && self.file.policies.is_empty() && !self.is_preexisting {
            return;
        }
        if self.is_preexisting && self.may_adopt(event) {
            return self.adopt_and_apply(event);
        }
        self.apply_as_usual(event);
    }

    /// Adopting is judged too, and an event has one finding for each rule and datum.
    #[inline(never)]
    fn adopt_and_apply(&mut self, event: &Event<'_>) {
        let checkpoint = self.findings.checkpoint();
        self.adopt_if_never_shown(event);
        self.apply_as_usual(event);
        self.findings.keep_gravest(checkpoint);
    }

    #[inline(always)]
    fn apply_as_usual(&mut self, event: &Event<'_>) {
        rules::on_event(event, &self.file, &self.state, &mut self.findings);
        if event.kind == Kind::Use { self.usage(event) } else { self.dispatch(event) }
    }

    #[inline(never)]
    fn dispatch(&mut self, event: &Event<'_>) {
        match event.kind {
            Kind::Collect => self.collect(event, Vec::new()),
            Kind::Derive => self.derive(event),
            Kind::Copy if event.is_on_whole_place() => self.copy_place(event),
            Kind::Forward if event.is_on_whole_place() => self.handle_place(event),
            Kind::Delete | Kind::Anonymize if event.is_on_whole_place() => self.delete_place(event),
            Kind::Copy => self.copy(event),
            Kind::Store => self.store(event),
            Kind::Use => self.usage(event),
            Kind::Forward => self.forward(event),
            Kind::Review => self.review(event),
            Kind::Delete | Kind::Anonymize => self.delete(event),
            Kind::DeleteRequest => self.request(event, Request::Erasure),
            Kind::AccessRequest => self.request(event, Request::Access),
            Kind::Extend => self.extend(event),
            Kind::Pause | Kind::Resume => self.pause(event),
            Kind::Cancel | Kind::Refuse => self.cancel_or_refuse(event),
            Kind::Active => self.active(event),
            Kind::Present => self.present(event),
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
            Kind::Own | Kind::Notify | Kind::Delivery | Kind::Lost | Kind::Done | Kind::Custom(_) => {}
        }
    }
}
