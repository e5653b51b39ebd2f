//! The names that Nitro's modules use without importing them.

use crate::base::paths;
use crate::semantic::ast::declared_names;
use crate::semantic::syntax::{self, Parsed};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use swc_common::{DUMMY_SP, SyntaxContext};
use swc_ecma_ast::*;
use swc_ecma_visit::{Visit, VisitMut, VisitMutWith, VisitWith, noop_visit_type};

/// The module that has the names of h3, of Nitro and of Nuxt's modules: instrument/frameworks/nitro supplies it.
const PROVIDED: &str = "#imports";

/// The globals that are not spelled as a class is. Any other such name must be auto-imported.
const GLOBALS: &str = "addEventListener arguments atob btoa caches clearImmediate clearInterval clearTimeout console \
    crypto decodeURI decodeURIComponent document encodeURI encodeURIComponent end escape eval exports fetch global \
    globalThis isFinite isNaN localStorage location module navigator parseFloat parseInt performance process \
    queueMicrotask reportError require scheduler self sessionStorage setImmediate setInterval setTimeout \
    structuredClone undefined unescape window";

pub struct AutoImports {
    /// The folders whose modules get them. The server's build takes in whatever it imports from the project.
    folders: [PathBuf; 2],
    /// The file and export behind each of the project's own names.
    pub own: BTreeMap<String, (PathBuf, String)>,
}

impl AutoImports {
    pub fn scan(root: &Path, server: &Path) -> Self {
        let mut own = BTreeMap::new();
        for (dir, depth) in [(root.join("shared/utils"), Some(1)), (server.join("utils"), None)] {
            let mut walk = ignore::WalkBuilder::new(dir);
            let files = walk.standard_filters(false).max_depth(depth).sort_by_file_name(Ord::cmp).build().flatten();
            for file in files.map(ignore::DirEntry::into_path).filter(|file| is_module(file)) {
                for export in syntax::as_written(&file, exported_names).unwrap_or_default() {
                    let name = if export == "default" { camel_case(&file) } else { export.clone() };
                    own.insert(name, (file.clone(), export));
                }
            }
        }
        Self { folders: [server.into(), root.into()], own }
    }

    /// Imports each name that the module uses and does not declare, and takes the project's own out of `#imports`.
    pub fn add_to(&self, path: &Path, parsed: &mut Parsed) {
        let path = paths::absolute(path);
        let (global, top) = (parsed.global_context(), SyntaxContext::empty().apply_mark(parsed.top_level));
        let Program::Module(module) = &mut parsed.program else { return };
        let is_server_code = self.folders.iter().any(|dir| path.starts_with(dir));
        if !is_server_code || path.to_string_lossy().contains(".config.") {
            return;
        }
        let mut free = FreeNames { global, used: BTreeSet::new() };
        module.visit_with(&mut free);
        let is_provided = |name: &str| {
            name == "H3Error"
                || (name.starts_with(|first: char| first.is_lowercase() || first == '$')
                    && !GLOBALS.split(' ').any(|global| global == name))
        };
        free.used.retain(|name| self.own.contains_key(name) || is_provided(name));
        module.visit_mut_with(&mut Bind { names: &free.used, global, top });

        let mut wanted: Vec<_> =
            free.used.into_iter().map(|name| (Ident::new(name.as_str().into(), DUMMY_SP, top), name)).collect();
        let imports = module.body.iter_mut().filter_map(|item| item.as_mut_module_decl()?.as_mut_import());
        for import in imports.filter(|import| import.src.value == PROVIDED && !import.type_only) {
            let taken = import.specifiers.extract_if(.., |it| self.own.contains_key(&imported_name(it)));
            wanted.extend(taken.map(|specifier| (specifier.local().clone(), imported_name(&specifier))));
        }
        let added = wanted.into_iter().map(|(local, name)| match self.own.get(&name) {
            Some((file, export)) => import(local, export, &paths::relative_specifier(file, &path)),
            None => import(local, &name, PROVIDED),
        });
        let after_imports =
            module.body.iter().take_while(|it| matches!(it, ModuleItem::ModuleDecl(ModuleDecl::Import(_))));
        let at = after_imports.count();
        module.body.splice(at..at, added);
    }
}

fn is_module(file: &Path) -> bool {
    let name = file.to_string_lossy();
    matches!(paths::extension(file), "ts" | "js" | "mts" | "mjs")
        && ![".d.", ".test.", ".spec."].iter().any(|mark| name.contains(mark))
}

fn imported_name(specifier: &ImportSpecifier) -> String {
    let renamed = specifier.as_named().and_then(|named| named.imported.as_ref());
    renamed.map_or(specifier.local().sym.to_string(), |name| name.atom().to_string())
}

fn import(local: Ident, export: &str, from: &str) -> ModuleItem {
    let imported = Some(ModuleExportName::Ident(Ident::new_no_ctxt(export.into(), DUMMY_SP)));
    let specifiers = vec![ImportNamedSpecifier { span: DUMMY_SP, local, imported, is_type_only: false }.into()];
    let (src, phase) = (Box::new(from.into()), ImportPhase::default());
    ModuleDecl::Import(ImportDecl { span: DUMMY_SP, specifiers, src, type_only: false, with: None, phase }).into()
}

fn exported_names(program: &Program) -> Vec<String> {
    let Program::Module(module) = program else { return Vec::new() };
    let names = module.body.iter().filter_map(ModuleItem::as_module_decl).flat_map(|declaration| match declaration {
        ModuleDecl::ExportDecl(export) => declared_names(&export.decl).into_iter().map(|it| it.sym).collect(),
        ModuleDecl::ExportNamed(list) if !list.type_only => {
            let named = list.specifiers.iter().filter_map(ExportSpecifier::as_named).filter(|it| !it.is_type_only);
            named.map(|it| it.exported.as_ref().unwrap_or(&it.orig).atom().into_owned()).collect()
        }
        ModuleDecl::ExportDefaultDecl(_) | ModuleDecl::ExportDefaultExpr(_) => vec!["default".into()],
        _ => Vec::new(),
    });
    names.map(|name| name.to_string()).collect()
}

/// A default export goes by the name of its file, in camel case.
fn camel_case(file: &Path) -> String {
    let named = if file.file_stem().is_some_and(|stem| stem == "index") { file.parent().unwrap_or(file) } else { file };
    let stem = named.file_stem().unwrap_or_default().to_string_lossy();
    let mut words = stem.split(['-', '_', '.']);
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| {
        let (initial, rest) = word.split_at(word.ceil_char_boundary(1));
        name + &initial.to_uppercase() + rest
    })
}

/// The undeclared names that are used as values.
struct FreeNames {
    global: SyntaxContext,
    used: BTreeSet<String>,
}

impl FreeNames {
    fn note(&mut self, name: Option<&Ident>) {
        self.used.extend(name.filter(|name| name.ctxt == self.global).map(|name| name.sym.to_string()));
    }
}

impl Visit for FreeNames {
    noop_visit_type!();

    fn visit_expr(&mut self, expression: &Expr) {
        self.note(expression.as_ident());
        expression.visit_children_with(self);
    }

    fn visit_prop(&mut self, property: &Prop) {
        self.note(property.as_shorthand());
        property.visit_children_with(self);
    }
}

/// Makes global names refer to the module's own bindings.
struct Bind<'a> {
    names: &'a BTreeSet<String>,
    global: SyntaxContext,
    top: SyntaxContext,
}

impl VisitMut for Bind<'_> {
    fn visit_mut_ident(&mut self, name: &mut Ident) {
        if name.ctxt == self.global && self.names.contains(&*name.sym) {
            name.ctxt = self.top;
        }
    }
}
