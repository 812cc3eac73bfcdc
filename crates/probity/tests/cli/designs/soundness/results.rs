//! Draws results that have a policy of their own, and that the policies of their sources bind.

use super::draw::Drawing;
use super::system::{Name, Statement, Trigger};
use super::terms::Terms;

impl Drawing {
    /// Computes `name` from the types at `sources` in `lives`, and adds its own terms there.
    pub fn result(&mut self, name: Name, sources: &[usize], lives: &mut Vec<(Name, Terms)>) {
        let mut inputs = Vec::new();
        for &source in sources {
            let others = Vec::from_iter(sources.iter().filter(|&&it| it != source).map(|&it| lives[it].0));
            let (input, terms) = &mut lives[source];
            terms.partners.extend(others);
            inputs.push(terms.step.filter(|_| self.chance(50)).unwrap_or(input));
        }
        let purpose = Some(self.purpose());
        self.say(Statement::Computes { actor: "app", verb: "computes", name, function: "rank", inputs, purpose });
        let binders = self.bind(name, sources, lives);
        // A result whose own policy asks nothing shows what its bonds alone do.
        let mut own = Terms::default();
        if self.chance(50) {
            own = Terms { forbids_use: false, needs_consent: false, ..self.terms("app") };
        }
        self.system.personal.push(name);
        self.say(Statement::Declares(name));
        self.ways_out(name, &own);
        if self.chance(50) {
            let purpose = if self.chance(25) { "ads" } else { "care" };
            self.say(Statement::Uses { actor: "app", name, purpose });
        }
        if self.chance(40) {
            self.forward_result(name, &binders, lives);
            own.recipients.push("crm");
        }
        let mut heeded = Vec::from_iter(binders.iter().map(|&it| lives[it].1.clone()));
        if self.chance(50) {
            let overlooked = self.pick(&[Trigger::Collection, Trigger::Request, Trigger::Unregister]);
            for terms in &mut heeded {
                terms.deadlines.retain(|it| it.0 != overlooked);
            }
        }
        let all = Vec::from_iter(heeded.iter().chain([&own]));
        if self.chance(92) {
            let place = if self.chance(20) { "vault" } else { "db" };
            self.store(name, place, &all);
            if self.chance(25) {
                let kept = Vec::from_iter(all.iter().map(|terms| terms.in_archive()));
                self.store(name, "archive", &Vec::from_iter(&kept));
            }
        }
        lives.push((name, own));
    }

    /// Notes the result on each source and on what binds one. Returns those that do not free it.
    fn bind(&mut self, name: Name, sources: &[usize], lives: &mut [(Name, Terms)]) -> Vec<usize> {
        let source_names = Vec::from_iter(sources.iter().map(|&it| lives[it].0));
        let mut binders = Vec::new();
        for (position, (binder, terms)) in lives.iter_mut().enumerate() {
            if source_names.iter().any(|source| self.system.covers(binder, source)) {
                terms.results.push(name);
                if self.chance(25) {
                    terms.frees.push(name);
                } else {
                    self.system.bonds.push((binder, name));
                    binders.push(position);
                }
            }
        }
        binders
    }

    fn forward_result(&mut self, name: Name, binders: &[usize], lives: &mut [(Name, Terms)]) {
        self.say(Statement::Transfer { verb: "forwards", from: "app", to: "crm", name, purpose: Some("care") });
        if self.chance(80) {
            self.say(Statement::Requests { actor: "shop", name, from: "crm" });
        }
        if self.chance(30) {
            self.say(Statement::Uses { actor: "crm", name, purpose: "care" });
        }
        for &binder in binders {
            let (source, terms) = &mut lives[binder];
            self.consent("forward", source, terms, &["crm"]);
            terms.may_reach_crm |= self.chance(70);
        }
    }

    /// The subject's request and unregistering, where the terms have a delay for them.
    pub fn ways_out(&mut self, name: Name, terms: &Terms) {
        if terms.has_delay(Trigger::Request) || self.chance(5) {
            self.remember(Statement::Requests { actor: "user", name, from: "app" });
        }
        if terms.has_delay(Trigger::Unregister) {
            self.remember(Statement::Unregisters);
        }
    }
}
