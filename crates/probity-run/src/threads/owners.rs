//! Which group each ref belongs to: the first that used it.
//!
//! It is asked about nearly every event, and has every ref of the log. So an entry is one word, with most of
//! a digest and the group. Two refs that agree in those 56 bits count as one, which can only stop a split.

use probity_model::name::LongDigest;

const FREE: u64 = 0;

pub(super) struct RefOwners {
    /// A power of two of them, at most three quarters in use.
    slots: Vec<u64>,
    used: usize,
}

impl Default for RefOwners {
    fn default() -> RefOwners {
        RefOwners { slots: vec![FREE; 1024], used: 0 }
    }
}

/// Its low byte is clear, and it is never that of a free slot.
#[inline]
fn key_of(digest: LongDigest) -> u64 {
    digest.0 & !0xff | 0x100
}

impl RefOwners {
    /// By the top bits, so that growing the table reads and writes it in order.
    #[inline]
    fn home(&self, key: u64) -> usize {
        (key >> (u64::BITS - self.slots.len().trailing_zeros())) as usize
    }

    /// The place of the key's entry, or else of a free slot.
    #[inline]
    fn place(&self, key: u64) -> usize {
        let mut place = self.home(key);
        while self.slots[place] != FREE && self.slots[place] & !0xff != key {
            place = (place + 1) & (self.slots.len() - 1);
        }
        place
    }

    #[inline]
    pub fn prefetch(&self, digest: LongDigest) {
        probity_audit::prefetch(&self.slots[self.home(digest.0)], 1);
    }

    pub fn owner(&self, digest: LongDigest) -> Option<u8> {
        Some(self.slots[self.place(key_of(digest))]).filter(|&entry| entry != FREE).map(|entry| entry as u8)
    }

    /// Gives the ref to `group` if it has no owner, and returns its owner.
    #[inline]
    pub fn claim(&mut self, digest: LongDigest, group: u8) -> u8 {
        let place = self.place(key_of(digest));
        if self.slots[place] != FREE {
            return self.slots[place] as u8;
        }
        self.slots[place] = key_of(digest) | u64::from(group);
        self.used += 1;
        if 4 * self.used > 3 * self.slots.len() {
            self.grow();
        }
        group
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![FREE; 2 * self.slots.len()];
        for entry in std::mem::replace(&mut self.slots, larger).into_iter().filter(|&entry| entry != FREE) {
            let place = self.place(entry & !0xff);
            self.slots[place] = entry;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ref_stays_with_the_first_group_that_claims_it_as_the_table_grows() {
        let (mut owners, digest) = (RefOwners::default(), |number: u32| LongDigest::of(format!("ref/{number}")));
        for number in 0..10_000 {
            assert_eq!(owners.owner(digest(number)), None);
            assert_eq!(owners.claim(digest(number), number as u8), number as u8);
        }
        for number in 0..10_000 {
            assert_eq!(owners.claim(digest(number), 7), number as u8);
        }
        assert_eq!([owners.claim(LongDigest(0), 0), owners.claim(LongDigest(0), 1)], [0, 0]);
    }
}
