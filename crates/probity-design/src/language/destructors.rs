//! Reads a `destructor` statement.

use super::cursor::{Cursor, Result};
use crate::design::{BUILT_IN, Destructor, Pattern};
use crate::ids::{FunctionId, Symbols};
use crate::site::Site;

/// How many names and functions one destructor may have.
const MAX_WORDS: usize = 64;

pub(super) fn read(line: &mut Cursor<'_>, functions: &mut Symbols<FunctionId>) -> Result<Destructor> {
    let name = line.name("the destructor's name")?;
    if BUILT_IN.iter().any(|&(built_in, _)| built_in == name.text) {
        return Err(line.error(name.site, format!("`{}` is built in; give the destructor another name", name.text)));
    }
    let origin = Some((functions.intern(name.text), line.statement));
    let mut reader = Reader { functions, variables: Symbols::default(), words: 0 };
    line.expect("(")?;
    let arguments = reader.arguments(line)?;
    line.expect("=")?;
    let word = line.name("a variable")?;
    if line.peek().text == "(" {
        let site = Site { end: line.statement.end, ..word.site };
        let error = line.error(site, "a destructor that builds a term might never terminate");
        return Err(error.help("its result must be one of the variables on the left; use `can compute` to build"));
    }
    let result = reader.variables.find(word.text).ok_or_else(|| {
        let help = probity_model::text::suggestion(word.text, reader.variables.words());
        line.error(word.site, format!("`{}` is not a variable on the left", word.text)).help(help)
    })?;
    Ok(Destructor { origin, arguments, result, variables: reader.variables.count() })
}

struct Reader<'a> {
    functions: &'a mut Symbols<FunctionId>,
    variables: Symbols<usize>,
    words: usize,
}

impl Reader<'_> {
    fn arguments(&mut self, line: &mut Cursor<'_>) -> Result<Vec<Pattern>> {
        let arguments = line.list(|line| self.pattern(line))?;
        line.expect(")").map(|()| arguments)
    }

    fn pattern(&mut self, line: &mut Cursor<'_>) -> Result<Pattern> {
        let word = line.name("a variable or a function")?;
        self.words += 1;
        if self.words > MAX_WORDS {
            return Err(line.error(word.site, format!("this destructor is over the limit of {MAX_WORDS} words")));
        }
        Ok(match line.eat("(") {
            true => Pattern::Apply(self.functions.intern(word.text), self.arguments(line)?),
            false => Pattern::Variable(self.variables.intern(word.text)),
        })
    }
}
