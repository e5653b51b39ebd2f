//! An `.astro` file as a module whose default export runs its frontmatter. Every position stays as it is in the file.

use crate::base::paths;
use crate::semantic::ast::declared_names;
use std::ops::Range;
use std::path::Path;
use swc_common::{BytePos, DUMMY_SP, Span};
use swc_ecma_ast::*;

const FENCE: &str = "---";

pub fn is_astro(path: &Path) -> bool {
    paths::extension(path) == "astro"
}

/// The code between the fences; empty for a file that has none.
fn frontmatter(text: &str) -> Range<usize> {
    let start = text.trim_start().strip_prefix(FENCE).map(|rest| text.len() - rest.len());
    start.and_then(|start| Some(start..start + text[start..].find("\n---")? + 1)).unwrap_or(0..0)
}

/// The text with blanks in place of all that is not code.
pub fn script(text: &str) -> String {
    let code = frontmatter(text);
    " ".repeat(code.start) + &text[code]
}

/// Moves the statements into `export default async function (Astro) { … }`.
/// The function returns the variables and components that the template names, as the template may wait for them.
pub fn wrap(module: &mut Module, text: &str) {
    let code = frontmatter(text);
    let words: Vec<_> = text[code.end..].split(|it: char| !it.is_alphanumeric() && !matches!(it, '_' | '$')).collect();
    let (mut stmts, mut named) = (Vec::new(), Vec::new());
    for item in std::mem::take(&mut module.body) {
        match &item {
            ModuleItem::Stmt(Stmt::Decl(declaration @ Decl::Var(_))) => named.extend(declared_names(declaration)),
            ModuleItem::ModuleDecl(ModuleDecl::Import(import))
                if import.src.value.to_string_lossy().ends_with(".astro") =>
            {
                named.extend(import.specifiers.iter().filter(|it| it.is_default()).map(|it| it.local().clone()));
            }
            _ => {}
        }
        match item {
            ModuleItem::Stmt(statement) => stmts.push(statement),
            declaration => module.body.push(declaration),
        }
    }
    let span_of = |range: Range<usize>| Span::new(BytePos(range.start as u32 + 1), BytePos(range.end as u32 + 1));
    let end = if code.is_empty() { 0 } else { code.end + FENCE.len() };
    let (span, fence) = (span_of(code.start..end), span_of(code.end..end));
    let used = named.into_iter().filter(|name| words.contains(&&*name.sym));
    let props = used.map(|name| Prop::Shorthand(Ident { span: fence, ..name }).into()).collect();
    stmts.push(ReturnStmt { span: fence, arg: Some(ObjectLit { span: fence, props }.into()) }.into());
    let params = vec![Pat::from(Ident::new_no_ctxt("Astro".into(), DUMMY_SP)).into()];
    let body = Some(FunctionBody { span, stmts });
    let function = Box::new(Function { span, params, body, is_async: true, ..Function::default() });
    let decl = DefaultDecl::Fn(FnExpr { ident: None, function });
    module.body.push(ModuleDecl::ExportDefaultDecl(ExportDefaultDecl { span, decl }).into());
}
