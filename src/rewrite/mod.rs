//! From a source file to the code that runs in its place, and a table of the sites that the code reports.

mod build;
mod code;
mod conditions;
mod emit;
mod expose;
mod link;
mod lower;
mod probe;
mod shape;
mod sites;
mod sources;
mod state;
mod storage;
mod usage;

pub use code::{Code, MAX_FINDING_LINES, locate, locate_node, quote};
pub use sites::*;
pub use sources::{Rewrites, follows_node_interop};

use crate::base::lines::Lines;
use crate::semantic;
use crate::semantic::calls::Syntax;
use crate::semantic::syntax::Parsed;
use anyhow::Result;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};

/// One file, rewritten.
pub struct RewrittenModule {
    pub path: PathBuf,
    /// As the user wrote it.
    pub text: String,
    pub lines: Lines,
    /// The body of a function with CommonJS's parameters and `$pg`.
    pub code: String,
    pub is_es_module: bool,
    pub has_top_level_await: bool,
    /// The specifiers of its `import` and `export … from` declarations.
    pub imports: Vec<String>,
    pub hints: serde_json::Value,
    /// Indexed by the numbers in `code`.
    pub sites: Vec<Site>,
    /// The model of the same text; a package has none.
    pub model: Option<&'static semantic::Module>,
    /// The number of the site of each call, `await` and function.
    numbers: FxHashMap<Syntax, u32>,
    positions: emit::Positions,
}

/// Whose code a file is. A package's is only lowered to CommonJS.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    User,
    Package,
}

pub fn rewrite(path: &Path, text: String, author: Author) -> Result<RewrittenModule> {
    let model = (author == Author::User).then(|| semantic::Module::of_text(path, &text)).transpose()?;
    let parsed = model.map_or_else(|| Parsed::new(path, &text), |model| Ok(model.parsed.clone()))?;
    parsed.transform(|parsed| lower::with_helpers(|| transform(path, parsed, text, model)))
}

fn transform(
    path: &Path,
    mut parsed: Parsed,
    text: String,
    model: Option<&'static semantic::Module>,
) -> Result<RewrittenModule> {
    let is_users = model.is_some();
    let mut generated_names = lower::to_javascript(path, &mut parsed);
    let sites = model.map_or(Vec::new(), |model| probe::insert(&mut parsed, model));
    let is_node = |site: &Site| matches!(site.kind, SiteKind::Call(_) | SiteKind::Await | SiteKind::Function);
    let numbers = sites.iter().zip(0..).filter(|(site, _)| is_node(site)).map(|(site, number)| (site.node, number));
    let numbers = numbers.collect();
    if is_users {
        expose::server_functions(&mut parsed, &text);
    }
    let linkage = link::to_commonjs(&mut parsed, is_users);
    generated_names |= linkage.is_es_module;
    lower::finish(&mut parsed, generated_names);
    let (mut code, positions) = emit::print(&parsed.program)?;
    if linkage.is_es_module {
        // Its own function, as an ES module may declare `require` or `__dirname` for itself.
        code = format!("return ({}function () {{ {code}}})();\n", if linkage.awaits { "async " } else { "" });
    }
    Ok(RewrittenModule {
        path: path.to_owned(),
        lines: Lines::new(&text),
        text,
        code,
        is_es_module: linkage.is_es_module,
        has_top_level_await: linkage.awaits,
        imports: linkage.imports,
        hints: model.map(crate::analysis::hints::collect).unwrap_or_default(),
        sites,
        model,
        numbers,
        positions: if is_users { positions } else { emit::Positions::default() },
    })
}

impl RewrittenModule {
    /// The user's line for a line and column of `code`, as a stack trace gives them.
    pub fn original_line(&self, line: u32, column: u32) -> Option<u32> {
        self.positions.offset(line, column).map(|offset| self.lines.line(offset))
    }

    pub fn source(&self, range: Extent) -> &str {
        self.text.get(range.start as usize..range.end as usize).unwrap_or("")
    }
}
