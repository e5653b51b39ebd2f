//! The modules that a Node process asks for, and where their imports lead.

use super::Session;
use crate::base::paths;
use crate::protocol::{CallFacts, CodeUnit, Lookup, ResolvedImport, Rewritten};
use crate::rewrite::{Author, RewrittenModule, follows_node_interop, rewrite};
use crate::semantic::bundled;
use crate::semantic::resolve::resolve_on;
use anyhow::Result;
use serde_json::{Value, json};
use std::path::Path;
use std::sync::Arc;

impl Session<'_> {
    /// Numbers the sites of one of the user's modules before any run has loaded it, so that a plan can name them.
    pub fn add_module(&mut self, file: &Path) -> Result<()> {
        let module = self.module(file)?;
        self.code.add(&module);
        Ok(())
    }

    pub(super) fn resolve(&mut self, lookup: Lookup) -> Option<String> {
        let found = resolve_on(self.runtime, &lookup);
        let text = found.as_deref().and_then(Path::to_str).map(String::from);
        self.code.resolved.insert(lookup, found);
        text
    }

    /// `kept` is the version of the file that the process has already.
    pub(super) fn load(&mut self, file: &Path, kept: Option<&str>) -> Result<Value> {
        self.reads.insert(file.to_owned());
        if let Some(value) = bundled::value(file, self.handler)? {
            return Ok(json!(Rewritten::Data { value }));
        }
        let module = self.module(file)?;
        let version = blake3::hash(module.text.as_bytes()).to_string();
        Ok(json!(Rewritten::Code {
            unit: (kept != Some(&version)).then(|| unit_of(&module, version)),
            base: if paths::is_package(file) { 0 } else { self.code.add(&module) },
            imports: self.resolved_imports(&module),
        }))
    }

    fn module(&self, file: &Path) -> Result<Arc<RewrittenModule>> {
        match &self.handler.inline_source {
            Some(text) if file == self.handler.file => Ok(Arc::new(rewrite(file, text.clone(), Author::User)?)),
            _ => self.engine.sources.load(file, &self.options().edited),
        }
    }

    fn resolved_imports(&mut self, module: &RewrittenModule) -> Vec<ResolvedImport> {
        let declared = |name: &String| Lookup { specifier: name.clone(), from: module.path.clone(), is_import: true };
        let lookups: Vec<_> = match module.model {
            Some(model) => model.imports().iter().filter_map(|import| import.lookup.clone()).collect(),
            None => module.imports.iter().map(declared).collect(),
        };
        let resolved = |lookup: Lookup| {
            let (specifier, is_import) = (lookup.specifier.clone(), lookup.is_import);
            ResolvedImport { specifier, is_import, file: self.resolve(lookup) }
        };
        lookups.into_iter().map(resolved).collect()
    }
}

fn unit_of(module: &RewrittenModule, version: String) -> CodeUnit<'_> {
    let calls = module.sites.iter().enumerate().filter_map(|(number, site)| {
        let call = site.call()?;
        let line = module.lines.line(call.name_at as usize);
        let (callee, receiver) = (&*call.callee, &*call.owner);
        let stored_in = call.stored_in.as_deref().unwrap_or_default();
        Some(CallFacts { site: number, flags: call.flags, callee, receiver, stored_in, end: site.extent.end, line })
    });
    CodeUnit {
        version,
        code: &module.code,
        calls: calls.collect(),
        hints: &module.hints,
        is_module: module.is_es_module,
        node_interop: follows_node_interop(&module.path),
        awaits: module.has_top_level_await,
        imports: &module.imports,
        site_count: module.sites.len(),
    }
}
