//! When data goes, what may stay, and how soon a request is met.

use probity_model::policy::{Counting, Delay, Deletion, Keep, Orders, Requests, Terms};

use super::chapter::Chapter;
use super::words::{delay, limit, names, period};

impl Chapter {
    pub fn deletion(&mut self, delete: &Deletion, forward: &Terms) {
        let Deletion {
            retention,
            after_unregister,
            after_inactivity,
            not_before,
            by,
            keep,
            notify_within,
            orders,
            after_hold,
        } = delete;
        let Keep { places, purposes, lasts } = keep;
        match retention {
            Some(it) => self.say(&it.clause, format!("Every copy is deleted {}.", delay(&it.value, "collection"))),
            None => self.gap("How long it is kept."),
        }
        if let Some(it) = after_unregister {
            self.say(&it.clause, format!("Every copy is deleted {}.", delay(&it.value, "the person's leaving")));
        }
        if let Some(it) = after_inactivity {
            let text = format!("Every copy is deleted once the person has been inactive for {}.", period(it.value));
            self.say(&it.clause, text);
        }
        if let Some(it) = not_before {
            self.say(&it.clause, format!("It is kept for at least {} after collection.", period(it.value)));
        }
        if let Some(list) = limit(by) {
            self.say(&list.clause, format!("It is deleted or anonymised only by {}.", names(list, "or")));
        }
        if let Some(places) = places {
            let places_text = if places.is_limiting() { names(places, "or") } else { "any place".to_owned() };
            self.say(&places.clause, format!("An erasure may leave copies in {places_text}."));
        }
        if let Some(purposes) = purposes {
            let text = if purposes.is_limiting() {
                format!("only for {}", names(purposes, "or"))
            } else {
                "for anything".to_owned()
            };
            self.say(&purposes.clause, format!("What an erasure leaves may be used {text}."));
        }
        if let Some(it) = lasts {
            self.say(
                &it.clause,
                format!("What an erasure leaves is deleted within {} of the request.", period(it.value)),
            );
        }
        if forward.forbidden.is_none() {
            let when = match delete.orders() {
                Orders::Always => "it is erased on request or its last copy goes",
                Orders::Erasure => "it is erased on request",
            };
            let grace = notify_within.as_ref();
            let within = grace.map(|it| format!(" within {}", period(it.value))).unwrap_or_default();
            let clause = grace.map(|it| &it.clause).or(orders.as_ref().map(|it| &it.clause));
            self.say(clause, format!("When {when}, its recipients are told{within} to delete it."));
        }
        if let Some(it) = after_hold {
            let text =
                format!("A deletion that a legal hold delays is done within {} of the release.", period(it.value));
            self.say(&it.clause, text);
        }
    }

    pub fn requests(&mut self, Requests { within, extension, pause, calendar }: &Requests) {
        let Some(within) = within else {
            return self.gap("How soon a request for access or erasure is met.");
        };
        let is_in_hours = matches!(within.value, Delay::Fixed(period) if period.is_in_hours());
        let calendar = match calendar {
            Counting::Eu if !is_in_hours => ", counted to the end of a working day",
            Counting::Days => ", counted to the end of the last day",
            Counting::Eu | Counting::Exact => "",
        };
        self.say(
            &within.clause,
            format!("Access or erasure is given {}{calendar}.", delay(&within.value, "a request")),
        );
        if let Some(it) = extension {
            self.say(&it.clause, format!("That time may be extended once, by {}.", period(it.value)));
        }
        if let Some(it) = pause {
            self.say(&it.clause, format!("The clock may be stopped once, for at most {}.", period(it.value)));
        }
    }
}
