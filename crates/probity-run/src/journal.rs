//! Keeps an audit's record of deletions, so that its memory follows the data still held.
//!
//! The journal moves to an unnamed temporary file as it grows, and is read only if some event used
//! data that was not held. It has hashes, and no identifier.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use probity_audit::Deletion;
use probity_input::InputError;

/// How much of the journal is kept in memory.
const RECENT_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct DeletionJournal {
    file: Option<File>,
    filed_bytes: u64,
    /// After a failure to write, the rest of the journal stays in memory.
    lacks_room: bool,
    recent: Vec<u8>,
}

impl DeletionJournal {
    pub fn append(&mut self, deletions: impl Iterator<Item = Deletion>) {
        for deletion in deletions {
            if self.recent.len() + Deletion::BYTES > RECENT_BYTES && !self.lacks_room {
                self.lacks_room = self.file_away().is_err();
            }
            self.recent.extend_from_slice(&deletion.to_bytes());
        }
    }

    #[cold]
    fn file_away(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let file = self.file.insert(file);
        file.seek(SeekFrom::Start(self.filed_bytes))?;
        file.write_all(&self.recent)?;
        self.filed_bytes += self.recent.len() as u64;
        self.recent.clear();
        Ok(())
    }

    /// Lets `consume` read the deletions, in order.
    pub fn read(&mut self, consume: impl FnOnce(&mut dyn Iterator<Item = Deletion>)) -> Result<(), InputError> {
        self.try_read(consume).map_err(|error| {
            let folder = std::env::temp_dir().display().to_string();
            InputError::whole(&folder, format!("a temporary file here could not be read back: {error}"))
        })
    }

    fn try_read(&mut self, consume: impl FnOnce(&mut dyn Iterator<Item = Deletion>)) -> io::Result<()> {
        let count = (self.filed_bytes + self.recent.len() as u64) / Deletion::BYTES as u64;
        let filed: Box<dyn Read> = match &mut self.file {
            Some(file) => {
                file.rewind()?;
                Box::new(file.take(self.filed_bytes))
            }
            None => Box::new(io::empty()),
        };
        let (mut journal, mut status) = (BufReader::with_capacity(64 << 10, filed.chain(&self.recent[..])), Ok(()));
        let next = |_| {
            let mut bytes = [0; Deletion::BYTES];
            if let Err(error) = journal.read_exact(&mut bytes) {
                status = Err(error);
                return None;
            }
            Some(Deletion::from_bytes(&bytes))
        };
        consume(&mut (0..count).map_while(next));
        status
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COUNT: u32 = 60_000;

    fn numbered(number: u32) -> [u8; Deletion::BYTES] {
        std::array::from_fn(|index| if index < 4 { number.to_le_bytes()[index] } else { 0 })
    }

    #[test]
    fn every_deletion_is_read_back_in_order_even_after_a_partial_read_or_with_no_room_on_disk() {
        for lacks_room in [false, true] {
            let mut journal = DeletionJournal { lacks_room, ..DeletionJournal::default() };
            for half in [0..COUNT, COUNT..2 * COUNT] {
                journal.append(half.map(|number| Deletion::from_bytes(&numbered(number))));
                journal.read(|all| assert_eq!(all.take(3).count(), 3)).unwrap();
            }
            assert_eq!(journal.recent.len() <= RECENT_BYTES, !lacks_room);
            let mut read = Vec::new();
            journal.read(|all| read.extend(all.map(Deletion::to_bytes))).unwrap();
            assert!(read.into_iter().eq((0..2 * COUNT).map(numbered)));
        }
    }

    #[test]
    fn a_file_that_has_lost_its_end_is_an_error() {
        let mut journal = DeletionJournal::default();
        journal.append((0..COUNT).map(|number| Deletion::from_bytes(&numbered(number))));
        journal.file.as_ref().unwrap().set_len(100).unwrap();
        let error = journal.read(|all| assert!(all.count() < COUNT as usize)).unwrap_err();
        assert!(error.cause.contains("could not be read back"));
    }
}
