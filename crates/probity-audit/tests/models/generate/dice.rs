//! Random choices.

use std::cell::RefCell;

use fastrand::Rng;

/// Takes `&self`, so that one choice can be an argument of another.
pub struct Dice(RefCell<Rng>);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(RefCell::new(Rng::with_seed(seed)))
    }

    /// Both ends are included. Draws 32 bits, so that a seed means the same on every platform.
    pub fn between(&self, low: usize, high: usize) -> usize {
        self.0.borrow_mut().u32(low as u32..=high as u32) as usize
    }

    pub fn chance(&self, percent: usize) -> bool {
        self.between(1, 100) <= percent
    }

    pub fn pick<T: Clone>(&self, items: &[T]) -> T {
        items[self.between(0, items.len() - 1)].clone()
    }

    pub fn maybe<T: Clone>(&self, percent: usize, items: &[T]) -> Option<T> {
        (!items.is_empty() && self.chance(percent)).then(|| self.pick(items))
    }

    /// At least one of the items, and none twice.
    pub fn several<T: Clone>(&self, items: &[T], at_most: usize) -> Vec<T> {
        let mut chosen = items.to_vec();
        self.shuffle(&mut chosen);
        chosen.truncate(self.between(1, at_most));
        chosen
    }

    pub fn shuffle<T>(&self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.between(0, last));
        }
    }
}
