//! Sends each event to the groups that need it, and notices if the log cannot be split.

use std::ops::ControlFlow;
use std::sync::Arc;

use probity_input::{Consumer, Merged, Position, Repeats, Threads};
use probity_model::intake::{Intake, SourceLogs};
use probity_model::name::LongDigest;
use probity_model::{Event, Field, Kind, Time};
use probity_seal::personal::PersonalValueDetector;

use super::lane::{Hand, Lane};
use super::owners::RefOwners;
use super::parts_of;
use crate::error::Result;
use crate::part::{Noticed, Part};
use crate::pipeline::Pipeline;
use crate::plan::Plan;
use crate::route::{Group, Router, is_for_every_group};

/// About how many events a group gets at once. Fewer would not pay for waking a thread.
const EVENTS_IN_A_HAND: usize = 1024;
/// How many events ahead an owner is asked for: enough for memory to answer.
const LOOK_AHEAD: usize = 16;

/// Why a dealer gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// Subjects in two groups use one ref.
    SharedRef,
    /// A subject has commas, and so may be a near miss for subjects in several groups.
    Commas,
    /// There is a `present` event, and the pipelines were told that there would be none.
    Inventory,
}

type Dealt<T> = std::result::Result<T, Obstacle>;

/// All that dealing needs to know of a usual event, which has a subject and one ref.
#[derive(Clone, Copy)]
struct Card {
    position: Position,
    address: LongDigest,
    group: u8,
    is_usual: bool,
}

pub(crate) struct Dealer {
    plan: Arc<Plan>,
    router: Router,
    lanes: Vec<Arc<Lane>>,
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

impl Dealer {
    /// There is a group for each of `threads`, or a few more.
    pub fn new(plan: &Arc<Plan>, threads: usize, sources: &[SourceLogs], has_inventory: bool) -> Dealer {
        // An event has only the low bits of its subject's hash at hand.
        let groups = threads.min(probity_input::MAX_THREADS).next_power_of_two() as u32;
        let router = Router { groups, as_of: plan.options.as_of };
        let lane = |index| {
            let mut pipeline = Pipeline::for_dealer(plan.clone(), Group { router, index });
            pipeline.count_sources(sources);
            if !has_inventory {
                pipeline.forget_the_past();
            }
            Lane::new(pipeline)
        };
        Dealer {
            plan: plan.clone(),
            router,
            lanes: (0..groups).map(lane).collect(),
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
        let Dealer { router, lanes, owners, repeats, personal_values, last, .. } = self;
        drop(owners);
        let mut pipelines = Vec::from_iter(lanes.iter().filter_map(|lane| lane.take_pipeline()));
        for record in &intake.notes.unreadable {
            pipelines[router.group_of_hash(record.fingerprint) as usize].note_unreadable(record);
        }
        for pipeline in &mut pipelines {
            pipeline.set_clock(last);
        }
        let mut parts = parts_of(pipelines, intake, threads.min(lanes.len()))?;
        let own = Noticed { repeats: repeats.count, reuses: repeats.reuses, personal_values, ..Noticed::default() };
        parts[0].summary.noticed.absorb(own);
        Ok(parts)
    }

    /// One for each event that is no repeat. It reads none of their text, which is in another core's cache.
    #[inline(never)]
    fn cards(&mut self, events: &Merged) -> Vec<Card> {
        let (mut cards, mask) = (Vec::with_capacity(self.events_at_once()), self.lanes.len() as u8 - 1);
        for stretch in events.stretches() {
            for (position, event) in stretch {
                if event.has(Field::Id) && self.repeats.is_repeat(&events.at(position)) {
                    continue;
                }
                let is_usual = event.has(Field::Subject)
                    & !event.subject_spellings().has_commas
                    & event.has(Field::Ref)
                    & !matches!(event.kind, Kind::Copy | Kind::Derive | Kind::Present);
                cards.push(Card {
                    position,
                    address: event.ref_digest(),
                    group: event.subject_spellings().hash & mask,
                    is_usual,
                });
            }
        }
        cards
    }

    /// By group, the positions of its events.
    #[inline(never)]
    fn deal(&mut self, events: &Merged) -> Dealt<Vec<Vec<Position>>> {
        let cards = self.cards(events);
        if self.plan.warns_of_personal_values && self.personal_values.is_at_the_start() {
            self.personal_values.see(&Vec::from_iter(cards.iter().map(|card| events.at(card.position))));
        }
        let time_of = |card: &Card| events.at(card.position).mark.time;
        let (judged, ignored) = cards.split_at(cards.partition_point(|card| !self.router.ignores(time_of(card))));
        self.last = judged.last().map_or(self.last, time_of);
        let mut hands = Vec::from_iter(self.lanes.iter().map(|_| Vec::with_capacity(2 * EVENTS_IN_A_HAND)));
        for (index, card) in judged.iter().enumerate() {
            if let Some(later) = judged.get(index + LOOK_AHEAD) {
                self.owners.prefetch(later.address);
            }
            if card.is_usual {
                self.claim(card.address, card.group)?;
                hands[usize::from(card.group)].push(card.position);
            } else {
                self.deal_unusual(card, &events.at(card.position), &mut hands)?;
            }
        }
        for card in ignored {
            hands[self.router.home_of(&events.at(card.position)) as usize].push(card.position);
        }
        self.claim_new_refs()?;
        Ok(hands)
    }

    #[inline(always)]
    fn deal_unusual(&mut self, card: &Card, event: &Event<'_>, hands: &mut [Vec<Position>]) -> Dealt<()> {
        let is_break_glass = event.kind == Kind::BreakGlass;
        if event.subject_spellings().has_commas
            || is_break_glass && event.all(Field::Subject).any(|name| name.contains(','))
        {
            return Err(Obstacle::Commas);
        }
        if is_break_glass || is_for_every_group(event) {
            for group in self.router.groups_of(event) {
                hands[group as usize].push(card.position);
            }
            return Ok(());
        }
        if event.kind == Kind::Present && !self.has_inventory {
            return Err(Obstacle::Inventory);
        }
        let mut group = card.group;
        if !event.has(Field::Subject) {
            self.claim_new_refs()?;
            group = self.owners.claim(card.address, self.router.group_of_hash(card.address.0 >> 32) as u8);
        } else if event.has(Field::Ref) {
            self.claim(card.address, group)?;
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
        hands[usize::from(group)].push(card.position);
        Ok(())
    }

    #[inline(always)]
    fn claim(&mut self, address: LongDigest, group: u8) -> Dealt<()> {
        if self.owners.claim(address, group) == group { Ok(()) } else { Err(Obstacle::SharedRef) }
    }

    fn claim_new_refs(&mut self) -> Dealt<()> {
        while let Some((address, group)) = self.new_refs.pop() {
            self.claim(address, group)?;
        }
        Ok(())
    }
}

impl Consumer for Dealer {
    fn events_at_once(&self) -> usize {
        EVENTS_IN_A_HAND * self.lanes.len()
    }

    fn take(&mut self, events: Merged, threads: &mut dyn Threads) -> ControlFlow<()> {
        let hands = match self.deal(&events) {
            Ok(hands) => hands,
            Err(obstacle) => {
                self.obstacle = Some(obstacle);
                return ControlFlow::Break(());
            }
        };
        let events = Arc::new(events);
        for (lane, positions) in self.lanes.iter().zip(hands).filter(|(_, positions)| !positions.is_empty()) {
            lane.push(Hand { events: events.clone(), positions }, threads);
        }
        while self.lanes.iter().any(|lane| lane.is_full()) {
            threads.help();
        }
        ControlFlow::Continue(())
    }
}
