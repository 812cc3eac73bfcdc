//! What an event's `status` says about whether it happened.

use super::vocabulary::Kind;

const FAILED: [&str; 4] = ["failed", "failure", "error", "denied"];
const REFUSED: [&str; 5] = ["denied", "rejected", "declined", "revoked", "withdrawn"];

/// A status with one of these words in it is no success, and yet may have been followed by one.
#[rustfmt::skip]
const UNSETTLED: &[&str] = &[
    "abort", "aborted", "blocked", "bounced", "canceled", "cancelled", "declined", "deferred", "denied", "draft", "dry",
    "err", "error", "errored", "errors", "exception", "expired", "fail", "failed", "failure", "false", "fatal",
    "forbidden", "inactive", "incomplete", "invalid", "ko", "no", "nok", "not", "partial", "pending", "processing",
    "progress", "proposed", "queued", "refused", "rejected", "requested", "retry", "retrying", "revoked", "rollback",
    "rolled", "running", "scheduled", "skipped", "started", "timed", "timeout", "unauthorised", "unauthorized",
    "unconfirmed", "undelivered", "unknown", "unsubscribed", "unsuccessful", "waiting", "withdrawn",
];

/// Words that say of any action that it went through.
#[rustfmt::skip]
const SUCCEEDED: &[&str] = &[
    "applied", "committed", "complete", "completed", "done", "executed", "finished", "fulfilled", "logged", "ok", "okay",
    "performed", "processed", "recorded", "succeed", "succeeded", "success", "successful", "successfully", "true", "yes",
];

/// Words that say so of one kind alone: an `active` consent was given, but an `active` row was not deleted.
#[rustfmt::skip]
fn succeeded_as(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Consent => &[
            "accept", "accepted", "active", "agreed", "allow", "allowed", "approved", "confirmed", "consented", "given",
            "granted", "optedin", "optin", "renewed", "subscribed", "valid",
        ],
        Kind::Delete | Kind::Anonymize => &[
            "anonymised", "anonymized", "deleted", "destroyed", "dropped", "erased", "purged", "removed", "wiped",
        ],
        Kind::Active => &["active", "allowed", "authenticated", "granted"],
        Kind::Review => &["approved", "pass", "passed", "reviewed"],
        _ => &["acknowledged", "confirmed", "delivered", "notified", "opened", "published", "received", "sent"],
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Status {
    Done,
    /// With the word for it.
    Failed(&'static str),
    /// The subject said no to a `consent`.
    Refused,
    /// With the word that makes it so.
    Unsettled(&'static str),
    Unreadable,
}

impl Status {
    pub fn of(kind: Kind, text: &str) -> Status {
        let text = text.trim();
        let among = |words: &[&'static str], text: &str| words.iter().copied().find(|it| it.eq_ignore_ascii_case(text));
        if kind == Kind::Consent && among(&REFUSED, text).is_some() {
            return Status::Refused;
        }
        if let Some(word) = among(&FAILED, text) {
            return Status::Failed(word);
        }
        // Only HTTP gives numbers a known meaning. Its 202 says that the work is still to be done.
        let first_word = text.split(' ').next().unwrap_or_default();
        match first_word.parse::<i64>() {
            Ok(200..=201 | 203..=299) => return Status::Done,
            Ok(_) => return Status::Unreadable,
            Err(_) if text.is_empty() => return Status::Unreadable,
            Err(_) => {}
        }
        let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        if let Some(word) = words.iter().find_map(|word| among(UNSETTLED, word)) {
            return Status::Unsettled(word);
        }
        let means_success = |word: &str| among(SUCCEEDED, word).or(among(succeeded_as(kind), word)).is_some();
        let is_all_success = !words.is_empty() && words.iter().all(|word| means_success(word));
        if is_all_success || means_success(&words.concat()) { Status::Done } else { Status::Unreadable }
    }
}

/// What a `status` says to a promise. A word that is not known says nothing against the event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Success {
    Failed,
    Unsure,
    Assumed,
}

impl Success {
    pub fn of(kind: Kind, status: &str) -> Success {
        let is_number = || status.trim().split(' ').next().is_some_and(|word| word.parse::<i64>().is_ok());
        match Status::of(kind, status) {
            Status::Failed(_) | Status::Refused => Success::Failed,
            Status::Unsettled(_) => Success::Unsure,
            Status::Unreadable if is_number() => Success::Unsure,
            Status::Done | Status::Unreadable => Success::Assumed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_status_that_says_so_is_done() {
        let of_delete = |text| Status::of(Kind::Delete, text);
        for text in ["ok", "SUCCESS", "completed", "200", "204 No Content", "true", "Deleted successfully"] {
            assert_eq!(of_delete(text), Status::Done, "{text}");
        }
        assert_eq!(of_delete(" Denied "), Status::Failed("denied"));
        assert_eq!(Status::of(Kind::Consent, "Denied"), Status::Refused);
        assert_eq!(of_delete("TIMED_OUT"), Status::Unsettled("timed"));
        assert_eq!(of_delete("failed: lock"), Status::Unsettled("failed"));
        assert_eq!(of_delete("rejected"), Status::Unsettled("rejected"));
        assert_eq!(["", "0", "202", "500"].map(of_delete), [Status::Unreadable; 4]);
        assert_eq!(["noop", "archived", "active", "soft_deleted", "?"].map(of_delete), [Status::Unreadable; 5]);
        let of_consent = |text| Status::of(Kind::Consent, text);
        assert_eq!(["active", "OPTED_IN", "opt-in"].map(of_consent), [Status::Done; 3]);
        assert_eq!(["opted_out", "deleted", "off"].map(of_consent), [Status::Unreadable; 3]);
    }
}
