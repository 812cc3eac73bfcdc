//! Seeded random policies, each with a design that sets out to keep it and now and then slips.

use fastrand::Rng;

use super::system::{Delay, Name, Statement, System, Trigger};
use super::terms::{OBLIGED_DAYS, Terms};

pub struct Drawing {
    rng: Rng,
    pub system: System,
}

pub fn system(seed: u64) -> System {
    let mut drawing = Drawing { rng: Rng::with_seed(seed), system: System::default() };
    drawing.system.policy += "version = 1\n";
    let mut lives = Vec::new();
    for name in ["email", "health"].into_iter().take(drawing.pick(&[1, 1, 1, 2, 2])) {
        let terms = drawing.life(name);
        lives.push((name, terms));
    }
    if let [(one, first), (other, second)] = &lives[..]
        && drawing.chance(30)
    {
        drawing.compute("row", "record", vec![one, other], None);
        drawing.store("row", "db", &[first, second]);
    }
    if drawing.chance(40) {
        let sources = Vec::from_iter((0..lives.len()).filter(|&it| it == 0 || drawing.chance(60)));
        if sources.iter().all(|&it| !lives[it].1.forbids_use) || drawing.slips() {
            drawing.result("score", &sources, &mut lives);
            if drawing.chance(35) {
                drawing.result("band", &[lives.len() - 1], &mut lives);
            }
        }
    }
    for (name, terms) in &lives {
        drawing.write_policy(name, terms);
    }
    drawing.system
}

impl Drawing {
    pub fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn slips(&mut self) -> bool {
        self.chance(2)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn purpose(&mut self) -> Name {
        if self.slips() { "ads" } else { self.pick(&["care", "care.daily"]) }
    }

    pub fn say(&mut self, statement: Statement) {
        self.system.statements.push(statement);
    }

    /// Says what the policy needs, unless it slips.
    pub fn remember(&mut self, statement: Statement) {
        if !self.slips() {
            self.say(statement);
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
        self.uses(name, &mut terms);
        self.forwards(name, &mut terms);
        self.keeps(name, &mut terms);
        self.ways_out(name, &terms);
        for from in terms.recipients.clone() {
            if self.chance(85) {
                self.say(Statement::Requests { actor: "shop", name, from });
            }
        }
        terms
    }

    pub fn consent(&mut self, stage: Name, name: Name, terms: &Terms, parties: &[Name]) {
        if terms.needs_consent {
            let party = if self.chance(50) { self.rng.choice(parties).copied() } else { None };
            self.remember(Statement::Consents { stage, name, purpose: "care", party });
        }
    }

    fn compute(&mut self, name: Name, function: Name, inputs: Vec<Name>, purpose: Option<Name>) {
        let verb = self.pick(&["computes", "computes", "can compute"]);
        self.say(Statement::Computes { actor: "app", verb, name, function, inputs, purpose });
    }

    fn uses(&mut self, name: Name, terms: &mut Terms) {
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
            terms.step = Some(result);
            terms.results.push(result);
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
        if self.chance(8) {
            if self.chance(60) {
                self.deletions("app", name, "app", &[terms]);
            }
            return;
        }
        self.store(name, "db", &[terms]);
        if terms.spares_archive {
            self.store(name, "archive", &[&terms.in_archive()]);
            if !terms.forbids_use && self.chance(50) {
                let purpose = self.pick(&["care.daily", "care"]);
                self.say(Statement::Uses { actor: "archive", name, purpose });
            }
        }
        match self.rng.u8(..10) {
            0 | 1 => {
                self.put(name, "backup", terms.reviews);
                let delay = Delay::Days(self.pick(&[7, 30, 30, 45]));
                self.say(Statement::Deletes {
                    actor: "shop",
                    name,
                    place: "backup",
                    delay,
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

    pub fn store(&mut self, name: Name, place: Name, all: &[&Terms]) {
        self.put(name, place, all.iter().any(|terms| terms.reviews));
        let deleter = if place == "bucket" { self.pick(&["bucket", "shop"]) } else { "shop" };
        self.deletions(deleter, name, place, all);
    }

    fn deletions(&mut self, actor: Name, name: Name, place: Name, all: &[&Terms]) {
        for terms in all {
            let obliged = terms.obligation.filter(|_| self.chance(85)).map(|(_, on)| (on, Some(OBLIGED_DAYS)));
            for (trigger, limit) in terms.deadlines.iter().copied().chain(obliged) {
                let delay = match limit {
                    None => Delay::Eventually,
                    Some(limit) if self.slips() => Delay::Days(limit + 1),
                    // These are at most 28 days, and 32.
                    Some(30) if self.chance(12) => Delay::BusinessDays(self.pick(&[20, 20, 22])),
                    Some(limit) => Delay::Days(self.pick(&[1, limit])),
                };
                let actor =
                    if place == "db" && trigger != Trigger::Request && self.chance(8) { "bucket" } else { actor };
                self.remember(Statement::Deletes { actor, name, place, delay, trigger });
            }
        }
    }
}
