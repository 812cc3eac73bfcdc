//! How something that only looks on, such as the teller of one person's story, follows an audit.

use probity_model::Event;

use crate::effect::Effect;
use crate::facts::Facts;

/// Unlike a [`crate::Monitor`], it gives no finding and is not saved.
pub trait Observer {
    /// Before an event has its effect.
    fn before(&mut self, _event: &Event<'_>, _facts: Facts<'_>) {}

    fn after(&mut self, _event: &Event<'_>, _effects: &[Effect], _facts: Facts<'_>) {}

    /// An event that is later than the instant judged.
    fn ignored(&mut self, _event: &Event<'_>) {}
}
