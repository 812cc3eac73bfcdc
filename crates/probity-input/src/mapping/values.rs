//! Works out a mapping's `[values]` for one record.

use super::Derived;
use super::template::Scope;
use crate::containers::csv;

impl Derived {
    /// Its faults never quote the text, which may be personal.
    pub(super) fn work_out(&self, scope: Scope<'_>) -> Result<Vec<String>, String> {
        let mut texts = self.from.fill(scope)?;
        if let Some(pattern) = &self.pattern {
            let found = texts.iter().flat_map(|text| pattern.captures_iter(text));
            let groups = found.filter_map(|groups| groups.iter().skip(1).flatten().next().or(groups.get(0)));
            texts = groups.map(|group| group.as_str().to_owned()).collect();
        }
        if let Some(index) = self.cell {
            let rows = texts.iter().map(|text| csv::split(text, ',', || None)).collect::<Result<Vec<_>, _>>();
            let rows = rows.map_err(|_| format!("the value `{}` is a cell of text that is not CSV", self.name))?;
            texts = rows.into_iter().filter_map(|cells| cells.into_iter().nth(index)).collect();
        }
        texts.retain(|text| !text.is_empty());
        let default = || self.default.as_ref().map(|template| template.fill(scope));
        if texts.is_empty() {
            return default().unwrap_or(Ok(texts));
        }
        let Some(table) = &self.lookup else { return Ok(texts) };
        // Dropping an unknown purpose would hide it from the audit.
        let unknown =
            || Err(format!("the `lookup` of `{}` lacks this record's value; add it, or a `default`", self.name));
        let looked_up =
            texts.iter().map(|text| table.get(text).cloned().map(Ok).or_else(default).unwrap_or_else(unknown));
        Ok(looked_up.collect::<Result<Vec<_>, _>>()?.concat())
    }
}
