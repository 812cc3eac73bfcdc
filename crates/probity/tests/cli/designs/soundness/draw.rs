//! Seeded random policies, each with a design that sets out to keep it and now and then slips.

use fastrand::Rng;

use super::system::{Name, Statement, System, Trigger};

/// What one type's policy asks.
#[derive(Clone, Default)]
struct Terms {
    limits_purposes: bool,
    needs_consent: bool,
    forbids_use: bool,
    reviews: bool,
    spares_archive: bool,
    /// With no days, a `manual` delay.
    deadlines: Vec<(Trigger, Option<u32>)>,
    /// The `when` and `within` of an obligation to delete.
    obligation: Option<(&'static str, u32)>,
    source: Name,
    recipients: Vec<Name>,
}

struct Drawing {
    rng: Rng,
    system: System,
}

pub fn system(seed: u64) -> System {
    let mut drawing = Drawing { rng: Rng::with_seed(seed), system: System::default() };
    drawing.system.policy += "version = 1\n";
    let mut lives = Vec::new();
    for name in ["email", "health"].into_iter().take(drawing.rng.usize(1..=2)) {
        let terms = drawing.life(name);
        lives.push((name, terms));
    }
    if let [(one, first), (other, second)] = &lives[..]
        && drawing.chance(30)
    {
        drawing.compute("row", "record", vec![one, other], None);
        drawing.store("row", "db", &[first, second]);
    }
    for (name, terms) in &lives {
        drawing.write_policy(name, terms);
    }
    drawing.system
}

impl Drawing {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn slips(&mut self) -> bool {
        self.chance(3)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn purpose(&mut self) -> Name {
        if self.slips() { "ads" } else { self.pick(&["care", "care.daily"]) }
    }

    fn say(&mut self, statement: Statement) {
        self.system.statements.push(statement);
    }

    /// Says what the policy needs, unless it slips.
    fn remember(&mut self, statement: Statement) {
        if !self.slips() {
            self.say(statement);
        }
    }

    fn terms(&mut self, source: Name) -> Terms {
        let mut deadlines = Vec::new();
        for (trigger, days) in [(Trigger::Collection, 400), (Trigger::Request, 30), (Trigger::Unregister, 60)] {
            if self.chance(40) {
                deadlines.push((trigger, self.chance(85).then_some(days)));
            }
        }
        let when = self.pick(&["on = 'collect'", "on = 'use'", "on = 'forward'", "on = 'access'", "every = '9d'"]);
        Terms {
            limits_purposes: self.chance(60),
            needs_consent: self.chance(40),
            forbids_use: self.chance(12),
            reviews: self.chance(25),
            spares_archive: self.chance(30),
            deadlines,
            obligation: self.chance(20).then_some((when, 90)),
            source,
            recipients: Vec::new(),
        }
    }

    /// One type, from its arrival to its deletion.
    fn life(&mut self, name: Name) -> Terms {
        let source = self.pick(&["user", "user", "broker"]);
        let mut terms = self.terms(source);
        self.system.personal.push(name);
        self.say(Statement::Owns(source, name));
        self.remember(Statement::Declares(name));
        self.remember(Statement::Registers { name, purpose: "care" });
        self.consent("collect", name, &terms, &[]);
        let verb = if self.chance(10) { "receives" } else { self.pick(&["collects", "forwards"]) };
        let purpose = (verb != "receives").then(|| self.purpose());
        self.say(Statement::Transfer { verb, from: source, to: "app", name, purpose });
        self.consent("use", name, &terms, &["shop", "app"]);
        self.uses(name, &terms);
        self.forwards(name, &mut terms);
        self.keeps(name, &mut terms);
        if terms.deadlines.iter().any(|it| it.0 == Trigger::Request) || self.chance(10) {
            self.remember(Statement::Requests { actor: "user", name, from: "app" });
        }
        if terms.deadlines.iter().any(|it| it.0 == Trigger::Unregister) {
            self.remember(Statement::Unregisters);
        }
        for from in terms.recipients.clone() {
            if self.chance(85) {
                self.say(Statement::Requests { actor: "shop", name, from });
            }
        }
        terms
    }

    fn consent(&mut self, stage: Name, name: Name, terms: &Terms, parties: &[Name]) {
        if terms.needs_consent {
            let party = if self.chance(50) { self.rng.choice(parties).copied() } else { None };
            self.remember(Statement::Consents { stage, name, purpose: "care", party });
        }
    }

    fn compute(&mut self, name: Name, function: Name, inputs: Vec<Name>, purpose: Option<Name>) {
        let verb = self.pick(&["computes", "computes", "can compute"]);
        self.say(Statement::Computes { actor: "app", verb, name, function, inputs, purpose });
    }

    fn uses(&mut self, name: Name, terms: &Terms) {
        let often = if terms.forbids_use { 15 } else { 45 };
        if self.chance(often) {
            let purpose = self.purpose();
            self.say(Statement::Uses { actor: "app", name, purpose });
        }
        if self.chance(often) {
            let result = if name == "email" { "segment" } else { "risk" };
            let stated = self.chance(50).then(|| self.purpose());
            self.compute(result, "rank", vec![name], stated);
            if self.chance(80) {
                let purpose = if self.chance(10) { "ads" } else { "care" };
                self.say(Statement::Uses { actor: "app", name: result, purpose });
            }
            if self.chance(25) {
                let own = Terms { forbids_use: false, needs_consent: false, ..self.terms("app") };
                self.system.personal.push(result);
                self.say(Statement::Declares(result));
                if self.chance(80) {
                    self.store(result, "db", &[&own]);
                }
                self.say(Statement::Requests { actor: "user", name: result, from: "shop" });
                self.write_policy(result, &own);
            }
        }
    }

    fn forwards(&mut self, name: Name, terms: &mut Terms) {
        if self.chance(40) {
            self.consent("forward", name, terms, &["crm"]);
            let purpose = Some(self.purpose());
            self.say(Statement::Transfer { verb: "forwards", from: "app", to: "crm", name, purpose });
            terms.recipients.push("crm");
            if !terms.forbids_use && self.chance(30) {
                self.say(Statement::Uses { actor: "crm", name, purpose: "care" });
            }
        } else if self.slips() {
            let body = if name == "email" { "mail_body" } else { "health_body" };
            self.compute(body, "json", vec![name], None);
            self.say(Statement::Transfer {
                verb: "forwards",
                from: "app",
                to: "crm",
                name: body,
                purpose: Some("care"),
            });
        }
        if self.chance(20) {
            self.say(Statement::Transfer { verb: "receives", from: "app", to: "user", name, purpose: None });
        }
    }

    fn keeps(&mut self, name: Name, terms: &mut Terms) {
        if self.chance(12) {
            if self.chance(60) {
                self.deletions("app", name, "app", &[terms]);
            }
            return;
        }
        self.store(name, "db", &[terms]);
        if terms.spares_archive {
            let mut kept = terms.clone();
            kept.deadlines.retain(|it| it.0 != Trigger::Request);
            self.store(name, "archive", &[&kept]);
            if !terms.forbids_use && self.chance(50) {
                let purpose = self.pick(&["care.daily", "care.daily", "care"]);
                self.say(Statement::Uses { actor: "archive", name, purpose });
            }
        }
        match self.rng.u8(..10) {
            0 | 1 => {
                self.put(name, "backup", terms.reviews);
                let days = Some(self.pick(&[7, 30, 30, 45]));
                self.say(Statement::Deletes {
                    actor: "shop",
                    name,
                    place: "backup",
                    days,
                    trigger: Trigger::Collection,
                });
            }
            2 | 3 => self.sealed_backup(name, terms),
            4 if !terms.limits_purposes && !terms.needs_consent => {
                self.store(name, "bucket", &[terms]);
                terms.recipients.push("bucket");
            }
            _ => {}
        }
    }

    /// A backup that is never deleted, under a key that is.
    fn sealed_backup(&mut self, name: Name, terms: &Terms) {
        let (sealed, key) = if name == "email" { ("mail_box", "mail_key") } else { ("health_box", "health_key") };
        self.say(Statement::Owns("kms", key));
        self.compute(sealed, "enc", vec![name, key], None);
        self.put(sealed, "backup", terms.reviews);
        self.put(key, "kms", false);
        self.deletions("shop", key, "kms", &[terms]);
        if self.chance(30) {
            self.put(key, "vault", false);
            if self.chance(60) {
                self.deletions("shop", key, "vault", &[terms]);
            }
        }
    }

    fn put(&mut self, name: Name, place: Name, is_reviewed: bool) {
        self.say(Statement::Transfer { verb: "stores", from: "app", to: place, name, purpose: None });
        if is_reviewed {
            self.remember(Statement::Reviews { name, place, days: 300 });
            if self.chance(10) {
                let days = self.pick(&[100, 450, 600]);
                self.say(Statement::Reviews { name, place, days });
            }
        }
    }

    fn store(&mut self, name: Name, place: Name, all: &[&Terms]) {
        self.put(name, place, all.iter().any(|terms| terms.reviews));
        let deleter = if place == "bucket" { self.pick(&["bucket", "shop"]) } else { "shop" };
        self.deletions(deleter, name, place, all);
    }

    fn deletions(&mut self, actor: Name, name: Name, place: Name, all: &[&Terms]) {
        for terms in all {
            let obliged =
                terms.obligation.filter(|_| self.chance(85)).map(|(_, days)| (Trigger::Collection, Some(days)));
            for (trigger, limit) in terms.deadlines.iter().copied().chain(obliged) {
                let days = limit.map(|limit| if self.slips() { limit + 1 } else { self.pick(&[1, limit]) });
                self.remember(Statement::Deletes { actor, name, place, days, trigger });
            }
        }
    }

    fn write_policy(&mut self, name: Name, terms: &Terms) {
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
            stages.push("forward");
        }
        for stage in stages {
            keys.push(format!("{stage}.consent = {}", terms.needs_consent));
            if terms.limits_purposes {
                keys.push(format!("{stage}.purposes = ['care']"));
            }
        }
        let kept = "delete.keep = { places = ['archive'], purposes = ['care.daily'] }";
        for (is_set, key) in [
            (self.chance(40), "declare = ['collect', 'use']"),
            (self.chance(30), "collect.minimal = true"),
            (!terms.forbids_use && self.chance(25), "use.by = ['app', 'archive']"),
            (self.chance(30), "store.places = ['db', 'backup', 'archive', 'bucket']"),
            (
                terms.reviews,
                self.pick(&["store.review = { every = '300d', within = '30d' }", "store.review.every = '300d'"]),
            ),
            (terms.spares_archive, kept),
            (self.chance(30), "delete.orders = 'erasure'"),
            (self.chance(15), "delete.notify_within = '2d'"),
        ] {
            if is_set {
                keys.push(key.to_owned());
            }
        }
        for (trigger, days) in &terms.deadlines {
            let key = ["requests.within", "delete.after_unregister", "delete.retention"][*trigger as usize];
            keys.push(days.map_or(format!("{key}.manual = 'when done'"), |days| format!("{key} = '{days}d'")));
        }
        if let Some((when, days)) = terms.obligation {
            keys.push(format!(
                "obligation = [{{ id = 'o', when = {{ {when} }}, within = '{days}d', do.event = 'delete' }}]"
            ));
        }
        self.system.policy += &(keys.join("\n") + "\n");
    }
}
