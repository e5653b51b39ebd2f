//! Server actions: the exports of a `'use server'` file, and the functions that start with that directive.

use crate::base::framework::{EntryFunction, EntryKind, FunctionRole};
use crate::discover::frameworks::EntryPoint;
use crate::discover::frameworks::source::SourceFile;
use crate::semantic::build::directives;
use crate::semantic::syntax;
use swc_ecma_ast::*;
use swc_ecma_visit::{Visit, VisitWith};

pub fn may_be_in(source: &SourceFile) -> bool {
    !source.is_aside() && ["'use server'", "\"use server\""].iter().any(|directive| source.text().contains(directive))
}

pub fn entries(source: &SourceFile) -> Vec<EntryPoint> {
    let entry = |name: &str| EntryPoint::new(source, name, EntryKind::ServerFunction).at(Some("POST"), "");
    if !may_be_in(source) {
        return Vec::new();
    }
    if directives::is_server_module(source.text()) {
        // A type that is exported in a list has no value.
        let is_type =
            |name: &str| ["type", "interface"].iter().any(|it| source.text().contains(&format!("{it} {name}")));
        let is_action = |name: &&String| match source.value(name) {
            crate::discover::code::Value::Unknown => !is_type(name),
            value => !value.is_data(),
        };
        return source.exports().iter().filter(is_action).map(|name| entry(name)).collect();
    }
    let mut found = ActionFinder::default();
    if let Some(module) = source.outline() {
        module.model.parsed.program.visit_with(&mut found);
    }
    let mut entries: Vec<EntryPoint> = Vec::new();
    for InlineAction { name, owner, offset } in found.actions {
        let numbered = (2..).map(|number| format!("{name}{number}"));
        let is_free = |id: &String| !entries.iter().any(|entry| entry.export == *id);
        let mut action = entry(&std::iter::once(name.clone()).chain(numbered).find(is_free).unwrap_or_default());
        action.functions[0].name = name;
        if let Some(owner) = owner {
            (action.functions[0].name, action.functions[0].offset) = (String::new(), Some(offset));
            action.functions.insert(0, EntryFunction::new(FunctionRole::Owner, source.path, &owner));
        }
        entries.push(action);
    }
    entries
}

struct InlineAction {
    name: String,
    /// The top-level function that it is written in.
    owner: Option<String>,
    offset: u32,
}

#[derive(Default)]
struct ActionFinder {
    actions: Vec<InlineAction>,
    /// The names of the declarations that are being visited, outermost first.
    names: Vec<String>,
}

impl ActionFinder {
    fn named(&mut self, name: &str, visit: impl FnOnce(&mut Self)) {
        self.names.push(name.into());
        visit(self);
        self.names.pop();
    }

    /// An action that has no name of its own is called `action`.
    fn add(&mut self, offset: u32, is_named: bool) {
        let name = self.names.last().filter(|_| is_named).map_or("action", String::as_str).into();
        let owner = self.names.first().filter(|_| !is_named || self.names.len() > 1).cloned();
        self.actions.push(InlineAction { name, owner, offset });
    }
}

impl Visit for ActionFinder {
    fn visit_export_default_decl(&mut self, export: &ExportDefaultDecl) {
        self.named("default", |this| export.visit_children_with(this));
    }

    fn visit_export_default_expr(&mut self, export: &ExportDefaultExpr) {
        self.named("default", |this| export.visit_children_with(this));
    }

    fn visit_fn_decl(&mut self, declaration: &FnDecl) {
        self.named(&declaration.ident.sym, |this| {
            if directives::is_action(&declaration.function) {
                this.add(syntax::range(declaration.function.span).start as u32, true);
            }
            declaration.visit_children_with(this);
        });
    }

    fn visit_var_declarator(&mut self, declarator: &VarDeclarator) {
        let (Some(name), Some(value)) = (declarator.name.as_ident(), &declarator.init) else {
            return declarator.visit_children_with(self);
        };
        self.named(&name.sym, |this| match directives::action_offset(value) {
            Some(offset) => this.add(offset, true),
            None => value.visit_with(this),
        });
    }

    fn visit_expr(&mut self, expression: &Expr) {
        match directives::action_offset(expression) {
            Some(offset) => self.add(offset, false),
            None => expression.visit_children_with(self),
        }
    }
}
