//! Fideslang as YAML or JSON: a list of terms under the name of their root.

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use super::hierarchy::{Fault, Hierarchy};

/// The depth of a term's own keys: in the document, in a list, in the term.
const TERM_DEPTH: usize = 3;

/// Reads events rather than a tree, so that neither nesting nor aliases can use up memory.
pub fn read(source: &str) -> Result<Hierarchy, Fault> {
    let (mut parser, mut terms, mut depth) = (Parser::new_from_str(source), Hierarchy::default(), 0);
    let (mut root, mut key, mut term, mut parent) = (String::new(), None::<String>, None::<String>, None::<String>);
    loop {
        let (event, mark) = parser.next_token().map_err(|error| {
            (error.marker().line(), format!("this is neither a known CSV file nor YAML: {}", error.info()))
        })?;
        match event {
            Event::StreamEnd => return Ok(terms),
            Event::Alias(_) if depth <= TERM_DEPTH => {
                return Err((mark.line(), "aliases are not read; write the value out".to_owned()));
            }
            Event::MappingStart(..) | Event::SequenceStart(..) => depth += 1,
            Event::MappingEnd | Event::SequenceEnd => {
                if depth == TERM_DEPTH {
                    let parent = parent.take().unwrap_or_else(|| root.clone());
                    if let Some(term) = term.take() {
                        terms.add(&term, [parent.as_str()]);
                    }
                }
                depth -= 1;
                key = None;
            }
            Event::Scalar(text, ..) if depth == 1 => root = text,
            Event::Scalar(text, style, ..) if depth == TERM_DEPTH => {
                let is_null = style == TScalarStyle::Plain && matches!(text.as_str(), "" | "~" | "null");
                match key.take().as_deref() {
                    None => key = Some(text),
                    Some("fides_key") if !is_null => term = Some(text),
                    Some("parent_key") if !is_null => parent = Some(text),
                    Some(_) => {}
                }
            }
            _ => {}
        }
    }
}
