//! The moments at which a rule can be asked for its verdict.

use probity_model::{Event, PolicyFile, PolicyId, Time};

use super::act::Act;
use super::deadline::Clock;
use crate::findings::{Findings, Flag};
use crate::state::{CopyView, Datum, State};

/// Every rule is asked at each of these moments, and answers only at those that concern it.
///
/// A rule that answers at none judges a duty that the state keeps, or is a monitor's. The code that
/// keeps or meets the duty calls it.
pub trait Check {
    /// Any event that is not void, before it has its effect.
    fn on_event(_event: &Event<'_>, _file: &PolicyFile, _state: &State, _findings: &mut Findings) {}

    /// A collect, derive, adoption, copy, store, use or forward, before it has its effect.
    fn on_act(_act: &Act<'_>) -> Option<Flag> {
        None
    }

    /// `event` has removed `last`, which was all that was left of its collection.
    fn on_collection_end(_clock: &Clock<'_>, _last: CopyView<'_>, _event: &Event<'_>, _findings: &mut Findings) {}

    /// `event` has removed a datum's last copy, which was held under `policy`.
    fn on_holding_end(
        _clock: &Clock<'_>,
        _datum: &Datum,
        _policy: Option<PolicyId>,
        _event: &Event<'_>,
        _findings: &mut Findings,
    ) {
    }

    /// `copies`, all of one collection, are held at `now`. If time alone could change the answer,
    /// say when with [`Findings::expect`].
    fn while_collection_held(_clock: &Clock<'_>, _copies: &[CopyView<'_>], _now: Time, _findings: &mut Findings) {}

    /// The same for a datum as a whole.
    fn while_datum_held(_clock: &Clock<'_>, _datum: &Datum, _now: Time, _findings: &mut Findings) {}
}
