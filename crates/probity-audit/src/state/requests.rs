//! A subject's requests, and the duties that they have opened.
//!
//! A request opens a duty for each datum that it covers. Those are not stored one by one, since
//! many requests times many types would fill memory. Each request is logged once, and a datum has
//! a [`Run`]: all the requests that cover it between two marks. A later request joins the run by itself.

use probity_model::name::EVERYTHING;
use probity_model::{Mark, PolicyId, Rule};
use serde::{Deserialize, Serialize};

use super::ids::DatumId;
use super::name_map::{NameMap, Term};
use super::names::{Name, Names};
use super::origin::Origin;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Request {
    Access,
    Erasure,
    Unregister,
    /// An erasure request once more, for the copies that it let the controller keep for a time.
    KeptCopies,
}

impl Request {
    /// Those that have a log of their own.
    pub const LOGGED: [Request; 3] = [Request::Access, Request::Erasure, Request::Unregister];

    pub fn rule(self) -> Rule {
        match self {
            Request::Access => Rule::AccessDeadline,
            Request::Erasure => Rule::ErasureDeadline,
            Request::Unregister => Rule::UnregisterDeadline,
            Request::KeptCopies => Rule::KeepDeadline,
        }
    }

    fn log(self) -> usize {
        if self == Request::KeptCopies { Request::Erasure as usize } else { self as usize }
    }
}

/// An event that closes duties without deleting anything.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reply {
    pub mark: Mark,
    pub closing: Closing,
    /// Whether it is for one type alone, and not the narrower ones.
    pub is_exact: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Closing {
    /// The data went to the subject.
    Sent,
    Cancelled,
    /// The subject registered again.
    Reopened,
    Refused {
        reason: Option<String>,
    },
}

/// One datum's duties under one policy: a duty for each request that covers it in this stretch of the log.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Run {
    pub policy: Option<PolicyId>,
    pub from: Mark,
    /// The first mark that is not in it. None while new requests still join it.
    pub until: Option<Mark>,
}

impl Run {
    /// The duty of one request.
    pub fn of_one(request: Mark, policy: Option<PolicyId>) -> Run {
        Run { policy, from: request, until: Some(request.next()) }
    }

    pub fn reaches(&self, mark: Mark) -> bool {
        self.until.is_none_or(|until| mark < until)
    }
}

/// The requests of one kind.
#[derive(Default, Serialize, Deserialize)]
pub struct RequestLog {
    /// By the type that they name, in order.
    by_scope: NameMap<Vec<Origin>>,
    /// The types that have no run for a new request to join. None before the first request.
    without_run: Option<NameMap<()>>,
    /// By type, the runs that outlive their datum: open access duties, or past erasures in a partial log.
    pub runs: NameMap<Vec<Run>>,
    /// By the type that they name, in order. They are kept only for data that may yet be adopted.
    replies: Option<Box<NameMap<Vec<Reply>>>>,
}

impl RequestLog {
    pub fn record(&mut self, scope: &str, request: Origin, names: &mut Names) {
        self.by_scope.entry(scope, names).push(request);
    }

    pub fn record_reply(&mut self, scope: &str, reply: Reply, names: &mut Names) {
        if !self.by_scope.is_empty() {
            self.replies.get_or_insert_default().entry(scope, names).push(reply);
        }
    }

    /// The first reply after `request` that covers `data_type`.
    pub fn reply_after<'a>(&'a self, data_type: Term<'a>, request: Mark) -> Option<&'a Reply> {
        let firsts = self.replies.as_ref()?.covering_term(data_type).filter_map(|(scope, all)| {
            let mut later = all[all.partition_point(|reply| reply.mark < request)..].iter();
            later.find(|reply| !reply.is_exact || scope.as_str() == data_type.name)
        });
        firsts.min_by_key(|reply| reply.mark)
    }

    /// Whether the request at this mark covers every type.
    pub fn is_for_everything(&self, request: Mark) -> bool {
        self.by_scope.get(EVERYTHING).is_some_and(|all| all.binary_search_by_key(&request, |it| it.mark).is_ok())
    }

    /// Takes the held data within `scopes` that have no run, for the caller to start one.
    pub fn take_without_run<'s>(
        &mut self,
        held: &NameMap<DatumId, 3>,
        scopes: impl Iterator<Item = &'s str>,
        names: &mut Names,
    ) -> Vec<DatumId> {
        let without_run = self.without_run.get_or_insert_with(|| {
            let mut all = NameMap::default();
            for (data_type, _) in held.iter() {
                all.insert(data_type, names, ());
            }
            all
        });
        let taken = scopes.flat_map(|scope| without_run.take_covered_by(scope));
        taken.filter_map(|(data_type, ())| held.get(&data_type).copied()).collect()
    }

    /// Lets no request from `now` on join this type's run.
    pub fn end_run(&mut self, data_type: &Name, now: Mark, names: &mut Names) {
        if let Some(run) = self.runs.get_mut(data_type).and_then(|runs| runs.last_mut()) {
            run.until.get_or_insert(now);
        }
        if let Some(without_run) = &mut self.without_run {
            without_run.insert(data_type, names, ());
        }
    }

    /// The first request that covers `data_type`, at or after `from`.
    pub fn first_from(&self, data_type: Term<'_>, from: Mark) -> Option<Origin> {
        let first = |all: &Vec<Origin>| all.get(all.partition_point(|request| request.mark < from)).copied();
        self.by_scope.covering_term(data_type).filter_map(|(_, all)| first(all)).min_by_key(|request| request.mark)
    }

    /// The last request of `run`.
    pub fn last_of(&self, data_type: Term<'_>, run: Run) -> Option<Origin> {
        let last = |all: &Vec<Origin>| all[..all.partition_point(|request| run.reaches(request.mark))].last().copied();
        self.by_scope.covering_term(data_type).filter_map(|(_, all)| last(all)).max_by_key(|request| request.mark)
    }

    /// Each request of `run`, in order.
    pub fn requests_of<'a>(&'a self, data_type: Term<'a>, run: Run) -> impl Iterator<Item = Origin> {
        let next = move |previous: &Origin| self.first_from(data_type, previous.mark.next());
        let all = std::iter::successors(self.first_from(data_type, run.from), next);
        all.take_while(move |request| run.reaches(request.mark))
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Requests([RequestLog; 3]);

impl Requests {
    pub fn of(&self, kind: Request) -> &RequestLog {
        &self.0[kind.log()]
    }

    pub fn of_mut(&mut self, kind: Request) -> &mut RequestLog {
        &mut self.0[kind.log()]
    }

    /// Whether any of them matters even with no data held.
    pub fn outlive_the_data(&self) -> bool {
        self.0.iter().any(|log| !log.runs.is_empty())
    }
}
