//! An obligation in a sentence.

use probity_model::PolicyFile;
use probity_model::policy::{Action, Cause, Liability, Obligation, Trigger};

use super::words::{limit, moment, names, period};

pub fn duty(obligation: &Obligation, file: &PolicyFile) -> String {
    let Obligation { id, clause: _, when, each_recipient, within, action, liability, doc } = obligation;
    let when = match when {
        Trigger::At(at) => format!("On {}", moment(*at, file)),
        Trigger::Every { period: length, from, until } => {
            let ends = [("from", from), ("until", until)].into_iter();
            let ends = ends.filter_map(|(word, &end)| Some(format!(" {word} {}", moment(end?, file))));
            format!("Every {}{}", period(*length), ends.collect::<String>())
        }
        Trigger::On { cause, only, contexts } => {
            let (event, word) = match cause {
                Cause::Collect => ("it is collected", ""),
                Cause::Update => ("it is updated", ""),
                Cause::BreakGlass => ("an emergency is declared on it", ""),
                Cause::Lost => ("it is lost", ""),
                Cause::Use => ("it is used", "for"),
                Cause::Forward => ("it is forwarded", "to"),
                Cause::Access => ("it is sent to the person", ""),
                Cause::Delete => ("its last copy goes", ""),
                Cause::Withdraw => ("the person withdraws consent or objects", ""),
                Cause::Unregister => ("the person leaves", ""),
                Cause::Restrict => ("its processing is restricted", ""),
                Cause::DeleteRequest => ("the person asks for its erasure", ""),
                Cause::Violation => ("this policy is broken", ""),
            };
            let cases = limit(only).map(|list| format!(" {word} {}", names(list, "or")));
            let contexts = limit(contexts).map(|list| format!(" in the context {}", names(list, "or")));
            format!("When {event}{}{}", cases.unwrap_or_default(), contexts.unwrap_or_default())
        }
    };
    let (whom, for_each) = match each_recipient {
        Some(_) => ("each recipient of the data", ", for each recipient of the data,"),
        None => ("the person", ""),
    };
    let action = match action {
        Action::Notify { channel: Some(channel) } => format!("notifies {whom} by {channel}"),
        Action::Notify { channel: None } => format!("notifies {whom}"),
        Action::Done { name } => format!("does{for_each} \"{name}\""),
        Action::Delete => "deletes it".to_owned(),
        Action::Anonymize => "anonymises it".to_owned(),
        Action::Manual { text } => format!("does{for_each} what a person must check: \"{text}\""),
    };
    let within = within.map(|within| format!(" within {}", period(within))).unwrap_or_default();
    let arrival = if *liability == Liability::Performance { ", and the notice must arrive" } else { "" };
    let doc = doc.as_ref().map(|doc| format!(", defined in {doc}")).unwrap_or_default();
    format!("{when}, the controller {action}{within}{arrival} (obligation \"{id}\"{doc}).")
}
