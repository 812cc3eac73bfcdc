//! Which events about no one bear on a person's events, through one promise.

use foldhash::HashSet;
use probity_model::policy::Promise;
use probity_model::policy::promise::Role;
use probity_model::{Batch, CustomName, Event, Kind, PolicyFile};

pub(super) struct Ties {
    /// Those of its matches other than `when`. There are none if the person has no trigger.
    kinds: Vec<Kind>,
    /// Each `per` field, with its values on the person's triggers.
    key: Vec<(CustomName, HashSet<String>)>,
}

impl Ties {
    pub fn new(promise: &Promise, own_events: &Batch, file: &PolicyFile) -> Ties {
        let trigger_kinds = promise.when.kinds();
        let triggers = || own_events.iter().filter(|event| trigger_kinds.contains(&event.kind));
        let values_of = |name: CustomName| {
            let fields = triggers().filter_map(|event| Some((event, file.events.field(event.kind, name.as_str())?)));
            fields.flat_map(|(event, field)| event.all(field)).map(str::to_owned).collect()
        };
        let others =
            promise.matches().into_iter().filter(|(role, _)| *role != Role::When && triggers().next().is_some());
        Ties {
            kinds: others.flat_map(|(_, stated)| stated.kinds()).collect(),
            key: promise.per.iter().map(|&name| (name, values_of(name))).collect(),
        }
    }

    pub fn reach(&self, event: &Event<'_>, file: &PolicyFile) -> bool {
        let agrees = |(name, values): &(CustomName, HashSet<String>)| {
            let field = file.events.field(event.kind, name.as_str());
            field.is_none_or(|field| event.all(field).any(|value| values.contains(value)))
        };
        self.kinds.contains(&event.kind) && self.key.iter().all(agrees)
    }
}
