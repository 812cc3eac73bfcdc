//! Draws what one type's policy asks, and writes it down.

use super::draw::Drawing;
use super::system::{Name, Trigger};

/// The `when` of an obligation to delete, and the trigger of the deletion that meets it.
const OBLIGATIONS: [(&str, Trigger); 8] = [
    ("on = 'collect'", Trigger::Collection),
    ("on = 'collect', contexts = ['eu']", Trigger::Collection),
    ("on = 'use'", Trigger::Collection),
    ("on = 'forward'", Trigger::Collection),
    ("on = 'access'", Trigger::Collection),
    ("every = '9d'", Trigger::Collection),
    ("on = 'delete_request'", Trigger::Request),
    ("on = 'unregister'", Trigger::Unregister),
];
pub const OBLIGED_DAYS: u32 = 20;
const KEPT_DAYS: u32 = 100;

/// Terms of consent that no run is long or eventful enough to break.
const CONSENTS: [&str; 3] = ["true", "{ bases = ['consent'], lasts = '10y' }", "{ since = 2025-06-01, grace = '5bd' }"];

#[derive(Clone, Default)]
pub struct Terms {
    pub limits_purposes: bool,
    pub needs_consent: bool,
    pub forbids_use: bool,
    pub reviews: bool,
    pub spares_archive: bool,
    /// It sets `keep.for`, if it spares the archive.
    pub limits_archive: bool,
    /// With no days, a `manual` delay.
    pub deadlines: Vec<(Trigger, Option<u32>)>,
    pub obligation: Option<(&'static str, Trigger)>,
    pub source: Name,
    pub recipients: Vec<Name>,
    /// The crm is allowed to get it, so that it may get a result.
    pub may_reach_crm: bool,
    /// A result with no policy that is made from it.
    pub step: Option<Name>,
    /// All that is made from it, those among them that it does not bind, and what it is combined with.
    pub results: Vec<Name>,
    pub frees: Vec<Name>,
    pub partners: Vec<Name>,
}

impl Terms {
    pub fn has_delay(&self, trigger: Trigger) -> bool {
        self.deadlines.iter().any(|it| it.0 == trigger)
    }

    /// What they ask of a copy in the archive.
    pub fn in_archive(&self) -> Terms {
        let mut kept = self.clone();
        if self.spares_archive {
            kept.deadlines.retain(|it| it.0 != Trigger::Request);
            kept.deadlines.extend(self.limits_archive.then_some((Trigger::Request, Some(KEPT_DAYS))));
        }
        kept
    }
}

impl Drawing {
    pub fn terms(&mut self, source: Name) -> Terms {
        let mut deadlines = Vec::new();
        for (trigger, days) in [(Trigger::Collection, 400), (Trigger::Request, 30), (Trigger::Unregister, 60)] {
            if self.chance(40) {
                deadlines.push((trigger, self.chance(85).then_some(days)));
            }
        }
        let obligation = self.pick(&OBLIGATIONS);
        Terms {
            limits_purposes: self.chance(60),
            needs_consent: self.chance(40),
            forbids_use: self.chance(12),
            reviews: self.chance(25),
            spares_archive: self.chance(30),
            limits_archive: deadlines.iter().any(|it| it.0 == Trigger::Request) && self.chance(60),
            deadlines,
            obligation: self.chance(20).then_some(obligation),
            source,
            ..Terms::default()
        }
    }

    pub fn write_policy(&mut self, name: Name, terms: &Terms) {
        let mut keys = vec![format!("[policy.{name}]"), format!("types = ['{name}']")];
        if terms.source == "broker" {
            keys.push(format!("holders = {:?}", [&["shop", "broker"], &terms.recipients[..]].concat()));
        }
        let mut stages = vec!["collect"];
        if terms.forbids_use {
            keys.push("use = false".to_owned())
        } else {
            stages.push("use")
        }
        if !terms.recipients.is_empty() {
            keys.push(format!("forward.to = {:?}", terms.recipients));
        }
        if terms.may_reach_crm {
            keys.push("forward.may = ['crm']".to_owned());
        }
        if terms.may_reach_crm || !terms.recipients.is_empty() {
            stages.push("forward");
        }
        for stage in stages {
            let consent = self.pick(if terms.needs_consent { &CONSENTS[..] } else { &["false", "{ opt_out = true }"] });
            keys.push(format!("{stage}.consent = {consent}"));
            if terms.limits_purposes {
                keys.push(format!("{stage}.purposes = ['care']"));
            }
        }
        let kept = "delete.keep.places = ['archive']\ndelete.keep.purposes = ['care.daily']";
        let kept_days = if self.chance(30) { KEPT_DAYS - 1 } else { KEPT_DAYS };
        let has_request_days = terms.deadlines.iter().any(|it| it.0 == Trigger::Request && it.1.is_some());
        for (is_set, key) in [
            (self.chance(40), "declare = ['collect', 'use']"),
            (self.chance(30), "collect.minimal = true"),
            (!terms.forbids_use && self.chance(25), "use.by = ['app', 'archive']"),
            (self.chance(45), "store.places = ['db', 'backup', 'archive', 'bucket']"),
            (
                terms.reviews,
                self.pick(&["store.review = { every = '300d', within = '30d' }", "store.review.every = '300d'"]),
            ),
            (terms.spares_archive, kept),
            (terms.spares_archive && terms.limits_archive, &format!("delete.keep.for = '{kept_days}d'")),
            (has_request_days && self.chance(20), "requests.pause = '10d'\nrequests.calendar = 'days'"),
            (self.chance(5), "delete.not_before = '5d'"),
            (self.chance(10), "delete.after_inactivity = '10y'"),
            (self.chance(30), "delete.by = ['shop']"),
            (self.chance(30), "delete.orders = 'erasure'"),
            (self.chance(15), "delete.notify_within = '2d'"),
        ] {
            if is_set {
                keys.push(key.to_owned());
            }
        }
        for (trigger, days) in &terms.deadlines {
            let key = ["requests.within", "delete.after_unregister", "delete.retention"][*trigger as usize];
            keys.push(match days {
                None => format!("{key}.manual = 'when done'"),
                // These are at least 30 days, and 29.
                Some(30) if self.chance(20) => format!("{key} = '{}bd'", self.pick(&[22, 22, 22, 21])),
                Some(days) => format!("{key} = '{days}d'"),
            });
        }
        keys.extend(self.derivation(terms));
        if self.chance(15) {
            keys.push("from = 2025-06-01".to_owned());
            self.system.policy += &format!("[policy.old_{name}]\ntypes = ['{name}']\nforward.to = ['broker']\n");
        }
        let table = format!("[[policy.{name}.obligation]]");
        if let Some((when, _)) = terms.obligation {
            keys.push(format!(
                "{table}\nid = 'wipe'\nwhen = {{ {when} }}\nwithin = '{OBLIGED_DAYS}d'\ndo.event = 'delete'"
            ));
        }
        if self.chance(5) {
            let duty = "each = 'recipient'\nwithin = '2bd'\ndo.event = 'notify'";
            keys.push(format!("{table}\nid = 'tell'\nwhen.on = '{}'\n{duty}", self.pick(&["withdraw", "restrict"])));
        }
        self.system.policy += &(keys.join("\n") + "\n");
    }

    fn derivation(&mut self, terms: &Terms) -> Vec<String> {
        if terms.frees.is_empty() && self.chance(if terms.results.is_empty() { 20 } else { 7 }) {
            return vec!["derive = false".to_owned()];
        }
        let mut keys = vec![format!("derive.frees = {:?}", terms.frees)];
        for (key, names) in [("into", &terms.results), ("with", &terms.partners)] {
            if self.chance(40) {
                let listed = Vec::from_iter(names.iter().filter(|_| self.chance(if key == "with" { 60 } else { 90 })));
                keys.push(format!("derive.{key} = {listed:?}"));
            }
        }
        keys.extend(self.chance(10).then(|| "derive.min_group = 20".to_owned()));
        keys
    }
}
