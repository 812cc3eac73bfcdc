//! `[[left_out]]`.

use super::reader::{Entry, Key, key, value};
use super::spec::Shape;
use super::values::TEXT;
use crate::policy::Stated;
use crate::toml_reader::Result;

pub const LEFT_OUT: Key<Vec<Stated<String>>> = key("left_out", value(Shape::ListOfTables(&[RULE.spec]), rules))
    .about("A rule that an import could not carry over. Each is a finding for review.")
    .example("[{ rule = 'no ads for children' }]");
const RULE: Key<String> = key("rule", TEXT)
    .about("The rule, in words.")
    .required()
    .example("'no ads for children'")
    .other_example("'no use on Sundays'");

fn rules(list: &Entry<'_>) -> Result<Vec<Stated<String>>> {
    let mut rules = Vec::new();
    for table in list.tables().map_err(|error| error.help("start each rule with [[left_out]]"))? {
        let rule = table.table()?.require_entry(&RULE.spec)?;
        rules.push(Stated { value: RULE.read(&rule)?, clause: rule.clause().renamed("[[left_out]]".to_owned()) });
    }
    Ok(rules)
}
