//! Sends each event to the groups that need it, and notices if the log cannot be split.

use std::ops::ControlFlow;
use std::sync::Arc;

use probity_audit::PromiseRouter;
use probity_input::{Consumer, Merged, Position, Repeats, Threads};
use probity_model::intake::{Intake, SourceLogs};
use probity_model::name::LongDigest;
use probity_model::{Event, Field, Kind, Time};
use probity_seal::personal::PersonalValueDetector;

use super::group_queue::{GroupEvents, GroupQueue};
use super::owners::RefOwners;
use super::parts_of;
use crate::error::Result;
use crate::part::{Noticed, Part};
use crate::pipeline::Pipeline;
use crate::plan::Plan;
use crate::route::{Group, Router, is_for_every_group, names_several};

/// About how many events a group gets at once. Fewer would not pay for waking a thread.
const EVENTS_PER_TURN: usize = 1024;
/// How many events ahead an owner is asked for: enough for memory to answer.
const LOOK_AHEAD: usize = 16;

/// Why a dispatcher gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// Subjects in two groups use one ref.
    SharedRef,
    /// A subject has commas, and so may be a near miss for subjects in several groups.
    Commas,
    /// A promise that is judged apart from the data needs to know what a ref holds.
    Promise,
    /// There is a `present` event, and the pipelines were told that there would be none.
    Inventory,
}

type Dispatched<T> = std::result::Result<T, Obstacle>;

/// All that dispatching needs to know of a usual event, which has a subject and one ref.
#[derive(Clone, Copy)]
struct Destination {
    position: Position,
    address: LongDigest,
    group: u8,
    is_usual: bool,
}

pub(crate) struct Dispatcher {
    plan: Arc<Plan>,
    router: Router,
    /// Those of subjects, and then those of promises.
    groups: Vec<Arc<GroupQueue>>,
    /// None if the policy has no promise.
    promises: Option<PromiseRouter>,
    owners: RefOwners,
    /// The `to_ref` of recent copies. Each claim waits until memory has answered, or the owner matters.
    new_refs: Vec<(LongDigest, u8)>,
    has_inventory: bool,
    /// These two depend on the events of every group.
    repeats: Repeats,
    personal_values: PersonalValueDetector,
    /// The time of the last event that is to be judged.
    last: Time,
    pub obstacle: Option<Obstacle>,
}

impl Dispatcher {
    /// There is a group for each of `threads`, or a few more.
    pub fn new(plan: &Arc<Plan>, threads: usize, sources: &[SourceLogs], has_inventory: bool) -> Dispatcher {
        // An event has only the low bits of its subject's hash at hand.
        let count = threads.min(probity_input::MAX_THREADS).next_power_of_two() as u32;
        let (file, as_of) = (&plan.policy.parsed, plan.options.as_of);
        let promise_groups = PromiseRouter::promises_apart(file).min(count);
        let router = Router { groups: count, promise_groups, splits_keys: false, start: None, as_of };
        let group = |index| {
            let mut pipeline = Pipeline::for_dispatcher(plan.clone(), Group { router, index });
            pipeline.count_sources(sources);
            if !has_inventory {
                pipeline.forget_the_past();
            }
            GroupQueue::new(pipeline)
        };
        Dispatcher {
            plan: plan.clone(),
            router,
            groups: (0..count + promise_groups).map(group).collect(),
            promises: (!file.promises.is_empty()).then(|| router.promise_router(file)),
            owners: RefOwners::default(),
            new_refs: Vec::new(),
            has_inventory: has_inventory || plan.options.preexisting,
            repeats: Repeats::default(),
            personal_values: PersonalValueDetector::default(),
            last: Time::MIN,
            obstacle: None,
        }
    }

    /// Call it once the pass has ended.
    pub fn into_parts(self, intake: &Intake, threads: usize) -> Result<Vec<Part>> {
        let Dispatcher { router, groups, owners, repeats, personal_values, last, .. } = self;
        drop(owners);
        let mut pipelines = Vec::from_iter(groups.iter().filter_map(|group| group.take_pipeline()));
        for record in &intake.notes.unreadable {
            pipelines[router.group_of_hash(record.fingerprint) as usize].note_unreadable(record);
        }
        for pipeline in &mut pipelines {
            pipeline.set_clock(last);
        }
        let mut parts = parts_of(pipelines, intake, threads.min(groups.len()))?;
        let own = Noticed { repeats: repeats.count, reuses: repeats.reuses, personal_values, ..Noticed::default() };
        parts[0].summary.noticed.absorb(own);
        Ok(parts)
    }

    /// One for each event that is no repeat. It reads none of their text, which is in another core's cache.
    #[inline(never)]
    fn destinations(&mut self, events: &Merged) -> Vec<Destination> {
        let (mut destinations, mask) = (Vec::with_capacity(self.events_at_once()), (self.router.groups - 1) as u8);
        for stretch in events.stretches() {
            for (position, event) in stretch {
                if event.has(Field::Id) && self.repeats.is_repeat(&events.at(position)) {
                    continue;
                }
                let is_usual = event.has(Field::Subject)
                    & !event.subject_spellings().has_commas
                    & event.has(Field::Ref)
                    & !matches!(event.kind, Kind::Copy | Kind::Derive | Kind::Present | Kind::Custom(_));
                destinations.push(Destination {
                    position,
                    address: event.ref_digest(),
                    group: event.subject_spellings().hash & mask,
                    is_usual,
                });
            }
        }
        destinations
    }

    /// By group, the positions of its events.
    #[inline(never)]
    fn dispatch(&mut self, events: &Merged) -> Dispatched<Vec<Vec<Position>>> {
        let destinations = self.destinations(events);
        if self.plan.warns_of_personal_values && self.personal_values.is_at_the_start() {
            self.personal_values
                .see(&Vec::from_iter(destinations.iter().map(|destination| events.at(destination.position))));
        }
        let time_of = |destination: &Destination| events.at(destination.position).mark.time;
        let (judged, ignored) = destinations
            .split_at(destinations.partition_point(|destination| !self.router.ignores(time_of(destination))));
        if let Some(first) = judged.first().filter(|_| self.last == Time::MIN) {
            for group in &self.groups {
                group.set_start(time_of(first));
            }
        }
        self.last = judged.last().map_or(self.last, time_of);
        let mut by_group = Vec::from_iter(self.groups.iter().map(|_| Vec::with_capacity(2 * EVENTS_PER_TURN)));
        for (index, destination) in judged.iter().enumerate() {
            if let Some(later) = judged.get(index + LOOK_AHEAD) {
                self.owners.prefetch(later.address);
            }
            if destination.is_usual {
                self.claim(destination.address, destination.group)?;
                by_group[usize::from(destination.group)].push(destination.position);
            } else {
                self.dispatch_unusual(destination, &events.at(destination.position), &mut by_group)?;
            }
        }
        for destination in ignored {
            by_group[self.router.home_of(&events.at(destination.position)) as usize].push(destination.position);
        }
        self.claim_new_refs()?;
        self.dispatch_to_promises(events, judged, &mut by_group[self.router.groups as usize..])?;
        Ok(by_group)
    }

    fn dispatch_to_promises(
        &self,
        events: &Merged,
        judged: &[Destination],
        by_group: &mut [Vec<Position>],
    ) -> Dispatched<()> {
        let Some(promises) = &self.promises else { return Ok(()) };
        for &Destination { position, .. } in judged {
            let event = events.at(position);
            if promises.obstacle(&event).is_some() {
                return Err(Obstacle::Promise);
            }
            for group in promises.groups_of(&event) {
                by_group[group as usize].push(position);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn dispatch_unusual(
        &mut self,
        destination: &Destination,
        event: &Event<'_>,
        by_group: &mut [Vec<Position>],
    ) -> Dispatched<()> {
        let names_several = names_several(event);
        if event.subject_spellings().has_commas
            || names_several && event.all(Field::Subject).any(|name| name.contains(','))
        {
            return Err(Obstacle::Commas);
        }
        if names_several || is_for_every_group(event) {
            for group in self.router.groups_of(event) {
                by_group[group as usize].push(destination.position);
            }
            return Ok(());
        }
        if event.kind == Kind::Present && !self.has_inventory {
            return Err(Obstacle::Inventory);
        }
        let mut group = destination.group;
        if !event.has(Field::Subject) && !event.has(Field::Ref) {
            // It is about no one. Events that are alike have one time, and must meet to be given different ids.
            group = self.router.group_of_hash((event.mark.time.nanos() >> 30) as u64) as u8;
        } else if !event.has(Field::Subject) {
            self.claim_new_refs()?;
            group =
                self.owners.claim(destination.address, self.router.group_of_hash(destination.address.0 >> 32) as u8);
        } else if event.has(Field::Ref) {
            self.claim(destination.address, group)?;
        }
        if event.has(Field::From) {
            self.claim_new_refs()?;
            // A name in `from` may be a type, which every group has.
            let is_of_another_group =
                |name| self.owners.owner(LongDigest::of(name)).is_some_and(|owner| owner != group);
            if event.all(Field::From).any(is_of_another_group) {
                return Err(Obstacle::SharedRef);
            }
        }
        if let Some(address) = event.bytes(Field::ToRef).map(LongDigest::of) {
            self.owners.prefetch(address);
            self.new_refs.push((address, group));
        }
        by_group[usize::from(group)].push(destination.position);
        Ok(())
    }

    #[inline(always)]
    fn claim(&mut self, address: LongDigest, group: u8) -> Dispatched<()> {
        if self.owners.claim(address, group) == group { Ok(()) } else { Err(Obstacle::SharedRef) }
    }

    fn claim_new_refs(&mut self) -> Dispatched<()> {
        while let Some((address, group)) = self.new_refs.pop() {
            self.claim(address, group)?;
        }
        Ok(())
    }
}

impl Consumer for Dispatcher {
    fn events_at_once(&self) -> usize {
        EVENTS_PER_TURN * self.router.groups as usize
    }

    fn take(&mut self, events: Merged, threads: &mut dyn Threads) -> ControlFlow<()> {
        let by_group = match self.dispatch(&events) {
            Ok(by_group) => by_group,
            Err(obstacle) => {
                self.obstacle = Some(obstacle);
                return ControlFlow::Break(());
            }
        };
        let events = Arc::new(events);
        for (group, positions) in self.groups.iter().zip(by_group).filter(|(_, positions)| !positions.is_empty()) {
            group.push(GroupEvents { events: events.clone(), positions }, threads);
        }
        while self.groups.iter().any(|group| group.is_full()) {
            threads.help();
        }
        ControlFlow::Continue(())
    }
}
