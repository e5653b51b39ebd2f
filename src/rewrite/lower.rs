//! Turns TypeScript, JSX and ES modules into CommonJS, which can be loaded afresh for each run.

use super::build;
use crate::syntax::{self, Parsed};
use std::path::Path;
use swc_common::comments::NoopComments;
use swc_common::{DUMMY_SP, SourceMap, SyntaxContext, sync::Lrc};
use swc_ecma_ast::*;
use swc_ecma_transforms_base::helpers::{HELPERS, Helpers, inject_helpers};
use swc_ecma_transforms_base::{fixer::fixer, hygiene};
use swc_ecma_transforms_module::{common_js, path::Resolver, util::ImportInterop};
use swc_ecma_transforms_proposal::{decorators, explicit_resource_management::explicit_resource_management};
use swc_ecma_transforms_react as react;
use swc_ecma_transforms_typescript as typescript;
use swc_ecma_visit::{Visit, VisitMut, VisitMutWith, VisitWith};

/// Tells the loader (instrument/loader/index.js) that a specifier was written in an `import`.
const IMPORTED: &str = "import:";

pub fn with_helpers<T>(work: impl FnOnce() -> T) -> T {
    HELPERS.set(&Helpers::new(false), work)
}

/// Syntax that Node 20 does not run.
#[derive(Default)]
struct Extensions {
    decorators: bool,
    jsx: bool,
    using: bool,
    /// Names that are declared for the type checker alone, such as the global `end`.
    ambient: Vec<Id>,
}

/// Makes ambient names the globals that they are when the code runs.
struct Globalize(Vec<Id>, SyntaxContext);

impl VisitMut for Globalize {
    fn visit_mut_ident(&mut self, name: &mut Ident) {
        if self.0.contains(&name.to_id()) {
            name.ctxt = self.1;
        }
    }
}

/// Dependency injection reads a constructor's types from the metadata.
fn emits_decorator_metadata(path: &Path) -> bool {
    let settings = path
        .ancestors()
        .skip(1)
        .find_map(|dir| crate::input::json::read_with_comments(&dir.join("tsconfig.json")).ok());
    settings.is_some_and(|settings| settings["compilerOptions"]["emitDecoratorMetadata"] == true)
}

impl Visit for Extensions {
    fn visit_decl(&mut self, declaration: &Decl) {
        match declaration {
            Decl::Fn(function) if function.declare => self.ambient.push(function.ident.to_id()),
            Decl::Var(variables) if variables.declare => {
                self.ambient.extend(variables.decls.iter().filter_map(|it| Some(it.name.as_ident()?.to_id())));
            }
            _ => declaration.visit_children_with(self),
        }
    }

    fn visit_decorator(&mut self, _: &Decorator) {
        self.decorators = true;
    }

    fn visit_jsx_opening_element(&mut self, _: &JSXOpeningElement) {
        self.jsx = true;
    }

    fn visit_jsx_opening_fragment(&mut self, _: &JSXOpeningFragment) {
        self.jsx = true;
    }

    fn visit_using_decl(&mut self, using: &UsingDecl) {
        self.using = true;
        using.visit_children_with(self);
    }
}

/// Removes what is not JavaScript. Returns whether that may have added names.
pub fn to_javascript(path: &Path, Parsed { program, unresolved, top_level }: &mut Parsed) -> bool {
    let mut found = Extensions::default();
    program.visit_with(&mut found);
    if found.decorators {
        program.mutate(decorators(decorators::Config {
            legacy: true,
            emit_metadata: emits_decorator_metadata(path),
            ..Default::default()
        }));
    }
    if found.using {
        program.mutate(explicit_resource_management());
    }
    if syntax::is_typescript(path) {
        let config = typescript::Config { no_empty_export: true, ..Default::default() };
        program.mutate(typescript::typescript(config, *unresolved, *top_level));
    }
    if !found.ambient.is_empty() {
        program.visit_mut_with(&mut Globalize(found.ambient, SyntaxContext::empty().apply_mark(*unresolved)));
    }
    if found.jsx {
        let options = react::Options { runtime: Some(react::Runtime::Automatic), ..Default::default() };
        program.mutate(react::jsx(
            Lrc::new(SourceMap::default()),
            None::<NoopComments>,
            options,
            *top_level,
            *unresolved,
        ));
    }
    found.decorators || found.jsx || found.using || syntax::is_typescript(path)
}

#[derive(Default)]
pub struct Linkage {
    pub is_es_module: bool,
    /// Whether it has a top-level `await`.
    pub awaits: bool,
    pub imports: Vec<String>,
    depth: usize,
}

impl Linkage {
    fn import(&mut self, source: &mut Str) {
        let specifier = source.value.to_string_lossy().into_owned();
        *source = format!("{IMPORTED}{specifier}").into();
        self.imports.push(specifier);
    }

    fn in_function(&mut self, visit: impl FnOnce(&mut Self)) {
        self.depth += 1;
        visit(self);
        self.depth -= 1;
    }
}

impl VisitMut for Linkage {
    fn visit_mut_module_decl(&mut self, declaration: &mut ModuleDecl) {
        match declaration {
            ModuleDecl::Import(ImportDecl { src, .. })
            | ModuleDecl::ExportAll(ExportAll { src, .. })
            | ModuleDecl::ExportNamed(NamedExport { src: Some(src), .. }) => self.import(src),
            other => other.visit_mut_children_with(self),
        }
    }

    fn visit_mut_expr(&mut self, expr: &mut Expr) {
        expr.visit_mut_children_with(self);
        match expr {
            Expr::Await(_) => self.awaits |= self.depth == 0,
            Expr::MetaProp(meta) if meta.kind == MetaPropKind::ImportMeta => *expr = build::probe("meta", []),
            Expr::Call(call) if call.callee.is_import() => call.callee = build::method("import"),
            _ => {}
        }
    }

    fn visit_mut_for_of_stmt(&mut self, stmt: &mut ForOfStmt) {
        self.awaits |= stmt.is_await && self.depth == 0;
        stmt.visit_mut_children_with(self);
    }

    fn visit_mut_function(&mut self, function: &mut Function) {
        self.in_function(|linkage| function.visit_mut_children_with(linkage));
    }

    fn visit_mut_arrow_expr(&mut self, arrow: &mut ArrowExpr) {
        self.in_function(|linkage| arrow.visit_mut_children_with(linkage));
    }
}

pub fn to_commonjs(Parsed { program, unresolved, .. }: &mut Parsed, expose_functions: bool) -> Linkage {
    let mut linkage = Linkage { is_es_module: program.is_module(), ..Default::default() };
    program.visit_mut_with(&mut linkage);
    match program {
        Program::Script(script) if expose_functions => expose(&mut script.body),
        Program::Script(_) => {}
        Program::Module(_) => {
            let config = common_js::Config { import_interop: Some(ImportInterop::None), ..Default::default() };
            let features = common_js::FeatureFlag { support_block_scoping: true, support_arrow: true };
            program.mutate(common_js(Resolver::Default, *unresolved, config, features));
        }
    }
    linkage
}

/// Hands the loader a script's top-level functions, as an OpenWhisk action need not export its `main`.
fn expose(stmts: &mut Vec<Stmt>) {
    let mut names = Vec::new();
    for declaration in stmts.iter().filter_map(Stmt::as_decl) {
        names.extend(declaration.as_fn_decl().map(|function| &function.ident));
        let variables = declaration.as_var().into_iter().flat_map(|variables| &variables.decls);
        let functions = variables.filter_map(|variable| Some((&variable.name.as_ident()?.id, variable.init.as_ref()?)));
        names.extend(
            functions
                .filter(|(name, value)| name.sym == "main" || super::shape::is_function(value))
                .map(|(name, _)| name),
        );
    }
    let getter = |name: &Ident| {
        let value = ArrowExpr { body: Box::new(ArrowFunctionBody::Expr(name.clone().into())), ..Default::default() };
        Prop::KeyValue(KeyValueProp { key: name.clone().into(), value: value.into() }).into()
    };
    let props: Vec<_> = names.into_iter().map(getter).collect();
    if !props.is_empty() {
        build::prepend(build::probe("locals", [ObjectLit { span: DUMMY_SP, props }.into()]), stmts);
    }
}

/// Adds the helpers that the passes asked for, renames what they made clash, and restores parentheses.
pub fn finish(Parsed { program, unresolved, top_level }: &mut Parsed, generated_names: bool) {
    if generated_names {
        program.mutate(inject_helpers(*unresolved));
        let config = hygiene::Config { keep_class_names: true, top_level_mark: *top_level, ..Default::default() };
        program.mutate(hygiene::hygiene_with_config(config));
    }
    program.mutate(fixer(None));
}
