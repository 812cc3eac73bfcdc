//! The rules on logs. Each is one file, with its check, its messages and its manual entry, and one
//! line in [`probity_model::rule_registry`]. The other files here hold what several rules share.

mod act;
mod check;
pub(crate) mod consent;
pub(crate) mod deadline;
mod evidence;
mod limit;

pub(crate) use act::Act;
use check::Check;
use deadline::Clock;
use probity_model::{Event, Field, PolicyFile, PolicyId, RuleDoc, Time};

use crate::findings::{Anchor, Findings, Flag};
use crate::state::{CopyView, Datum, Origin, State};

/// Declares each rule's module, and asks all the rules in turn at each moment of [`Check`].
/// The calls are static, so a rule costs nothing at a moment that it does not answer.
macro_rules! ask_every_rule {
    (logs { $($rule:ident $name:literal $file:ident,)* } designs $designs:tt) => {
        $(pub(crate) mod $file;)*

        /// The manual entry of each rule, under the name of its file.
        #[allow(non_upper_case_globals, reason = "the registry gives one name for the file and its entry")]
        pub mod manuals {
            $(pub const $file: super::RuleDoc = super::$file::DOC;)*
        }

        #[inline(always)]
        pub(crate) fn on_event(event: &Event<'_>, file: &PolicyFile, state: &State, findings: &mut Findings) {
            $($file::$rule::on_event(event, file, state, findings);)*
        }

        #[inline(always)]
        pub(crate) fn on_act(act: &Act<'_>, findings: &mut Findings) {
            $(if let Some(flag) = $file::$rule::on_act(act) {
                report(act, flag, findings);
            })*
        }

        #[inline]
        pub(crate) fn on_collection_end(
            clock: &Clock<'_>,
            last: CopyView<'_>,
            event: &Event<'_>,
            findings: &mut Findings,
        ) {
            $($file::$rule::on_collection_end(clock, last, event, findings);)*
        }

        #[inline]
        pub(crate) fn on_holding_end(
            clock: &Clock<'_>,
            datum: &Datum,
            policy: Option<PolicyId>,
            event: &Event<'_>,
            findings: &mut Findings,
        ) {
            $($file::$rule::on_holding_end(clock, datum, policy, event, findings);)*
        }

        #[inline]
        pub(crate) fn while_collection_held(
            clock: &Clock<'_>,
            copies: &[CopyView<'_>],
            now: Time,
            findings: &mut Findings,
        ) {
            $($file::$rule::while_collection_held(clock, copies, now, findings);)*
        }

        #[inline]
        pub(crate) fn while_datum_held(clock: &Clock<'_>, datum: &Datum, now: Time, findings: &mut Findings) {
            $($file::$rule::while_datum_held(clock, datum, now, findings);)*
        }
    };
}

probity_model::rule_registry!(ask_every_rule);

/// Reports a finding on an act, with where its data came from and any break-glass that excuses it.
#[cold]
pub(crate) fn report(act: &Act<'_>, mut flag: Flag, findings: &mut Findings) {
    let under = |policy: Option<PolicyId>| {
        policy.map_or("with no policy".to_owned(), |id| format!("under {}", act.file[id].clause))
    };
    if let Some(collection) = act.target() {
        flag = flag
            .citing(collection.origin.mark, format!("{} {}", evidence::arrival(collection), under(collection.policy)));
    }
    if let Some(bond) = act.bond {
        let result = act.datum().map_or(act.event.required(Field::Type), |datum| &datum.data_type);
        let note = format!("; the data is \"{result}\", which was derived from \"{}\"", bond.data_type);
        flag = evidence::citing_bond(flag.amended(|finding| finding.message += &note), bond, act.target());
    }
    let anchor = Anchor::datum(Origin::of(act.event), (act.subject_name, act.data_type));
    let flag = break_glass::excuse(act, flag).under(act.policy_id).stating(act.event.get(Field::Reason));
    findings.add(anchor, Some(flag));
}
