//! Every way of matching actions to duties, by brute force.

use std::collections::{BTreeMap, BTreeSet};

use crate::case::name::Name;
use crate::naive::history::Step;

/// An event, and the one of its `to` that it acts for.
type Action = (Step, Option<Name>);

/// For each duty, by its index, the actions that could meet it.
pub struct Graph(pub BTreeMap<usize, BTreeSet<Action>>);

impl Graph {
    /// The duties that some maximum matching leaves unmet, grouped by the actions they compete for.
    pub fn unmet_groups(&self) -> Vec<Graph> {
        let unmet = BTreeSet::from_iter(self.components().iter().flat_map(Graph::sometimes_unmet));
        self.only(|duty| unmet.contains(&duty)).components()
    }

    pub fn only(&self, is_kept: impl Fn(usize) -> bool) -> Graph {
        Graph(self.0.iter().filter(|&(&duty, _)| is_kept(duty)).map(|(&duty, steps)| (duty, steps.clone())).collect())
    }

    /// Takes out the duties of `group`, and its actions.
    pub fn remove(&mut self, group: &Graph) {
        let taken = group.actions();
        self.0.retain(|duty, _| !group.0.contains_key(duty));
        for actions in self.0.values_mut() {
            actions.retain(|action| !taken.contains(action));
        }
    }

    fn actions(&self) -> BTreeSet<Action> {
        self.0.values().flatten().copied().collect()
    }

    fn components(&self) -> Vec<Graph> {
        let mut components: Vec<Graph> = Vec::new();
        for (&duty, actions) in &self.0 {
            let touched = components.extract_if(.., |other| !other.actions().is_disjoint(actions));
            let joined = touched.flat_map(|other| other.0).chain([(duty, actions.clone())]).collect();
            components.push(Graph(joined));
        }
        components
    }

    /// A matching is known only by the duties that it meets, one bit each, so equal ones merge.
    fn sometimes_unmet(&self) -> Vec<usize> {
        assert!(self.0.len() <= 128, "too many duties to enumerate");
        let duties =
            || self.0.iter().enumerate().map(|(position, (&duty, actions))| (1_u128 << position, duty, actions));
        let mut matchings = vec![0];
        for action in self.actions() {
            // The action meets nothing, or any one duty that is still free.
            let before = matchings.clone();
            for (bit, ..) in duties().filter(|(.., actions)| actions.contains(&action)) {
                matchings.extend(before.iter().filter(|&met| met & bit == 0).map(|met| met | bit));
            }
            matchings.sort();
            matchings.dedup();
        }
        let most = matchings.iter().map(|met: &u128| met.count_ones()).max().unwrap();
        matchings.retain(|met| met.count_ones() == most);
        duties().filter(|(bit, ..)| matchings.iter().any(|met| met & bit == 0)).map(|(_, duty, _)| duty).collect()
    }
}
