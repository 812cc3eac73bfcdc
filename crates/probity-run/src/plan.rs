//! All that is decided before the first event.

use std::path::Path;
use std::sync::Arc;

use probity_audit::{Options, Sampling};
use probity_design::Design;
use probity_input::read_text_file;
use probity_model::baseline::Baseline;
use probity_model::decision::Decision;
use probity_model::{Diagnostic, PolicyFile, Strictness, TextFile};
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::sources::Sources;

/// What to audit, and how. It can be sent to another machine, which then judges alike.
#[derive(Clone, Serialize, Deserialize)]
pub struct Plan {
    pub policy: LoadedPolicy,
    /// The design that the logs must not drift from.
    pub design: Option<LoadedDesign>,
    pub sources: Sources,
    pub options: Options,
    pub strictness: Strictness,
    /// How many uses to draw for spot checks, and the seed that picks them.
    pub sample: usize,
    pub seed: u64,
    pub decisions: Option<Vec<Decision>>,
    pub baseline: Option<Baseline>,
    /// Whether to warn of subjects and refs that look like personal values.
    pub warns_of_personal_values: bool,
}

impl Plan {
    /// A plain audit, with no logs yet.
    pub fn new(policy: LoadedPolicy) -> Plan {
        Plan {
            policy,
            design: None,
            sources: Sources::default(),
            options: Options::default(),
            strictness: Strictness::default(),
            sample: 0,
            seed: 0,
            decisions: None,
            baseline: None,
            warns_of_personal_values: true,
        }
    }

    /// Those about the design, then those about the policy.
    pub fn warnings(&self) -> Vec<String> {
        let of_design = self.design.iter().flat_map(|design| design.parsed.warnings());
        let of_lookups = self.sources.reading.mappings.iter().flatten().flat_map(probity_input::MappingFile::warnings);
        of_design.chain(self.policy.parsed.warnings.iter().chain(of_lookups).cloned()).collect()
    }

    pub(crate) fn sampling(&self) -> Sampling {
        Sampling::new(self.sample, self.seed, self.decisions.as_deref().unwrap_or_default())
    }
}

/// A policy, with the very text that it was parsed from. It travels as that text.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "TextFile", into = "TextFile")]
pub struct LoadedPolicy {
    pub source: Arc<TextFile>,
    pub parsed: Arc<PolicyFile>,
}

impl LoadedPolicy {
    pub fn read(path: &Path) -> Result<LoadedPolicy> {
        Ok(read_text_file(path)?.try_into()?)
    }
}

impl TryFrom<TextFile> for LoadedPolicy {
    type Error = Diagnostic;

    fn try_from(source: TextFile) -> std::result::Result<LoadedPolicy, Diagnostic> {
        Ok(LoadedPolicy { parsed: Arc::new(PolicyFile::parse(&source.file, &source.text)?), source: Arc::new(source) })
    }
}

impl From<LoadedPolicy> for TextFile {
    fn from(policy: LoadedPolicy) -> TextFile {
        Arc::unwrap_or_clone(policy.source)
    }
}

/// A design, with the files that it was parsed from. It travels as those.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "Vec<TextFile>", into = "Vec<TextFile>")]
pub struct LoadedDesign {
    pub sources: Arc<Vec<TextFile>>,
    pub parsed: Arc<Design>,
}

impl LoadedDesign {
    pub fn read(paths: &[impl AsRef<Path>]) -> Result<LoadedDesign> {
        let sources = paths.iter().map(|path| read_text_file(path.as_ref()));
        Ok(sources.collect::<std::result::Result<Vec<_>, _>>()?.try_into()?)
    }
}

impl TryFrom<Vec<TextFile>> for LoadedDesign {
    type Error = Diagnostic;

    fn try_from(sources: Vec<TextFile>) -> std::result::Result<LoadedDesign, Diagnostic> {
        Ok(LoadedDesign { parsed: Arc::new(Design::parse(sources.clone())?), sources: Arc::new(sources) })
    }
}

impl From<LoadedDesign> for Vec<TextFile> {
    fn from(design: LoadedDesign) -> Vec<TextFile> {
        Arc::unwrap_or_clone(design.sources)
    }
}
