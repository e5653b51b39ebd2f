//! Hands the loader the functions that a framework calls although their module does not export them.

use super::build;
use crate::semantic::ast::declared_names;
use crate::semantic::build::directives;
use crate::semantic::syntax::{self, Parsed};
use swc_common::util::take::Take;
use swc_ecma_ast::*;
use swc_ecma_visit::{VisitMut, VisitMutWith};

/// Exposes each inline server action as `@OFFSET` once it is made, and the top-level names of a module that may have
/// such an action or a server function of TanStack Start.
pub fn server_functions(parsed: &mut Parsed, text: &str) {
    let Program::Module(module) = &mut parsed.program else { return };
    if !text.contains("use server") && !text.contains(".handler(") {
        return;
    }
    module.visit_mut_with(&mut InlineActions);
    let declarations = module.body.iter().filter_map(|item| item.as_stmt()?.as_decl());
    let exposed = declarations.flat_map(declared_names).map(|name| expose(&name.sym.clone(), name.into()));
    let exposed: Vec<_> = exposed.map(|call| build::statement(call).into()).collect();
    module.body.extend(exposed);
}

fn expose(name: &str, value: Expr) -> Expr {
    build::probe("expose", [name.into(), value])
}

struct InlineActions;

impl VisitMut for InlineActions {
    fn visit_mut_expr(&mut self, expression: &mut Expr) {
        expression.visit_mut_children_with(self);
        if let Some(offset) = directives::action_offset(expression) {
            *expression = expose(&format!("@{offset}"), expression.take());
        }
    }

    /// A declared function exists from the start of its block.
    fn visit_mut_stmts(&mut self, statements: &mut Vec<Stmt>) {
        statements.visit_mut_children_with(self);
        let functions = statements.iter().filter_map(|statement| statement.as_decl()?.as_fn_decl());
        let exposed = functions.filter(|it| directives::is_action(&it.function)).map(|action| {
            expose(&format!("@{}", syntax::range(action.function.span).start), action.ident.clone().into())
        });
        exposed.collect::<Vec<_>>().into_iter().for_each(|call| build::prepend(call, statements));
    }
}
