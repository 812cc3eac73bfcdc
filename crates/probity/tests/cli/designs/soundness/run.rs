//! Does what a design says and logs it: consents first, then each activity, and each deletion at its last moment.

use serde_json::{Value, json};

use super::system::{Delay, Name, PARTS, Statement, System, Trigger, whole};

/// In days.
const EVENTUALLY: u32 = 1000;
const END: u32 = 1500;
const NEVER: (u32, Name) = (u32::MAX, "");

/// Day 0 is a Thursday.
fn last_day(start: u32, delay: Delay) -> u32 {
    match delay {
        Delay::Days(days) => start + days,
        Delay::BusinessDays(days) => (start + 1..).filter(|day| (day + 3) % 7 < 5).nth(days as usize - 1).unwrap(),
        Delay::Eventually => start + EVENTUALLY,
    }
}

/// The days on which the subject asks for erasure and unregisters, if the design lets them.
#[derive(Clone, Copy, Debug)]
pub struct Story {
    pub request: Option<u32>,
    pub unregister: Option<u32>,
}

/// One type in one name at one entity.
#[derive(Clone, Copy)]
struct Held {
    data_type: Name,
    name: Name,
    holder: Name,
    is_stored: bool,
}

impl Held {
    fn address(self) -> String {
        format!("{}/{}/{}", self.holder, self.name, self.data_type)
    }
}

struct Run<'a> {
    system: &'a System,
    story: Story,
    /// Each with its day. Those of one day keep their order.
    events: Vec<(u32, Value)>,
    held: Vec<Held>,
}

pub fn log(system: &System, story: Story) -> Vec<String> {
    let mut run = Run { system, story, events: Vec::new(), held: Vec::new() };
    for statement in &system.statements {
        run.agree(statement);
    }
    for statement in &system.statements {
        run.act(statement);
    }
    run.drop_working_copies();
    run.wait();
    run.events.push((END, json!({"event": "context", "context": "end"})));
    run.events.sort_by_key(|(day, _)| *day);
    let line = |(day, mut event): (u32, Value)| {
        let time = jiff::Timestamp::from_second(1_767_225_600 + i64::from(day) * 86_400).unwrap();
        event["time"] = json!(time.to_string());
        event.to_string()
    };
    run.events.into_iter().map(line).collect()
}

impl Run<'_> {
    fn log(&mut self, day: u32, kind: &str, data_type: Name, mut fields: Value) {
        (fields["event"], fields["subject"], fields["type"]) = (json!(kind), json!("s"), json!(data_type));
        self.events.push((day, fields));
    }

    fn definition(&self, wanted: Name) -> Option<(Name, &[Name])> {
        self.system.statements.iter().find_map(|statement| match statement {
            Statement::Computes { name, function, inputs, .. } if *name == wanted => Some((*function, &inputs[..])),
            _ => None,
        })
    }

    /// The types in a name. A use also reaches through `rank`, unless the result has a policy.
    fn types(&self, name: Name, is_use: bool) -> Vec<Name> {
        match self.definition(name) {
            _ if self.system.personal.contains(&name) => vec![name],
            Some((function, inputs)) if is_use || function != "rank" => {
                inputs.iter().flat_map(|input| self.types(input, is_use)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn agree(&mut self, statement: &Statement) {
        match *statement {
            Statement::Declares(name) => self.log(0, "declare", name, json!({"stage": ["collect", "use"]})),
            Statement::Registers { name, purpose } => self.log(0, "register", name, json!({"purpose": purpose})),
            Statement::Consents { stage, name, purpose, party } => {
                let parties = party.map(|party| if party == "shop" { PARTS.to_vec() } else { vec![party] });
                let field = if stage == "use" { "by" } else { "to" };
                self.log(0, "consent", name, json!({"stage": stage, "purpose": purpose, field: parties}));
            }
            _ => {}
        }
    }

    fn act(&mut self, statement: &Statement) {
        match *statement {
            Statement::Uses { actor, name, purpose } => self.log_use(actor, name, &[purpose]),
            Statement::Computes { actor, verb, name, function: "rank", ref inputs, purpose } => {
                let served = self.purposes_of(name);
                if verb == "can compute" && served.is_empty() && !self.is_stored(name) {
                    return;
                }
                let own_uses = self.purposes_of(inputs[0]);
                let purposes = [Vec::from_iter(purpose), served, own_uses].into_iter().find(|it| !it.is_empty());
                let purposes = purposes.unwrap_or_default();
                if self.system.personal.contains(&name) {
                    let from = Vec::from_iter(inputs.iter().flat_map(|input| self.types(input, true)));
                    self.arrive("derive", name, json!({"from": from, "by": actor, "purpose": purposes}));
                } else {
                    self.log_use(actor, inputs[0], &purposes);
                }
            }
            Statement::Transfer { verb, from, to, name, purpose } => {
                for data_type in self.types(name, false) {
                    match (whole(from), whole(to)) {
                        ("shop", "shop") => {}
                        (_, "shop") => self.arrive("collect", data_type, json!({"purpose": purpose})),
                        (_, "user") => self.log(0, "forward", data_type, json!({"to": "s"})),
                        _ => self.log(0, "forward", data_type, json!({"to": to, "purpose": purpose})),
                    }
                    if verb == "stores" {
                        let source = Held { data_type, name: data_type, holder: "app", is_stored: false };
                        let copy = Held { data_type, name, holder: to, is_stored: true };
                        let event =
                            json!({"event": "copy", "ref": source.address(), "to_ref": copy.address(), "place": to});
                        self.events.push((0, event));
                        self.held.push(copy);
                    }
                }
            }
            _ => {}
        }
    }

    fn arrive(&mut self, kind: &str, data_type: Name, mut fields: Value) {
        let copy = Held { data_type, name: data_type, holder: "app", is_stored: false };
        fields["ref"] = json!(copy.address());
        self.log(0, kind, data_type, fields);
        self.held.push(copy);
    }

    fn log_use(&mut self, actor: Name, name: Name, purposes: &[Name]) {
        for data_type in self.types(name, true) {
            self.log(0, "use", data_type, json!({"by": actor, "purpose": purposes}));
        }
    }

    /// Those for which the app uses it, or computes from it.
    fn purposes_of(&self, wanted: Name) -> Vec<Name> {
        let purpose = |statement: &Statement| match *statement {
            Statement::Uses { actor: "app", name, purpose } if name == wanted => Some(purpose),
            Statement::Computes { ref inputs, purpose, .. } if inputs.contains(&wanted) => purpose,
            _ => None,
        };
        self.system.statements.iter().filter_map(purpose).collect()
    }

    fn is_stored(&self, name: Name) -> bool {
        !self.places_of(name).is_empty()
    }

    fn places_of(&self, wanted: Name) -> Vec<Name> {
        let place = |statement: &Statement| match *statement {
            Statement::Transfer { verb: "stores", to, name, .. } if name == wanted => Some(to),
            _ => None,
        };
        self.system.statements.iter().filter_map(place).collect()
    }

    /// The app lets go of what is stored, and keeps the rest.
    fn drop_working_copies(&mut self) {
        for copy in std::mem::take(&mut self.held).iter().rev() {
            if !copy.is_stored && self.held.iter().any(|other| other.data_type == copy.data_type) {
                self.events.push((0, json!({"event": "delete", "ref": copy.address(), "by": "shop"})));
            } else {
                self.held.push(*copy);
            }
        }
    }

    fn asks(&self, sender: Name, data_type: Name, recipient: Name) -> bool {
        self.system.statements.iter().any(|statement| {
            matches!(*statement, Statement::Requests { actor, name, from }
                if (whole(actor), name, whole(from)) == (sender, data_type, recipient))
        })
    }

    /// The day on which a name leaves a place, and who deletes it. A request for any of `types` sets that off.
    fn deleted_on(&self, wanted: Name, at: Name, types: &[Name]) -> (u32, Name) {
        let can_unregister = self.system.statements.iter().any(|it| matches!(it, Statement::Unregisters));
        let mut earliest = NEVER;
        for statement in &self.system.statements {
            let &Statement::Deletes { actor, name, place, delay, trigger } = statement else { continue };
            let reaches =
                |&it: &Name| self.asks("user", it, "shop") && (whole(actor) == "shop" || self.asks("shop", it, actor));
            let start = match trigger {
                Trigger::Collection => Some(0),
                Trigger::Request => self.story.request.filter(|_| types.iter().any(reaches)),
                Trigger::Unregister => self.story.unregister.filter(|_| can_unregister),
            };
            if let Some(start) = start.filter(|_| (name, place) == (wanted, at)) {
                earliest = earliest.min((last_day(start, delay), whole(actor)));
            }
        }
        earliest
    }

    /// What is sealed also goes with the last copy of its key.
    fn gone_on(&self, Held { name, holder, .. }: Held) -> (u32, Name) {
        let inside = self.types(name, false);
        let is_covering = |asked: &Name| inside.iter().any(|held| self.system.covers(asked, held));
        let types = Vec::from_iter(self.system.personal.iter().copied().filter(is_covering));
        let key_gone = match self.definition(name) {
            Some(("enc", &[_, key])) => {
                self.places_of(key).into_iter().map(|place| self.deleted_on(key, place, &types)).max()
            }
            _ => None,
        };
        self.deleted_on(name, holder, &types).min(key_gone.unwrap_or(NEVER))
    }

    fn tell_recipients(&mut self, day: u32, data_type: Name) {
        for recipient in ["crm", "bucket"] {
            let deletes_there = self.system.statements.iter().any(|statement| {
                matches!(*statement, Statement::Deletes { actor: "shop", name, place, .. } if (name, place) == (data_type, recipient))
            });
            if deletes_there || self.asks("shop", data_type, recipient) {
                self.log(day, "delete_order", data_type, json!({"to": recipient}));
            }
        }
    }

    fn wait(&mut self) {
        let copies: Vec<_> = self.held.iter().map(|&copy| (copy, self.gone_on(copy))).collect();
        for &data_type in &self.system.personal {
            let is_held = |&day: &u32| {
                copies.iter().any(|(copy, (gone, _))| self.system.covers(data_type, copy.data_type) && day <= *gone)
            };
            if let Some(day) = self.story.request.filter(|day| is_held(day) && self.asks("user", data_type, "shop")) {
                for covered in self.system.personal.iter().filter(|it| self.system.covers(data_type, it)) {
                    self.tell_recipients(day, covered);
                }
                self.log(day, "delete_request", data_type, json!({}));
            }
        }
        if let Some(day) = self.story.unregister
            && self.system.statements.iter().any(|it| matches!(it, Statement::Unregisters))
        {
            // Only one that names no result's own type reaches it through its bonds.
            for &data_type in &self.system.personal {
                self.log(day, "unregister", data_type, json!({}));
            }
        }
        for &(copy, (gone, _)) in &copies {
            self.use_and_review(copy, gone);
        }
        for &(copy, (gone, by)) in copies.iter().filter(|(_, (gone, _))| *gone < END) {
            self.tell_recipients(gone, copy.data_type);
            self.events.push((gone, json!({"event": "delete", "ref": copy.address(), "by": by})));
        }
    }

    /// A place goes on using and reviewing its copy for as long as it has it.
    fn use_and_review(&mut self, copy: Held, gone: u32) {
        let last_day = gone.min(END);
        for statement in &self.system.statements {
            match *statement {
                Statement::Uses { actor, name, purpose }
                    if copy.is_stored && (actor, name) == (copy.holder, copy.name) =>
                {
                    let fields = json!({"ref": copy.address(), "by": actor, "purpose": purpose});
                    self.log(last_day - 1, "use", copy.data_type, fields);
                }
                Statement::Reviews { name, place, days } if (place, name) == (copy.holder, copy.name) => {
                    for day in (days..=last_day).step_by(days as usize) {
                        self.log(day, "review", copy.data_type, json!({"ref": copy.address()}));
                    }
                }
                _ => {}
            }
        }
    }
}
