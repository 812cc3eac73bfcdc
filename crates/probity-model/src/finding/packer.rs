//! Makes findings small, by sharing what they have in common. A log can have millions.

use std::hash::BuildHasher;
use std::sync::Arc;

use arcstr::ArcStr;
use hashbrown::{DefaultHashBuilder, HashMap, HashSet};

use super::details::{Cause, Details, Message, Notes};
use super::earlier_mark::EarlierMark;
use super::{Finding, FindingDraft};

/// Past this many of some part, they are forgotten. Findings then share less, and say the same.
const REMEMBERED: usize = 4096;

#[derive(Default)]
pub struct FindingPacker {
    subjects: HashSet<ArcStr>,
    /// Each with its first message.
    causes: HashMap<Arc<Cause>, ArcStr>,
    notes: HashSet<Notes>,
    /// By a hash of some of their words.
    details: HashMap<u64, Arc<Details>>,
    hasher: DefaultHashBuilder,
}

impl FindingPacker {
    pub fn pack(&mut self, draft: FindingDraft) -> Finding {
        let FindingDraft { id, rule, verdict, mark, is_open, .. } = draft;
        let subject =
            draft.subject.as_deref().map(|name| self.subjects.get_or_insert_with(name, |it| it.into()).clone());
        let first_evidence = draft.evidence.first().and_then(|first| EarlierMark::new(first.mark, mark.time));
        let is_plain = draft.evidence.len() == usize::from(first_evidence.is_some())
            && draft.deadline.is_none()
            && draft.reason.is_none()
            && draft.key.is_none()
            && draft.decided.is_none();
        let details =
            if is_plain { self.shared_details(draft) } else { self.new_details(draft, first_evidence.is_some()) };
        Finding {
            id,
            rule,
            verdict,
            mark,
            subject,
            is_open,
            first_evidence: first_evidence.unwrap_or_default(),
            details,
        }
    }

    fn shared_details(&mut self, draft: FindingDraft) -> Arc<Details> {
        let note = draft.evidence.first().map(|first| &first.note);
        let key = self.hasher.hash_one((&draft.message, &draft.data_type, note));
        if let Some(known) = self.details.get(&key) {
            let Cause { data_type, advice, clause, missing, doc, obligations } = &*known.cause;
            let own = (&draft.data_type, &draft.advice, &draft.clause, &draft.missing, &draft.doc, &draft.obligations);
            let has_same_cause = own == (data_type, advice, clause, missing, doc, obligations);
            if has_same_cause && known.message.is(&draft.message) && known.notes.first() == note {
                return known.clone();
            }
        }
        if self.details.len() == REMEMBERED {
            self.details.clear();
        }
        let details = self.new_details(draft, true);
        self.details.insert(key, details.clone());
        details
    }

    fn new_details(&mut self, draft: FindingDraft, lacks_first_mark: bool) -> Arc<Details> {
        let FindingDraft {
            data_type, advice, clause, missing, doc, obligations, evidence, deadline, key, decided, ..
        } = draft;
        if self.causes.len().max(self.notes.len()) == REMEMBERED {
            self.causes.clear();
            self.notes.clear();
        }
        let cause = self.causes.entry(Arc::new(Cause { data_type, advice, clause, missing, doc, obligations }));
        let (cause, model) = (cause.key().clone(), cause.or_insert_with(|| draft.message.as_str().into()));
        let marks = evidence.iter().skip(lacks_first_mark.into()).map(|evidence| evidence.mark).collect();
        let notes = self.notes.get_or_insert(evidence.into_iter().map(|evidence| evidence.note).collect()).clone();
        let (message, reason) = (Message::new(&draft.message, model), draft.reason.map(Into::into));
        Arc::new(Details { cause, message, deadline, notes, marks, reason, key, decided })
    }
}

/// It shares nothing.
impl From<FindingDraft> for Finding {
    fn from(draft: FindingDraft) -> Finding {
        FindingPacker::default().pack(draft)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Evidence, FindingId, Mark, Rule, Time, Verdict};

    fn draft(number: u64, message: String) -> FindingDraft {
        let (mark, rule) = (Mark { line: number, ..Mark::first_at(Time::MAX) }, Rule::UsePurpose);
        let plain = FindingDraft::new(FindingId(number), rule, Verdict::Violation, mark, message, "Stop.");
        FindingDraft { subject: Some(format!("u{}", number % 3)), ..plain }
    }

    #[test]
    fn a_packed_finding_says_all_that_its_draft_did() {
        let mut packer = FindingPacker::default();
        for number in 0..3 * REMEMBERED as u64 {
            let mut draft = draft(number, format!("used for \"{}\", which is not listed", number / 2));
            match number % 7 {
                0 => draft.deadline = Some(Time::from_unix(number as i64, 0)),
                1 => draft.evidence.push(Evidence { mark: draft.mark, note: "withdrawn".into() }),
                4 => draft.evidence.push(Evidence { mark: Mark::first_at(Time::MIN), note: "long ago".into() }),
                5 => {
                    draft.evidence = Vec::from_iter(
                        (0..3)
                            .map(|line| Evidence { mark: Mark { line, ..draft.mark }, note: format!("{line}").into() }),
                    )
                }
                2 => draft.reason = Some("a test".to_owned()),
                3 => draft.data_type = Some(format!("type{number}")),
                _ => {}
            }
            assert_eq!(FindingDraft::from(packer.pack(draft.clone())), draft);
            assert_eq!(FindingDraft::from(Finding::from(draft.clone())), draft);
        }
    }

    #[test]
    fn findings_that_say_the_same_take_80_bytes_each() {
        let mut packer = FindingPacker::default();
        let [one, other] = [1, 4].map(|number| {
            let mut draft = draft(number, "used for ads".to_owned());
            draft.evidence.push(Evidence { mark: draft.mark, note: "collected".into() });
            packer.pack(draft)
        });
        assert!(Arc::ptr_eq(&one.details, &other.details));
        assert!(ArcStr::ptr_eq(&one.subject.unwrap(), &other.subject.unwrap()));
        assert_eq!(size_of::<Finding>(), 80);
    }
}
