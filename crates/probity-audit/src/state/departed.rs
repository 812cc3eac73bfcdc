//! What has been deleted, so that a use after deletion can cite the deletion.
//!
//! Memory must follow the data still held. So deletions go to a journal, which moves to an unnamed
//! temporary file as it grows, and is read once at the end if any event asked about them.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};

use hashbrown::HashMap;
use probity_model::{Event, Field, Mark};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128, xxh3_128_with_seed};

/// How much of the journal is kept in memory.
const RECENT_BYTES: usize = 1 << 20;

/// Names a ref or a datum. It is a hash, so that no identifier is written to the disk.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key([u8; 16]);

impl Key {
    /// Of the event's target.
    pub fn of(event: &Event<'_>) -> Key {
        match event.get(Field::Ref) {
            Some(address) => Key::of_ref(address),
            None => Key::of_datum(event.required(Field::Subject), event.required(Field::Type)),
        }
    }

    pub fn of_ref(address: &str) -> Key {
        Key(xxh3_128(address.as_bytes()).to_le_bytes())
    }

    pub fn of_datum(subject: &str, data_type: &str) -> Key {
        Key(xxh3_128_with_seed(subject.as_bytes(), xxh3_64(data_type.as_bytes())).to_le_bytes())
    }
}

/// Asks whether `key` was deleted before an event, for the finding at this index.
pub struct Question {
    pub key: Key,
    pub asked: Mark,
    pub finding: usize,
}

#[derive(Default)]
pub struct Departed {
    /// Takes the journal's place where a verdict hangs on the answer, which then cannot wait.
    index: Option<HashMap<Key, Mark>>,
    file: Option<File>,
    filed_bytes: u64,
    /// After a failure to write, the rest of the journal stays in memory.
    lacks_room: bool,
    recent: Vec<u8>,
    questions: Vec<Question>,
    answered: Vec<(usize, Mark)>,
}

impl Departed {
    pub fn new(answers_at_once: bool) -> Departed {
        Departed { index: answers_at_once.then(HashMap::new), ..Departed::default() }
    }

    pub fn record(&mut self, key: Key, mark: Mark) {
        if let Some(index) = &mut self.index {
            index.insert(key, mark);
            return;
        }
        self.recent.extend_from_slice(&key.0);
        self.recent.extend_from_slice(&mark.to_bytes());
        if self.recent.len() + size_of::<(Key, Mark)>() > RECENT_BYTES && !self.lacks_room {
            self.lacks_room = self.file_away().is_err();
        }
    }

    #[cold]
    fn file_away(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        self.file.insert(file).write_all(&self.recent)?;
        self.filed_bytes += self.recent.len() as u64;
        self.recent.clear();
        Ok(())
    }

    /// The latest deletion of `key`. Only an index can say before the end.
    pub fn known(&self, key: Key) -> Option<Mark> {
        self.index.as_ref()?.get(&key).copied()
    }

    /// Questions come in the order of their events.
    pub fn ask(&mut self, question: Question) {
        match self.index {
            Some(_) => self.answered.extend(self.known(question.key).map(|deleted| (question.finding, deleted))),
            None => self.questions.push(question),
        }
    }

    /// Each finding that asked about something deleted, with the latest deletion before it asked.
    pub fn answers(&mut self) -> io::Result<Vec<(usize, Mark)>> {
        let mut latest: HashMap<_, _> = self.questions.iter().map(|question| (question.key, None)).collect();
        let filed: Box<dyn Read> = match &mut self.file {
            Some(file) => Box::new(file.rewind().map(|()| file.take(self.filed_bytes))?),
            None => Box::new(io::empty()),
        };
        let mut journal = BufReader::with_capacity(64 << 10, filed.chain(&self.recent[..]));
        let (mut key, mut mark) = ([0; 16], [0; Mark::BYTES]);
        let mut unread = (self.filed_bytes + self.recent.len() as u64) / (key.len() + mark.len()) as u64;
        let (mut questions, mut answers) = (self.questions.iter().peekable(), std::mem::take(&mut self.answered));
        while questions.peek().is_some() {
            let next = match unread.checked_sub(1) {
                Some(left) => {
                    unread = left;
                    journal.read_exact(&mut key).and_then(|()| journal.read_exact(&mut mark))?;
                    Some(Mark::from_bytes(&mark))
                }
                None => None,
            };
            while let Some(question) = questions.next_if(|it| next.is_none_or(|deleted| it.asked <= deleted)) {
                answers.extend(latest[&question.key].map(|deleted| (question.finding, deleted)));
            }
            latest.get_mut(&Key(key)).into_iter().for_each(|latest| *latest = next);
        }
        Ok(answers)
    }
}

#[cfg(test)]
mod tests {
    use probity_model::Time;

    use super::*;

    const DELETIONS: u64 = 60_000;

    fn at(line: u64) -> Mark {
        Mark { line, ..Mark::first_at(Time::MIN) }
    }

    /// Ref `n` is deleted at line `n`, and ref 7 again at the end. Returns the line that each question is told.
    fn answered(mut departed: Departed, questions: &[(u64, u64)]) -> Vec<(usize, u64)> {
        let key = |n: u64| Key::of_ref(&n.to_string());
        (0..DELETIONS).for_each(|n| departed.record(key(n), at(n)));
        departed.record(key(7), at(DELETIONS));
        for (finding, &(n, line)) in questions.iter().enumerate() {
            departed.ask(Question { key: key(n), asked: at(line), finding });
        }
        assert_eq!(departed.recent.len() <= RECENT_BYTES, !departed.lacks_room);
        departed.answers().unwrap().into_iter().map(|(finding, mark)| (finding, mark.line)).collect()
    }

    #[test]
    fn the_latest_earlier_deletion_is_found_however_long_ago_and_with_no_room_on_disk() {
        let last = DELETIONS - 1;
        let questions = [(7, 6), (7, 8), (7, last), (7, 99_999), (last, 99_999), (99_999, 99_999)];
        for lacks_room in [false, true] {
            let answers = answered(Departed { lacks_room, ..Departed::new(false) }, &questions);
            assert_eq!(answers, [(1, 7), (2, 7), (3, DELETIONS), (4, last)]);
        }
    }
}
