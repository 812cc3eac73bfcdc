//! From records that each give one person's names, to the person of every name.

use super::name_table::NameTable;
use super::{Identities, SEVERAL, compared_form};

const TOO_MANY: &str = "the names in the tables of identities are over the limit of 4 GiB";

#[derive(Default)]
pub struct IdentitiesBuilder {
    names: NameTable,
    /// A record's first name, and one of its others.
    links: Vec<(u32, u32)>,
}

impl IdentitiesBuilder {
    /// Notes that `others` are names of whoever `first` is.
    pub fn add<'a>(&mut self, first: &str, others: impl IntoIterator<Item = &'a str>) -> Result<(), &'static str> {
        let first = self.names.add(&compared_form(first)).ok_or(TOO_MANY)?;
        for other in others {
            self.links.push((first, self.names.add(&compared_form(other)).ok_or(TOO_MANY)?));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Identities {
        self.links.sort_unstable();
        self.links.dedup();
        let mut people = vec![None; self.names.len()];
        // A name that an earlier start leads to is passed over. So of the starts, only a later one can lead to
        // an earlier one, and going backwards meets each person before any other name of theirs.
        for start in self.starts().into_iter().rev() {
            if people[start as usize].is_none() {
                self.spread(start, &mut people);
            }
        }
        Identities { names: self.names, people: people.into_iter().map(|person| person.unwrap_or(SEVERAL)).collect() }
    }

    fn names_of(&self, first: u32) -> impl Iterator<Item = u32> {
        let start = self.links.partition_point(|&(name, _)| name < first);
        self.links[start..].iter().take_while(move |&&(name, _)| name == first).map(|&(_, other)| other)
    }

    /// In order, the names that no earlier name leads to. Of names that lead to each other, that is the first.
    fn starts(&self) -> Vec<u32> {
        let (mut starts, mut is_reached, mut waiting) = (Vec::new(), vec![false; self.names.len()], Vec::new());
        for start in 0..self.names.len() as u32 {
            if !is_reached[start as usize] {
                starts.push(start);
                waiting.push(start);
            }
            while let Some(name) = waiting.pop() {
                if !is_reached[name as usize] {
                    is_reached[name as usize] = true;
                    waiting.extend(self.names_of(name));
                }
            }
        }
        starts
    }

    /// Gives `person` all the names that theirs leads to. A name changes at most twice, so this is linear in all.
    fn spread(&self, person: u32, people: &mut [Option<u32>]) {
        let mut waiting = vec![person];
        while let Some(name) = waiting.pop() {
            let owner = &mut people[name as usize];
            match *owner {
                None => *owner = Some(person),
                Some(known) if known == person || known == SEVERAL => continue,
                Some(_) => *owner = Some(SEVERAL),
            }
            waiting.extend(self.names_of(name));
        }
    }
}
