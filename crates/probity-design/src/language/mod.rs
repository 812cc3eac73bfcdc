//! Text to [`Design`]. `statements` reads each line by itself; the rest needs every file.

mod concerns;
mod cursor;
mod definitions;
mod destructors;
mod entities;
mod limits;
mod lineage;
mod statements;

use foldhash::HashSet;
use probity_model::TextFile;

use self::cursor::{Cursor, Result, without_comment};
use self::statements::Draft;
use crate::design::{Deed, Design, Lineage, Openings};
use crate::ids::{NameId, Symbols, TermId, TypeId};
use crate::site::{Site, tidied};

impl Design {
    /// Reads the files of one design. The order of files and of lines carries no meaning.
    pub fn parse(sources: Vec<TextFile>) -> Result<Design> {
        let mut sources = tidied(sources);
        if sources.is_empty() {
            sources.push(TextFile::default());
        }
        let mut draft = Draft::new();
        for (file, source) in (0..).zip(&sources) {
            let mut start = 0;
            for (line, text) in (1..).zip(source.text.split('\n')) {
                let code = without_comment(text).trim_end();
                let site = Site { file, line, start: start as u32, end: (start + code.len()) as u32 };
                draft.read(&mut Cursor::new(&sources, site))?;
                start += text.len() + 1;
            }
        }
        let top = Site { file: 0, line: 1, start: 0, end: 0 };
        let entities = std::mem::take(&mut draft.entities).resolve(&sources, top)?;
        if draft.activities.is_empty() {
            return Err(top.error(&sources, "the design has no activity, so there is nothing to judge"));
        }
        let definitions::Meaning { terms, term_of, compute_steps } = definitions::resolve(&draft, &sources)?;
        let openings = Openings::find(&terms, &draft.destructors).map_err(|site| {
            site.unwrap_or(top).error(&sources, "this destructor matches in too many ways to follow")
        })?;
        let is_opened = |&term: &TermId| !openings.of(term).is_empty();
        if let Some(&site) = terms.ids().filter(is_opened).find_map(|term| draft.one_way.get(&terms.function(term)?)) {
            let message = format!("`{}` is not one-way: it is built in, or a destructor opens it", site.text(&sources));
            return Err(site.error(&sources, message));
        }
        let mut types = Symbols::default();
        let stated = |name| draft.types.get(&name).map_or(&draft.names[name], |site| site.text(&sources));
        let type_of: Vec<_> = draft.names.ids().map(|name| types.intern(stated(name))).collect();
        let identifiers = identifiers(&draft, &types, &type_of).map(|name| term_of[name]).collect();
        let one_way = draft.one_way.keys().copied().collect();
        let Draft { activities, names, functions, destructors, .. } = draft;
        let mut design = Design {
            sources,
            entities,
            activities,
            names,
            types,
            functions,
            type_of,
            term_of,
            terms,
            concerns: Vec::new(),
            identifiers,
            one_way,
            destructors,
            lineage: Lineage::default(),
            openings,
            compute_steps,
        };
        design.concerns = concerns::find(&design)?;
        design.lineage = lineage::find(&design)?;
        Ok(design)
    }
}

/// The names that single out a person. One that is no value of the design stands for the values of that type,
/// as it would otherwise join nothing and a link would pass unseen.
fn identifiers(draft: &Draft, types: &Symbols<TypeId>, type_of: &[TypeId]) -> impl Iterator<Item = NameId> {
    let inputs = draft.definitions.iter().flat_map(|definition| definition.inputs.iter().copied());
    let held = draft.activities.iter().map(|activity| &activity.deed).filter(|deed| {
        matches!(deed, Deed::Owns(_) | Deed::Computes(_) | Deed::CanCompute(_) | Deed::Transfers(_) | Deed::Uses { .. })
    });
    let values: HashSet<_> = held.filter_map(Deed::name).chain(inputs).collect();
    let unused = draft.identifiers.iter().filter(|name| !values.contains(name));
    let kinds: HashSet<_> = unused.filter_map(|&name| types.find(&draft.names[name])).collect();
    let of_kinds = draft.names.ids().filter(move |&name| kinds.contains(&type_of[usize::from(name)]));
    draft.identifiers.iter().copied().chain(of_kinds)
}
