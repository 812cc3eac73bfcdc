//! DataProVe's architectures (`.txt`, `.arch`) and policies (`.pol`).

mod architecture;
mod components;
mod design;
mod naming;
mod policy;
mod reserved;
mod slots;
mod term;

use probity_model::TextFile;

use self::architecture::Architecture;
use self::components::Components;
use self::naming::Naming;
use self::slots::Slots;
use crate::import::notes::{Import, Notes};
use crate::import::source_line::{Result, SourceLine};

/// Imports an architecture, a policy, or one of each. What a file holds tells which it is.
pub fn dataprove(sources: Vec<TextFile>) -> Result<Import> {
    let (sources, mut notes) = (crate::site::tidied(sources), Notes::default());
    let (mut architecture, mut slots) = (None, None);
    for source in &sources {
        let top = SourceLine { source, line: 1 };
        let is_second = match source.text.trim_start().starts_with('[').then(|| Slots::read(top)).transpose()? {
            Some(read) if read.is_policy() => slots.replace(read).is_some(),
            Some(read) => architecture.replace(Architecture::from_slots(&read)?).is_some(),
            None => architecture.replace(Architecture::from_text(source)?).is_some(),
        };
        if is_second {
            return Err(top
                .error("", "this is a second file of its kind")
                .help("name one architecture and one policy"));
        }
    }
    let mut naming = Naming::new(slots.as_ref(), &mut notes)?;
    let components = Components::new(architecture.as_ref(), slots.as_ref(), &mut notes)?;
    let policy = slots.map(|it| policy::write(&it, &components, &mut naming, &mut notes)).transpose()?;
    let design = architecture.map(|it| design::write(&it, &components, &mut naming, &mut notes)).transpose()?;
    Ok(notes.finish(design, policy))
}
