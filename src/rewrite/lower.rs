//! Turns TypeScript, JSX, decorators and `using` into JavaScript that Node 20 runs.

use crate::semantic::resolve::TsConfig;
use crate::semantic::syntax::{self, Parsed};
use std::path::Path;
use swc_common::comments::NoopComments;
use swc_common::util::take::Take;
use swc_common::{DUMMY_SP, SourceMap, sync::Lrc};
use swc_ecma_ast::*;
use swc_ecma_transforms_base::helpers::{HELPERS, Helpers, inject_helpers};
use swc_ecma_transforms_base::{fixer::fixer, hygiene};
use swc_ecma_transforms_proposal::decorator_2023_11::decorator_2023_11;
use swc_ecma_transforms_proposal::{decorators, explicit_resource_management::explicit_resource_management};
use swc_ecma_transforms_react as react;
use swc_ecma_transforms_typescript as typescript;
use swc_ecma_visit::{Visit, VisitMut, VisitMutWith, VisitWith};

pub fn with_helpers<T>(work: impl FnOnce() -> T) -> T {
    HELPERS.set(&Helpers::new(false), work)
}

/// Syntax that Node 20 does not run.
#[derive(Default)]
struct Extensions {
    decorators: bool,
    /// Only the experimental decorators may be on a parameter, and get a `descriptor`.
    signs_of_experimental: bool,
    /// The names with which decorators start, and those that are imported from packages.
    decorator_names: Vec<Id>,
    from_packages: Vec<Id>,
    accessors: bool,
    jsx: bool,
    using: bool,
}

impl Visit for Extensions {
    fn visit_import_decl(&mut self, import: &ImportDecl) {
        if !import.src.value.to_string_lossy().starts_with('.') {
            self.from_packages.extend(import.specifiers.iter().map(|specifier| specifier.local().to_id()));
        }
    }

    fn visit_decorator(&mut self, decorator: &Decorator) {
        self.decorators = true;
        let callee = decorator.expr.as_call().and_then(|call| call.callee.as_expr()).unwrap_or(&decorator.expr);
        self.decorator_names.extend(callee.as_ident().map(Ident::to_id));
    }

    fn visit_param(&mut self, parameter: &Param) {
        let is_descriptor = parameter.pat.as_ident().is_some_and(|name| name.sym == "descriptor");
        self.signs_of_experimental |= is_descriptor || !parameter.decorators.is_empty();
        parameter.visit_children_with(self);
    }

    fn visit_ts_param_prop(&mut self, parameter: &TsParamProp) {
        self.signs_of_experimental |= !parameter.decorators.is_empty();
        parameter.visit_children_with(self);
    }

    fn visit_auto_accessor(&mut self, accessor: &AutoAccessor) {
        self.accessors = true;
        accessor.visit_children_with(self);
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

/// Removes the class fields that have no initial value, and so only give a type. A computed name may have effects.
struct DropBareFields;

impl VisitMut for DropBareFields {
    fn visit_mut_class(&mut self, class: &mut Class) {
        class.visit_mut_children_with(self);
        class.body.retain(|member| {
            member.as_class_prop().is_none_or(|field| field.value.is_some() || field.key.is_computed())
        });
    }
}

/// Whether a field with no initial value is set to `undefined`, as it is from ES2022 on.
fn defines_fields(config: &TsConfig) -> bool {
    let target = config.option("target").as_str().unwrap_or("es5").to_lowercase();
    let is_recent = target == "esnext" || target.trim_start_matches("es").parse().is_ok_and(|year: u32| year >= 2022);
    config.option("useDefineForClassFields").as_bool().unwrap_or(is_recent)
}

/// The tsconfig decides. Where it is missing, in whole or in part, or does not apply, the code does.
fn has_experimental_decorators(path: &Path, config: Option<&TsConfig>, found: &Extensions) -> bool {
    let is_decided = config.is_some_and(|config| !config.is_incomplete) && syntax::is_typescript(path);
    let is_from_package = found.decorator_names.iter().any(|name| found.from_packages.contains(name));
    let by_code = !is_decided && !found.accessors && (found.signs_of_experimental || is_from_package);
    config.and_then(|config| config.option("experimentalDecorators").as_bool()).unwrap_or(by_code)
}

fn jsx_options(path: &Path, config: Option<&TsConfig>) -> react::Options {
    let option = |name| config?.option(name).as_str();
    // The parser keeps no comments.
    let text = crate::base::input::skim(path);
    let pragma = |name| text.split_once(name)?.1.split_whitespace().next().map(|it| it.trim_end_matches("*/"));
    match pragma("@jsx ").or(option("jsxFactory").filter(|_| option("jsx") == Some("react"))) {
        Some(factory) => react::Options {
            runtime: Some(react::Runtime::Classic),
            pragma: Some(factory.to_owned().into()),
            pragma_frag: pragma("@jsxFrag ").or(option("jsxFragmentFactory")).map(|it| it.to_owned().into()),
            ..Default::default()
        },
        None => react::Options {
            runtime: Some(react::Runtime::Automatic),
            import_source: pragma("@jsxImportSource ").or(option("jsxImportSource")).map(Into::into),
            ..Default::default()
        },
    }
}

/// Removes what is not JavaScript. Returns whether that may have added names.
pub fn to_javascript(path: &Path, Parsed { program, unresolved, top_level, .. }: &mut Parsed) -> bool {
    let mut found = Extensions::default();
    program.visit_with(&mut found);
    let is_compiled = found.decorators || found.accessors || found.jsx || syntax::is_typescript(path);
    let config = is_compiled.then(|| TsConfig::governing(path)?.ok()).flatten();
    let config = config.as_deref();
    let is_on = |option| config.is_some_and(|config| config.option(option) == true);
    let is_experimental = found.decorators && has_experimental_decorators(path, config, &found);
    if is_experimental {
        // Dependency injection reads a constructor's types from the metadata.
        let emit_metadata = is_on("emitDecoratorMetadata");
        program.mutate(decorators(decorators::Config { legacy: true, emit_metadata, ..Default::default() }));
    }
    if found.accessors || found.decorators && !is_experimental {
        program.mutate(decorator_2023_11());
    }
    // This comes before the types go, as a factory's import would go with them if nothing used it yet.
    if found.jsx {
        let map = Lrc::new(SourceMap::default());
        program.mutate(react::jsx(map, None::<NoopComments>, jsx_options(path, config), *top_level, *unresolved));
    }
    if found.using {
        program.mutate(explicit_resource_management());
    }
    if syntax::is_typescript(path) {
        let verbatim_module_syntax = is_on("verbatimModuleSyntax");
        let options = typescript::Config { no_empty_export: true, verbatim_module_syntax, ..Default::default() };
        program.mutate(typescript::typescript(options, *unresolved, *top_level));
        if config.is_some_and(|config| !defines_fields(config)) {
            program.visit_mut_with(&mut DropBareFields);
        }
    }
    is_compiled || found.using
}

/// swc's fixer takes the parentheses out of `class extends (() => {})`, which then does not parse.
struct ParenthesizeHeritage;

impl VisitMut for ParenthesizeHeritage {
    fn visit_mut_class(&mut self, class: &mut Class) {
        class.visit_mut_children_with(self);
        if let Some(parent) = class.super_class.as_mut().filter(|parent| parent.is_arrow()) {
            **parent = ParenExpr { span: DUMMY_SP, expr: parent.take() }.into();
        }
    }
}

/// Adds the helpers that the passes asked for, renames what they made clash, and restores parentheses.
pub fn finish(Parsed { program, unresolved, top_level, .. }: &mut Parsed, generated_names: bool) {
    if generated_names {
        program.mutate(inject_helpers(*unresolved));
        let config = hygiene::Config { keep_class_names: true, top_level_mark: *top_level, ..Default::default() };
        program.mutate(hygiene::hygiene_with_config(config));
    }
    program.mutate(fixer(None));
    program.visit_mut_with(&mut ParenthesizeHeritage);
}
