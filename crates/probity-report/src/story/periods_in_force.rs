//! How long each consent, legal hold, restriction and pause stood.

use std::collections::BTreeMap;

use probity_model::name::{EVERYTHING, covers};
use probity_model::text::listed;
use probity_model::{Event, Field, Kind, PolicyFile};

use super::lapses;
use super::parts::PeriodInForce;

const FIELDS: [(Field, &str); 5] =
    [(Field::Type, "on"), (Field::Stage, "to"), (Field::Purpose, "for"), (Field::By, "by"), (Field::To, "sent to")];

/// The kind that begins a period, its legal basis, and the names that it covers in each of [`FIELDS`].
type Scope = (Kind, String, [Vec<String>; 5]);

#[derive(Default)]
pub struct PeriodsInForce {
    open: BTreeMap<Scope, PeriodInForce>,
    ended: Vec<PeriodInForce>,
}

impl PeriodsInForce {
    pub fn follow(&mut self, event: &Event<'_>, file: &PolicyFile) {
        match event.kind {
            Kind::Consent | Kind::Hold | Kind::Restrict | Kind::Pause => self.begin(event, file),
            Kind::Resume => self.lift(event, Kind::Pause, file),
            Kind::Withdraw => self.lift(event, Kind::Consent, file),
            Kind::Release => self.lift(event, Kind::Hold, file),
            Kind::Unrestrict => self.lift(event, Kind::Restrict, file),
            _ => {}
        }
    }

    fn begin(&mut self, event: &Event<'_>, file: &PolicyFile) {
        let (scope, lapse) = (scope(event, event.kind), lapses::of(event, file));
        if let Some(period) =
            self.open.get_mut(&scope).filter(|it| it.narrowed.is_none() && it.lapsed(event.mark.time).is_none())
        {
            if event.kind == Kind::Consent {
                period.lapse = lapse;
            }
            return;
        }
        let stated = FIELDS.iter().filter(|(field, _)| event.has(*field));
        let words: Vec<_> =
            stated.map(|(field, word)| format!("{word} {}", listed(event.all(*field), "and"))).collect();
        let basis = event.get(Field::Basis).filter(|&basis| basis != "consent").map(str::to_owned);
        let period = PeriodInForce {
            basis,
            kind: event.kind,
            scope: words.join(" "),
            began: event.mark,
            narrowed: None,
            ended: None,
            lapse,
        };
        let renewed = self.open.insert(scope, period);
        self.ended.extend(renewed.map(|period| PeriodInForce { ended: Some(event.mark), ..period }));
    }

    fn lift(&mut self, event: &Event<'_>, kind: Kind, file: &PolicyFile) {
        let (_, basis, lifted) = scope(event, kind);
        let includes = |field: usize, wide: &str, narrow: &str| match FIELDS[field].0 {
            Field::Type | Field::Purpose => file.covers(wide, narrow),
            _ => covers(wide, narrow),
        };
        let ends = |(its_kind, its_basis, names): &Scope, period: &mut PeriodInForce| {
            let is_lifted = |field: usize, name: &str| lifted[field].iter().any(|wide| includes(field, wide, name));
            let overlaps = |field: usize, name: &str| {
                is_lifted(field, name) || lifted[field].iter().any(|narrow| includes(field, name, narrow))
            };
            let mut fields = names.iter().enumerate();
            if kind != *its_kind
                || !covers(&basis, its_basis)
                || !fields.clone().all(|(field, names)| names.iter().any(|name| overlaps(field, name)))
            {
                return false;
            }
            let is_whole = fields.all(|(field, names)| names.iter().all(|name| is_lifted(field, name)));
            if is_whole {
                period.ended.get_or_insert(event.mark);
            } else {
                period.narrowed.get_or_insert(event.mark);
            }
            is_whole
        };
        self.ended.extend(self.open.extract_if(.., ends).map(|(_, period)| period));
    }

    pub fn finish(mut self) -> Vec<PeriodInForce> {
        self.ended.extend(self.open.into_values());
        self.ended.sort_by_key(|period| period.began);
        self.ended
    }
}

fn scope(event: &Event<'_>, kind: Kind) -> Scope {
    let names = FIELDS.map(|(field, _)| {
        let mut names: Vec<_> = event.all(field).collect();
        if field == Field::Stage && names.is_empty() {
            let implied = [(Field::By, "use"), (Field::To, "forward")];
            names.extend(implied.into_iter().filter(|&(party, _)| event.has(party)).map(|(_, stage)| stage));
        }
        if names.is_empty() { vec![EVERYTHING.to_owned()] } else { names.into_iter().map(str::to_owned).collect() }
    });
    (kind, event.get(Field::Basis).unwrap_or("consent").to_owned(), names)
}
