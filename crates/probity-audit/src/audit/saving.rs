//! The third door: an audit is saved, and taken up again.

use serde::de::Error;

use super::Audit;
use crate::apply::Core;
use crate::state::{Name, Names};

impl Audit {
    /// Drops the names that no verdict needs. Call it before [`Audit::save`].
    pub fn forget_names(&mut self) {
        self.core.state.forget_names();
    }

    /// Adds to `out` all that the events have left. The policy, the options and the monitors' settings are not in it.
    pub fn save(&self, out: Vec<u8>) -> postcard::Result<Vec<u8>> {
        // With no `..`, so that a new field cannot be forgotten.
        let Audit { core, options: _, monitors, promises, events, clock, told } = self;
        let Core {
            file: _,
            is_partial: _,
            is_preexisting: _,
            needs: _,
            state,
            findings,
            coverage,
            assumptions,
            censuses,
            overbound,
            last_opt_out: _,
            effects: _,
        } = core;
        let monitors = monitors.iter().map(|monitor| monitor.save()).collect::<postcard::Result<Vec<_>>>()?;
        let all = (
            state.names.all(),
            state,
            findings,
            coverage,
            assumptions,
            censuses,
            overbound,
            events,
            clock,
            told,
            monitors,
            promises.save()?,
        );
        postcard::to_extend(&all, out)
    }

    /// Takes up where a saved audit stopped. This one must be new, and made as that one was. The caller
    /// must also know that `saved` is undamaged, since ids in it are taken on trust.
    pub fn load(mut self, saved: &[u8]) -> postcard::Result<Audit> {
        let (loaded, names) = Names::gather(|| postcard::from_bytes(saved));
        let (core, _interned, monitors, promises): (_, Vec<Name>, Vec<Vec<u8>>, Vec<u8>);
        core = &mut self.core;
        (
            _interned,
            core.state,
            core.findings,
            core.coverage,
            core.assumptions,
            core.censuses,
            core.overbound,
            self.events,
            self.clock,
            self.told,
            monitors,
            promises,
        ) = loaded?;
        self.promises.load(&promises)?;
        core.state.restore(&core.file, names);
        if monitors.len() != self.monitors.len() {
            return Err(Error::custom("it had other monitors"));
        }
        for (monitor, saved) in self.monitors.iter_mut().zip(monitors) {
            monitor.load(&saved)?;
        }
        Ok(self)
    }
}
