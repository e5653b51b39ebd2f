//! React's `'use server'` and `'use client'`.

use regex::Regex;
use std::sync::LazyLock;
use swc_ecma_ast::*;

/// The directives that a file starts with, after any comments.
static PROLOGUE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"^(?:\s|//.*|/\*(?s:.*?)\*/|['"]use strict['"];?)*['"]use (server|client)['"]"#)
        .expect("the pattern is valid")
});

fn file_directive(text: &str) -> Option<&str> {
    Some(PROLOGUE.captures(text)?.get(1)?.as_str())
}

/// Whether each export of the file is a server action.
pub fn is_server_module(text: &str) -> bool {
    file_directive(text) == Some("server")
}

/// Whether the file is for the browser. A server component that imports it gets references, and runs none of it.
pub fn is_client_module(text: &str) -> bool {
    file_directive(text) == Some("client")
}

fn starts_with_use_server(body: &FunctionBody) -> bool {
    let mut directives = body.stmts.iter().map_while(|statement| statement.as_expr()?.expr.as_lit()?.as_str());
    directives.any(|directive| directive.value == "use server")
}

pub fn is_action(function: &Function) -> bool {
    function.body.as_ref().is_some_and(starts_with_use_server)
}

/// Where the server action that `expression` is starts in the file, if it is one.
pub fn action_offset(expression: &Expr) -> Option<u32> {
    let span = match expression {
        Expr::Fn(written) if is_action(&written.function) => written.function.span,
        Expr::Arrow(ArrowExpr { span, body, .. }) => match &**body {
            ArrowFunctionBody::FunctionBody(body) if starts_with_use_server(body) => *span,
            _ => return None,
        },
        _ => return None,
    };
    Some(crate::semantic::syntax::range(span).start as u32)
}
