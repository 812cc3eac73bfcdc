//! Data older than the log, and the earlier requests that it falls under.

use super::deadlines;
use super::history::{Collection, Duty, DutyKind, History, Step};
use crate::case::event::Kind;
use crate::case::policy::Policy;

impl<'a> History<'a> {
    pub(super) fn adopt(&mut self, step: Step) {
        let datum = self.events[step].datum().unwrap();
        let policy = self.default_policy(step, datum.data_type);
        let mut new = Collection { step, age: step, datum, policy, is_adopted: true, replaces: None };
        self.date(step, new);
        let since = self.collected(new, step);

        let mut duties = Vec::new();
        for at in (0..step).filter(|&at| self.events[at].covers(datum) && since <= Some(self.time(at))) {
            let kind = match self.events[at].kind {
                Kind::AccessRequest => DutyKind::Access,
                _ if !self.still_bars(at, step, datum) => continue,
                Kind::DeleteRequest => DutyKind::Erasure,
                _ if policy.is_some_and(Policy::heeds_unregister) => DutyKind::Unregister,
                _ => continue,
            };
            duties.push(Duty { known: step, ..Duty::new(kind, datum, policy, at) });
        }
        new.age = duties.iter().find(|duty| duty.is_to_delete()).map_or(step, |duty| duty.opened);
        if let Some(since) = since
            && new.age == step
            && self.erased_while_barred(step, datum).is_some()
        {
            self.note_return(new, since);
        }
        self.receive(new, Kind::Present);
        for duty in duties {
            self.matched_later.push(duty.opened);
            self.open_late(step, duty);
        }
    }

    /// Opens a duty at an earlier request, for the collection adopted at `step`.
    fn open_late(&mut self, step: Step, mut duty: Duty<'a>) {
        let is_same =
            |it: &Duty| (it.kind, it.datum, it.opened) == (duty.kind, duty.datum, duty.opened) && !it.is_silent;
        let earlier = self.duties.iter().position(is_same);
        let stands = |it: &Duty| it.is_open() && (it.policy.is_some() || it.is_to_delete());
        if earlier.is_some_and(|index| stands(&self.duties[index])) {
            return;
        }
        let is_answer = |at| duty.kind == DutyKind::Access && self.answers(at, duty.datum);
        let end = (duty.opened..step).find(|&at| is_answer(at) || duty.is_closed_by(self.events[at]));
        let is_kept = duty.policy.is_some_and(|policy| policy.delete.keep.allows(self.events[step].place));
        if let Some(end) = end {
            if earlier.is_some_and(|index| deadlines::duty(self, &self.duties[index]).is_some()) {
                return;
            }
            if is_answer(end) { duty.met = Some(end) } else { duty.closed = Some(end) }
        } else if duty.kind == DutyKind::Erasure && is_kept {
            self.limit_what_is_kept(&duty);
            return self.duties.push(Duty { met: Some(step), members: Some(vec![step]), is_silent: true, ..duty });
        }
        if let Some(index) = earlier {
            self.duties[index].is_silent = true;
        }
        self.duties.push(duty);
    }
}
