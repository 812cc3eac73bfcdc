//! Which duties are met however actions are matched to them, and which compete.
//!
//! This is Hopcroft and Karp's maximum matching, then the Dulmage–Mendelsohn decomposition: a duty
//! is left out of some maximum matching exactly when an alternating path leads to it from an
//! unmatched duty. Edges are never listed, since 100,000 duties and notices could have 10^10.

use smallvec::SmallVec;

use super::pool::{Pool, Span};

pub type Spans = SmallVec<[Span; 2]>;

/// A maximum matching of duties to actions, both named by their index.
pub struct Matching<'a> {
    duties: &'a [Spans],
    actions: &'a [Spans],
    pub action_of: Vec<Option<usize>>,
    duty_of: Vec<Option<usize>>,
}

/// Duties that compete for the same actions, of which there are too few.
pub struct Group {
    pub duties: Vec<usize>,
    pub actions: Vec<usize>,
}

impl<'a> Matching<'a> {
    pub fn new(duties: &'a [Spans], actions: &'a [Spans]) -> Matching<'a> {
        let mut matching =
            Matching { duties, actions, action_of: vec![None; duties.len()], duty_of: vec![None; actions.len()] };
        // Earliest deadline first is already the best there is when all the actions are alike.
        let mut by_deadline: Vec<_> = (0..duties.len()).collect();
        by_deadline.sort_by_key(|&duty| duties[duty].first().map(|span| span.end));
        let (mut pool, mut seen) = (matching.pool(0..actions.len()), vec![false; actions.len()]);
        for duty in by_deadline {
            if let Some(action) = pool.take(duties[duty].iter().copied(), &mut seen) {
                matching.join(duty, action);
            }
        }
        while matching.augment() {}
        matching
    }

    pub fn is_complete(&self) -> bool {
        self.unmatched().next().is_none()
    }

    fn unmatched(&self) -> impl Iterator<Item = usize> {
        (0..self.duties.len()).filter(|&duty| self.action_of[duty].is_none())
    }

    fn join(&mut self, duty: usize, action: usize) {
        (self.action_of[duty], self.duty_of[action]) = (Some(action), Some(duty));
    }

    fn pool(&self, actions: impl Iterator<Item = usize>) -> Pool {
        Pool::new(actions.flat_map(|action| self.actions[action].iter().map(move |&span| (span, action))))
    }

    /// The actions on alternating paths from unmatched duties, by their distance.
    fn layers(&self) -> Vec<Vec<usize>> {
        if self.is_complete() {
            return Vec::new();
        }
        let (mut pool, mut seen) = (self.pool(0..self.actions.len()), vec![false; self.actions.len()]);
        let (mut layers, mut frontier) = (Vec::new(), self.unmatched().collect::<Vec<_>>());
        while !frontier.is_empty() {
            let mut layer = Vec::new();
            for duty in frontier {
                layer.extend(std::iter::from_fn(|| pool.take(self.duties[duty].iter().copied(), &mut seen)));
            }
            frontier = layer.iter().filter_map(|&action| self.duty_of[action]).collect();
            layers.push(layer);
        }
        layers
    }

    /// Flips as many disjoint alternating paths as one pass finds. False if there was none.
    fn augment(&mut self) -> bool {
        let layers = self.layers();
        if layers.iter().flatten().all(|&action| self.duty_of[action].is_some()) {
            return false;
        }
        let mut pools: Vec<_> = layers.into_iter().map(|layer| self.pool(layer.into_iter())).collect();
        let mut seen = vec![false; self.actions.len()];
        for root in self.unmatched().collect::<Vec<_>>() {
            let mut path = vec![root];
            while let Some(&duty) = path.last() {
                let next = pools
                    .get_mut(path.len() - 1)
                    .and_then(|pool| pool.take(self.duties[duty].iter().copied(), &mut seen));
                match next.map(|action| (action, self.duty_of[action])) {
                    None => {
                        path.pop();
                    }
                    Some((_, Some(holder))) => path.push(holder),
                    Some((free, None)) => {
                        // Each duty on the path takes the action that the next one gives up.
                        let mut offered = Some(free);
                        while let Some((duty, action)) = path.pop().zip(offered) {
                            offered = self.action_of[duty];
                            self.join(duty, action);
                        }
                    }
                }
            }
        }
        true
    }

    /// The duties that some maximum matching leaves out, joined by the actions that they share.
    pub fn groups(&self) -> Vec<Group> {
        let contested: Vec<_> = self.layers().concat();
        let at_risk: Vec<_> =
            self.unmatched().chain(contested.iter().filter_map(|&action| self.duty_of[action])).collect();
        let mut action_pool = self.pool(contested.into_iter());
        let mirrored = |spans: &'a Spans| spans.iter().map(|span| span.mirrored());
        let mut duty_pool =
            Pool::new(at_risk.iter().flat_map(|&duty| mirrored(&self.duties[duty]).map(move |span| (span, duty))));
        let (mut seen_duties, mut seen_actions) = (vec![false; self.duties.len()], vec![false; self.actions.len()]);
        let mut groups = Vec::new();
        for root in at_risk {
            if std::mem::replace(&mut seen_duties[root], true) {
                continue;
            }
            let (mut group, mut explored) = (Group { duties: vec![root], actions: Vec::new() }, 0);
            while let Some(&duty) = group.duties.get(explored) {
                while let Some(action) = action_pool.take(self.duties[duty].iter().copied(), &mut seen_actions) {
                    group.actions.push(action);
                    group.duties.extend(std::iter::from_fn(|| {
                        duty_pool.take(mirrored(&self.actions[action]), &mut seen_duties)
                    }));
                }
                explored += 1;
            }
            group.duties.sort_unstable();
            group.actions.sort_unstable();
            groups.push(group);
        }
        groups
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn joined(duty: &Spans, action: &Spans) -> bool {
        duty.iter().any(|d| action.iter().any(|a| a.lane == d.lane && a.start >= d.start && a.end <= d.end))
    }

    /// The size of a maximum matching of the duties from `duty` on, less `skipped`, by trying them all.
    fn best(duties: &[Spans], actions: &[Spans], duty: usize, skipped: Option<usize>, used: u32) -> usize {
        let Some(spans) = duties.get(duty) else { return 0 };
        let options =
            (0..actions.len()).filter(|&a| skipped != Some(duty) && used >> a & 1 == 0 && joined(spans, &actions[a]));
        let with = options.map(|a| 1 + best(duties, actions, duty + 1, skipped, used | 1 << a));
        with.fold(best(duties, actions, duty + 1, skipped, used), usize::max)
    }

    #[test]
    fn the_groups_are_the_duties_that_some_maximum_matching_leaves_out() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1500 {
            let mut side = |length: i128| -> Vec<Spans> {
                let span = |rng: &mut fastrand::Rng| {
                    let start = rng.i64(0..6);
                    Span { lane: rng.u32(0..2), start, end: i128::from(start) + rng.i128(0..=length) }
                };
                (0..rng.usize(0..7)).map(|_| (0..rng.usize(1..3)).map(|_| span(&mut rng)).collect()).collect()
            };
            let (duties, actions) = (side(6), side(1));
            let (matching, size) = (Matching::new(&duties, &actions), best(&duties, &actions, 0, None, 0));
            assert_eq!(matching.action_of.iter().flatten().count(), size);
            let groups = matching.groups();
            let group_of = |duty: usize| groups.iter().position(|group| group.duties.contains(&duty));
            for (duty, spans) in duties.iter().enumerate() {
                assert_eq!(group_of(duty).is_some(), best(&duties, &actions, 0, Some(duty), 0) == size);
                let Some(group) = group_of(duty) else { continue };
                assert!((0..actions.len()).all(|a| !joined(spans, &actions[a]) || groups[group].actions.contains(&a)));
            }
        }
    }
}
