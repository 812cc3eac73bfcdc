//! The manual entries of the rules that need a design.

use probity_model::{Rule, RuleDoc};

/// A manual entry whose example has a design. Its `log` is empty if `probity conform` applies the rule.
pub struct Entry {
    pub doc: RuleDoc,
    pub design: &'static str,
}

/// The design in a rule's example; empty for a rule that needs none.
pub fn example_design(rule: Rule) -> &'static str {
    let entries = [&DRIFT, &PRIVACY, &LINKAGE, &HIDDEN_STORAGE, &FUNCTIONAL, &UNREALISABLE];
    entries.into_iter().find(|entry| entry.doc.rule == rule).map_or("", |entry| entry.design)
}

pub const DRIFT: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::DesignDrift,
        summary: "The system does only what its design says",
        checks: "With `check --design`, some activity of the design must allow each event: its type, purposes, actors, \
            recipients and place. An event that lacks a purpose or actor which the design limits is undecidable. Events \
            that no statement can describe, such as `hold`, are never drift.",
        why: "A proof about a design says nothing about a system that has left it.",
        policy: "[policy.contact]\ntypes = [\"email\"]",
        log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","purpose":"account"}
{"time":"2026-01-06T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"ads"}"#,
        papers: "Ta, Definition 9",
        gdpr: "Art. 24(1), Art. 25(1)",
    },
    design: "controller shop
subject user
user owns email
shop collects email from user for account",
};

pub const PRIVACY: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::Privacy,
        summary: "In a design, only those who may have data can get it",
        checks: "No outermost entity can derive a type that it may not have. The subject may have any. So may those in \
            `holders`, or with no `holders`, the controller unless the type is `forbidden`, and those in `forward.to`. A \
            whole pools what its parts have. The finding gives the shortest derivation.",
        why: "Encryption protects nothing from an organisation that holds the key in another of its systems.",
        policy: "[policy.notes]\ntypes = [\"note\"]\nholders = [\"user\"]",
        log: "",
        papers: "Ta, H1–H15 and Definition 19",
        gdpr: "Art. 5(1)(f), Art. 25(2)",
    },
    design: "controller cloud
subject user
cloud includes db, vault
user owns note, key
user computes box = enc(note, key)
db receives box from user
vault receives key from user",
};

pub const LINKAGE: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::Linkage,
        summary: "In a design, what must stay apart cannot be joined",
        checks: "The entity of an `[[unlinkable]]` table cannot bring its two types out of one record, or out of records \
            joined by a chain of shared identifiers. A term built on an identifier joins its equals, and joins the \
            identifier if the entity can rebuild it.",
        why: "Data with no name on it is still personal if a join puts the name back.",
        policy: "[policy.trips]\ntypes = [\"name\", \"location\"]\n\n[[unlinkable]]\nentity = \"maps\"\n\
            types = [\"name\", \"location\"]",
        log: "",
        papers: "",
        gdpr: "Art. 4(5), Recital 26",
    },
    design: "controller maps
subject user
identifier email
user owns name, email, location
user computes account = record(name, email)
user computes trip = record(hash(email), location)
maps receives account, trip from user",
};

pub const HIDDEN_STORAGE: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::HiddenStorage,
        summary: "In a design, the controller cannot read hidden storage",
        checks: "With `store.hidden`, the controller cannot bring the type out of anything that is stored. Only strict \
            DPR conformance asks for this.",
        why: "\"Even we cannot read it\" is a promise about keys, which no log can show.",
        policy: "[policy.notes]\ntypes = [\"note\"]\nstore = { hidden = true }",
        log: "",
        papers: "Ta, Definitions 17 and 18",
        gdpr: "Art. 32(1)(a)",
    },
    design: "controller cloud
subject user
cloud includes db
user owns note
cloud owns key
cloud receives note from user
cloud computes box = enc(note, key)
cloud stores box in db",
};

pub const FUNCTIONAL: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::Functional,
        summary: "In a design, data reaches those who need it",
        checks: "Each type of a policy that is not `forbidden` is had by all who must have it: the `holders`, or else \
            the controller (unless `store.hidden` is set) and those in `forward.to`.",
        why: "A design that moves no data keeps every privacy promise, and delivers no service.",
        policy: "[policy.orders]\ntypes = [\"address\"]\nforward = { to = [\"courier\"] }",
        log: "",
        papers: "Ta, functional conformance",
        gdpr: "Art. 25(1)",
    },
    design: "controller shop
subject user
party courier
user owns address
shop collects address from user for delivery",
};

pub const UNREALISABLE: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::Unrealisable,
        summary: "In a design, all data comes from somewhere",
        checks: "Always for review: an outermost entity computes from, sends, stores or uses a name that it would not \
            have if each statement gave data only once its inputs, or its sender's copy, were there.",
        why: "A flow is missing from the design, or a name is misspelt. What is missing was not checked.",
        policy: "[policy.contact]\ntypes = [\"email\"]",
        log: "",
        papers: "",
        gdpr: "Art. 30(1)",
    },
    design: "controller shop
subject user
user owns email
shop uses email for newsletter",
};
