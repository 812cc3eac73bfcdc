//! The rules about one collection, use, store or forward, as a log has them.

use foldhash::HashSet;
use probity_model::name::{EVERYTHING, covers};
use probity_model::policy::{Allowed, Terms};
use probity_model::text::{listed, quoted};
use probity_model::{Clause, Policy, Rule, Stage, Verdict};

use super::case::Case;
use super::flaws::{Flag, Flaws};
use super::statements::Statements;
use crate::acts::Act;
use crate::design::{Consent, Deed, Verb};
use crate::ids::{EntityId, TypeId};

const CHANGE: &str = "Take this activity out of the design, or change the policy and tell the subjects first.";
const MINIMISE: &str = "Collect only what a service that the subject `registers for` needs.";

pub(super) fn check(case: &Case<'_>, statements: &Statements<'_>, flaws: &mut Flaws<'_>) {
    let (mut handled, stated) = (HashSet::default(), stated_uses(case));
    let mut judge = |act: &Act, data_type, policy, flaws: &mut Flaws<'_>| {
        let is_stated = |purpose: &String| stated.contains(&(act.actor, data_type, purpose.as_str()));
        let repeats_purposes = act.makes.is_some() && !act.purposes.is_empty() && act.purposes.iter().all(is_stated);
        let handling = Handling { case, statements, act, data_type, policy, repeats_purposes };
        let entity = if matches!(act.stage, Stage::Store | Stage::Forward) { act.holder } else { act.actor };
        for flag in handling.flags().into_iter().flatten() {
            report(case, act, data_type, Some(entity), flag, flaws);
        }
        if handled.insert(data_type)
            && let Some(flag) = handling.transparency()
        {
            report(case, act, data_type, None, flag, flaws);
        }
    };
    for act in &case.acts {
        if let Some(flag) = no_policy(case, act) {
            report(case, act, case.design.type_of[act.name], Some(act.actor), flag, flaws);
        }
        for (data_type, policy) in case.personal(act.name) {
            judge(act, data_type, policy, flaws);
        }
    }
    // These come last, so that they take no other finding's id.
    for act in &case.acts {
        for (data_type, policy) in case.binding(act) {
            judge(act, data_type, policy, flaws);
        }
    }
    check_forbidden_results(case, flaws);
}

/// Who uses which type for which purpose, by a `uses` statement. Only computations ask.
fn stated_uses<'a>(case: &'a Case<'_>) -> HashSet<(EntityId, TypeId, &'a str)> {
    let computers: HashSet<_> = case.acts.iter().filter(|act| act.makes.is_some()).map(|act| act.actor).collect();
    let mut stated = HashSet::default();
    for act in
        case.acts.iter().filter(|it| it.stage == Stage::Use && it.makes.is_none() && computers.contains(&it.actor))
    {
        for (data_type, _) in case.governing(act) {
            stated.extend(act.purposes.iter().map(|purpose| (act.actor, data_type, purpose.as_str())));
        }
    }
    stated
}

fn report(case: &Case<'_>, act: &Act, data_type: TypeId, entity: Option<EntityId>, flag: Flag, flaws: &mut Flaws<'_>) {
    let design = case.design;
    let mut detail = vec![act.stage.name(), &design.names[act.name], case.entity(act.holder)];
    if let Some(product) = act.makes {
        detail.push(&design.names[product.name]);
    }
    let entity = entity.map(|id| case.entity(id));
    flaws.add(&design.types[data_type], entity, flag.at(act.activity).concerning(detail.join(" ")));
}

/// As in a log, a `forbidden` type may not be derived. Unless `holders` lets someone have it, `privacy` says so.
fn check_forbidden_results(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let design = case.design;
    for &id in &design.lineage.computations {
        let activity = &design.activities[id];
        if let Some(name) = activity.deed.name()
            && let Some(Policy { forbidden: Some(clause), holders: Some(_), clause: table, .. }) =
                case.policies[design.type_of[name]]
        {
            let (actor, datum) = (case.entity(activity.actor), case.datum(name, design.type_of[name]));
            let message = format!("{actor} computes {datum}, but {table} forbids that");
            let flag = Flag::violation(Rule::ForbiddenStage, clause, message, CHANGE).at(id);
            flaws.add(&design.types[design.type_of[name]], Some(actor), flag.concerning(format!("compute {datum}")));
        }
    }
}

fn no_policy(case: &Case<'_>, act: &Act) -> Option<Flag> {
    let Deed::Transfers(transfer) = &case.design.activities[act.activity].deed else { return None };
    let is_from_subject = transfer.verb == Verb::Collects && case.design.entities.is_subject(transfer.from);
    (is_from_subject && act.stage == Stage::Collect && case.personal(act.name).next().is_none()).then(|| {
        let message =
            format!("{} collects {}, which no policy covers", case.entity(act.actor), &case.design.names[act.name]);
        let advice = "List its type in a policy's `types`, or give it a listed type with `data NAME: TYPE`.";
        Flag::new(Rule::NoPolicy, Verdict::Violation, message, advice)
    })
}

/// An act, for one of the types that it concerns.
struct Handling<'a> {
    case: &'a Case<'a>,
    statements: &'a Statements<'a>,
    act: &'a Act,
    data_type: TypeId,
    policy: &'a Policy,
    /// A computation whose purposes are all judged at the same actor's `uses` statements.
    repeats_purposes: bool,
}

impl Handling<'_> {
    fn flags(&self) -> [Option<Flag>; 3] {
        let Policy { collect, usage, forward, store, .. } = self.policy;
        let (terms, purpose, consent, own): (_, _, _, fn(&Self) -> _) = match self.act.stage {
            Stage::Collect => (collect, Rule::CollectPurpose, Rule::CollectConsent, Self::minimisation),
            Stage::Use => (usage, Rule::UsePurpose, Rule::UseConsent, Self::actor),
            Stage::Forward => (forward, Rule::ForwardPurpose, Rule::ForwardConsent, Self::recipient),
            Stage::Store | Stage::Delete => {
                return [store.forbidden.as_ref().map(|it| self.forbidden(it)), self.place(), None];
            }
        };
        match &terms.forbidden {
            Some(clause) => [Some(self.forbidden(clause)), None, None],
            None if self.repeats_purposes => [None, None, own(self)],
            None => [self.purpose(terms, purpose), self.consent(terms, consent), own(self)],
        }
    }

    /// `shop forwards email to psp`.
    fn deed(&self) -> String {
        let (actor, holder) = (self.case.entity(self.act.actor), self.case.entity(self.act.holder));
        let datum = self.case.datum(self.act.name, self.data_type);
        if let Some(product) = self.act.makes {
            return format!("{actor} uses {datum} to compute {}", &self.case.design.names[product.name]);
        }
        match self.act.stage {
            Stage::Forward => format!("{actor} forwards {datum} to {holder}"),
            Stage::Store => format!("{datum} is stored in {holder}"),
            stage => format!("{actor} {}s {datum}", stage.name()),
        }
    }

    fn is_packaging(&self) -> bool {
        self.act.makes.is_some_and(|product| product.is_packaging)
    }

    fn forbidden(&self, clause: &Clause) -> Flag {
        let table = &self.policy.clause;
        let reason = if clause == table { "has no `forward` key, so it allows no forwarding" } else { "forbids that" };
        Flag::violation(Rule::ForbiddenStage, clause, format!("{}, but {table} {reason}", self.deed()), CHANGE)
    }

    fn lacks_purpose(&self, rule: Rule, clause: &Clause, limiter: &str) -> Flag {
        let message = format!("{} for no stated purpose, and {limiter} limits purposes", self.deed());
        let advice = match self.act.makes {
            Some(_) => "State the purpose: end the statement with `for …`, or say what its result is used for.",
            None => "State the purpose: write the transfer as `collects … for` or `forwards … for`.",
        };
        Flag::new(rule, Verdict::Undecidable, message, advice).against(clause)
    }

    fn purpose(&self, terms: &Terms, rule: Rule) -> Option<Flag> {
        let allowed = terms.purposes.as_ref().filter(|allowed| allowed.is_limiting() && !self.is_packaging())?;
        let clause = &allowed.clause;
        if self.act.purposes.is_empty() {
            return Some(self.lacks_purpose(rule, clause, clause.key()));
        }
        let outside = quoted(self.act.purposes.iter().filter(|purpose| !allowed.covers(purpose)));
        let message = || format!("{} for {outside}, which {clause} does not list", self.deed());
        (!outside.is_empty()).then(|| Flag::violation(rule, clause, message(), CHANGE))
    }

    fn consent(&self, terms: &Terms, rule: Rule) -> Option<Flag> {
        let (clause, act) = (&terms.consent.as_ref().filter(|it| it.opt_out.is_none())?.clause, self.act);
        let admits = |limit: &[EntityId], entity| {
            let is_named = |&named: &EntityId| {
                let mut wholes = self.case.design.entities.upwards(entity);
                wholes.any(|id| covers(self.case.entity(named), self.case.entity(id)))
            };
            limit.is_empty() || limit.iter().any(is_named)
        };
        let fits = |it: &Consent| it.stage == act.stage && admits(&it.by, act.actor) && admits(&it.to, act.holder);
        let advice = "Add a step at which the subject `consents to` this, or take the activity out of the design.";
        self.agreed(
            |purpose| self.statements.has_consent(self.data_type, purpose, fits),
            rule,
            clause,
            "consent",
            advice,
        )
    }

    fn minimisation(&self) -> Option<Flag> {
        let clause = self.policy.collect.minimal.as_ref()?;
        if !self.statements.is_registered(self.data_type) {
            let message = format!("{}, but the subject registers for no service with that type", self.deed());
            return Some(Flag::violation(Rule::Minimisation, clause, message, MINIMISE));
        }
        let is_given = |purpose: Option<&str>| purpose.is_none_or(|it| self.statements.is_service(it));
        self.agreed(is_given, Rule::Minimisation, clause, "registration", MINIMISE)
    }

    /// Whether the subject has agreed to the act's purposes. With no purpose, `is_given` says if any is.
    fn agreed(
        &self,
        is_given: impl Fn(Option<&str>) -> bool,
        rule: Rule,
        clause: &Clause,
        what: &str,
        advice: &'static str,
    ) -> Option<Flag> {
        let purposes = match &*self.act.purposes {
            [] if is_given(Some(EVERYTHING)) || self.is_packaging() && is_given(None) => return None,
            [] if is_given(None) => {
                return Some(self.lacks_purpose(rule, clause, &format!("the {what}")));
            }
            [] => String::new(),
            stated => {
                let outside = quoted(stated.iter().filter(|it| !is_given(Some(it))));
                (!outside.is_empty()).then(|| format!(" for {outside}"))?
            }
        };
        let message = format!("{}{purposes}, and no {what} by the subject covers that", self.deed());
        Some(Flag::violation(rule, clause, message, advice))
    }

    fn unlisted(&self, rule: Rule, list: Option<&Allowed>) -> Option<Flag> {
        let clause = &list.filter(|list| !self.case.design.entities.is_listed(self.act.holder, list))?.clause;
        let message = format!("{}, but {clause} does not list \"{}\"", self.deed(), self.case.entity(self.act.holder));
        Some(Flag::violation(rule, clause, message, CHANGE))
    }

    fn actor(&self) -> Option<Flag> {
        self.unlisted(Rule::UseActor, self.policy.usage.parties.as_ref()).or_else(|| {
            let (entities, third_parties) = (&self.case.design.entities, self.policy.forward.parties.as_ref()?);
            let whole = entities.outermost(self.act.actor);
            let is_stranger = whole != entities.controller
                && entities.upwards(self.act.actor).any(|id| third_parties.lists(self.case.entity(id)))
                && !self.was_forwarded_to(whole);
            let message = || format!("{}, but nothing forwards it to this third party", self.deed());
            let advice = "Add the `forwards` statement by which the third party gets the data.";
            is_stranger.then(|| Flag::violation(Rule::UseActor, &third_parties.clause, message(), advice))
        })
    }

    /// The recipients of a bound result are its own, whichever policy asks.
    fn was_forwarded_to(&self, whole: EntityId) -> bool {
        let is_recipient = |data_type| self.case.recipients.contains(&(data_type, whole));
        let (case, name) = (self.case, self.act.name);
        if case.is_logged_as(name, self.data_type) {
            is_recipient(self.data_type)
        } else {
            case.logged_types(name).all(is_recipient)
        }
    }

    fn recipient(&self) -> Option<Flag> {
        self.unlisted(Rule::ForwardRecipient, self.policy.forward.parties.as_ref())
    }

    fn place(&self) -> Option<Flag> {
        self.unlisted(Rule::StorePlace, self.policy.store.places.as_ref())
    }

    fn transparency(&self) -> Option<Flag> {
        let declare = self.policy.declare.as_ref()?;
        let missing = declare.value.iter().filter(|&&stage| !self.statements.is_declared(self.data_type, stage));
        let missing = listed(missing.map(|stage| stage.name()), "or");
        let message = || format!("{}, but nothing declares {missing} to the subject", self.deed());
        let advice = "Add a step at which the controller `declares` these stages to the subject.";
        (!missing.is_empty()).then(|| Flag::violation(Rule::Transparency, &declare.clause, message(), advice))
    }
}
