//! Finds a neighbour in a graph whose edges are too many to list.

/// A stretch of one lane. A duty and an action are joined if one of the action's spans lies
/// within one of the duty's.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub lane: u32,
    pub start: i64,
    pub end: i128,
}

impl Span {
    /// Reverses "lies within", so that a pool of duties can be searched by an action.
    pub fn mirrored(self) -> Span {
        Span { lane: self.lane, start: -self.start, end: -self.end }
    }
}

/// Spans, each with an owner, from which those within a given span are taken in logarithmic time.
pub struct Pool {
    /// Sorted by lane and start.
    items: Vec<(Span, usize)>,
    /// A binary tree in an array, whose leaves are the items. Each node has the least end below it.
    least_end: Vec<i128>,
}

const TAKEN: i128 = i128::MAX;

impl Pool {
    pub fn new(items: impl Iterator<Item = (Span, usize)>) -> Pool {
        let mut items: Vec<_> = items.collect();
        items.sort_by_key(|(span, _)| (span.lane, span.start));
        let leaves = items.len().next_power_of_two();
        let mut least_end = vec![TAKEN; 2 * leaves];
        for (index, (span, _)) in items.iter().enumerate() {
            least_end[leaves + index] = span.end;
        }
        for node in (1..leaves).rev() {
            least_end[node] = least_end[2 * node].min(least_end[2 * node + 1]);
        }
        Pool { items, least_end }
    }

    /// Returns the first owner not yet `seen` that has a span within one of `outer`, and marks it seen.
    pub fn take(&mut self, outer: impl IntoIterator<Item = Span>, seen: &mut [bool]) -> Option<usize> {
        outer.into_iter().find_map(|outer| {
            std::iter::from_fn(|| self.take_span(outer)).find(|&owner| !std::mem::replace(&mut seen[owner], true))
        })
    }

    fn take_span(&mut self, outer: Span) -> Option<usize> {
        let leaves = self.least_end.len() / 2;
        let first = self.items.partition_point(|(span, _)| (span.lane, span.start) < (outer.lane, outer.start));
        self.items.get(first)?;
        // Climb to the first subtree at or after `first` with a low enough end, then descend it.
        let mut node = leaves + first;
        while self.least_end[node] > outer.end {
            node += 1;
            if node.is_power_of_two() {
                return None;
            }
            node >>= node.trailing_zeros();
        }
        while node < leaves {
            node = 2 * node + usize::from(self.least_end[2 * node] > outer.end);
        }
        let (_, owner) = self.items.get(node - leaves).copied().filter(|(span, _)| span.lane == outer.lane)?;
        self.least_end[node] = TAKEN;
        while node > 1 {
            node /= 2;
            let least = self.least_end[2 * node].min(self.least_end[2 * node + 1]);
            if std::mem::replace(&mut self.least_end[node], least) == least {
                break;
            }
        }
        Some(owner)
    }
}
