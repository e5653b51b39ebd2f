//! Turns TypeScript, JSX, decorators and `using` into JavaScript that Node 20 runs.

use crate::semantic::syntax::{self, Parsed};
use std::path::Path;
use swc_common::comments::NoopComments;
use swc_common::util::take::Take;
use swc_common::{DUMMY_SP, SourceMap, SyntaxContext, sync::Lrc};
use swc_ecma_ast::*;
use swc_ecma_transforms_base::helpers::{HELPERS, Helpers, inject_helpers};
use swc_ecma_transforms_base::{fixer::fixer, hygiene};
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
    jsx: bool,
    using: bool,
    /// Names that are declared for the type checker alone, such as the global `end`.
    ambient: Vec<Id>,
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
        .find_map(|dir| crate::base::input::json::read_with_comments(&dir.join("tsconfig.json")).ok());
    settings.is_some_and(|settings| settings["compilerOptions"]["emitDecoratorMetadata"] == true)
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
        let map = Lrc::new(SourceMap::default());
        program.mutate(react::jsx(map, None::<NoopComments>, options, *top_level, *unresolved));
    }
    found.decorators || found.jsx || found.using || syntax::is_typescript(path)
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
pub fn finish(Parsed { program, unresolved, top_level }: &mut Parsed, generated_names: bool) {
    if generated_names {
        program.mutate(inject_helpers(*unresolved));
        let config = hygiene::Config { keep_class_names: true, top_level_mark: *top_level, ..Default::default() };
        program.mutate(hygiene::hygiene_with_config(config));
    }
    program.mutate(fixer(None));
    program.visit_mut_with(&mut ParenthesizeHeritage);
}
