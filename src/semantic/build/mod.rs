//! What a framework's build, or Deno, does to a module before it runs.
//!
//! It is done to the syntax tree as the module is parsed, so that every other part sees ordinary imports and exports.

mod aliases;
pub mod astro;
mod auto_imports;
mod deno;
pub mod directives;
mod project;

pub use aliases::config_file;
pub use project::nitro_server_dir;

use super::syntax::Parsed;
use crate::base::paths;
use project::BuildSettings;
use std::path::{Path, PathBuf};
use swc_ecma_ast::*;
use swc_ecma_visit::{VisitMut, VisitMutWith};

/// Resolves aliases and URLs, and writes out the imports that the framework adds. An added import has an empty span.
pub(super) fn apply(path: &Path, parsed: &mut Parsed) {
    if paths::is_package(path) {
        return;
    }
    let settings = BuildSettings::in_folder(paths::folder(&paths::absolute(path)));
    if let Program::Module(module) = &mut parsed.program {
        module.body.retain(|item| !imports_only_types(item));
    }
    parsed.program.visit_mut_with(&mut Specifiers { path, settings: &settings });
    if let Some(auto_imports) = &settings.auto_imports {
        auto_imports.add_to(path, parsed);
    }
}

/// The files of the import maps that apply to the modules in `folder`.
pub(super) fn import_maps(folder: &Path) -> Vec<PathBuf> {
    BuildSettings::in_folder(folder).import_map.files.clone()
}

/// Each of the project's own names that the modules in `folder` may use without importing it, with its file.
pub fn auto_imported(folder: &Path) -> Vec<(String, PathBuf)> {
    let settings = BuildSettings::in_folder(folder);
    let names = settings.auto_imports.iter().flat_map(|auto_imports| &auto_imports.own);
    names.map(|(name, (file, _))| (name.clone(), file.clone())).collect()
}

/// Deno code imports a `.d.ts` file for the globals that it declares.
fn imports_only_types(item: &ModuleItem) -> bool {
    let import = item.as_module_decl().and_then(ModuleDecl::as_import);
    import.is_some_and(|import| import.specifiers.is_empty() && import.src.value.to_string_lossy().ends_with(".d.ts"))
}

struct Specifiers<'a> {
    path: &'a Path,
    settings: &'a BuildSettings,
}

impl Specifiers<'_> {
    fn rewrite(&self, source: &mut Str) {
        let written = source.value.to_string_lossy().into_owned();
        let mapped = self.settings.import_map.apply(&written, self.path);
        let mapped = mapped.or_else(|| self.settings.aliases.apply(&written, self.path));
        if let Some(specifier) = deno::package_of(mapped.as_ref().unwrap_or(&written)).or(mapped) {
            *source = Str { span: source.span, ..specifier.into() };
        }
    }
}

impl VisitMut for Specifiers<'_> {
    fn visit_mut_module_decl(&mut self, declaration: &mut ModuleDecl) {
        match declaration {
            ModuleDecl::Import(ImportDecl { src, .. })
            | ModuleDecl::ExportAll(ExportAll { src, .. })
            | ModuleDecl::ExportNamed(NamedExport { src: Some(src), .. }) => self.rewrite(src),
            other => other.visit_mut_children_with(self),
        }
    }

    fn visit_mut_call_expr(&mut self, call: &mut CallExpr) {
        call.visit_mut_children_with(self);
        if let (true, Some(Expr::Lit(Lit::Str(source)))) =
            (call.callee.is_import(), call.args.first_mut().map(|argument| &mut *argument.expr))
        {
            self.rewrite(source);
        }
    }
}
