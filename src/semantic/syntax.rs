//! Parses JavaScript and TypeScript.

use super::build::{self, astro};
use crate::base::lines::Lines;
use crate::base::nesting;
use crate::base::paths::{self, extension};
use anyhow::{Result, anyhow, bail};
use std::path::{Path, PathBuf};
use swc_common::{BytePos, GLOBALS, Globals, Mark, Span, Spanned, SyntaxContext};
use swc_ecma_ast::{BindingIdent, ClassDecl, Decl, EsVersion, Expr, FnDecl, Ident, Program, TsType};
use swc_ecma_parser::{EsSyntax, Lexer, Parser, StringInput, Syntax, TsSyntax, error::SyntaxError};
use swc_ecma_visit::{Visit, VisitWith};

/// A parsed file whose identifiers are resolved: those of one binding share an `Id`.
pub struct Parsed {
    pub program: Program,
    /// Marks the identifiers that the file does not declare, such as the global `end`.
    pub unresolved: Mark,
    pub top_level: Mark,
}

impl Parsed {
    /// The context of the identifiers that the file does not declare.
    pub fn global_context(&self) -> SyntaxContext {
        SyntaxContext::empty().apply_mark(self.unresolved)
    }
}

pub fn is_typescript(path: &Path) -> bool {
    matches!(extension(path), "ts" | "mts" | "cts" | "tsx" | "astro")
}

/// The file `TOOL.config.*` in `dir`.
pub fn config_file(dir: &Path, tool: &str) -> Option<PathBuf> {
    let files = ["ts", "mts", "js", "mjs", "cjs"].map(|extension| dir.join(format!("{tool}.config.{extension}")));
    files.into_iter().find(|file| file.is_file())
}

/// The values that a declaration names.
pub fn declared_names(declaration: &Decl) -> Vec<Ident> {
    match declaration {
        Decl::Fn(FnDecl { ident, .. }) | Decl::Class(ClassDecl { ident, .. }) => vec![ident.clone()],
        Decl::TsEnum(declaration) => vec![declaration.id.clone()],
        Decl::Var(variables) => {
            let mut names = BoundNames::default();
            variables.decls.iter().for_each(|declarator| declarator.name.visit_with(&mut names));
            names.0
        }
        _ => Vec::new(),
    }
}

#[derive(Default)]
struct BoundNames(Vec<Ident>);

impl Visit for BoundNames {
    fn visit_binding_ident(&mut self, name: &BindingIdent) {
        self.0.push(name.id.clone());
    }

    fn visit_expr(&mut self, _: &Expr) {}

    fn visit_ts_type(&mut self, _: &TsType) {}
}

/// The byte range of `span` in the text that was parsed.
pub fn range(span: Span) -> std::ops::Range<usize> {
    span.lo.0.saturating_sub(1) as usize..span.hi.0.saturating_sub(1) as usize
}

/// Parses `text` and hands it to `work`; marks have a meaning only inside that call.
/// The tree is walked recursively, so the thread needs a stack of [`STACK_BYTES`].
pub fn with_parsed<T>(path: &Path, text: &str, work: impl FnOnce(Parsed) -> Result<T>) -> Result<T> {
    if let Some(offset) = nesting::too_deep(text) {
        let (line, _) = Lines::new(text).position(text, offset);
        bail!("{}:{line}: the code is nested more than 2,000 deep", paths::display(path));
    }
    GLOBALS.set(&Globals::new(), || {
        let mut program = parse(path, text)?;
        let (unresolved, top_level) = (Mark::new(), Mark::new());
        program.mutate(swc_ecma_transforms_base::resolver(unresolved, top_level, is_typescript(path)));
        let mut parsed = Parsed { program, unresolved, top_level };
        build::apply(path, &mut parsed);
        work(parsed)
    })
}

/// Enough stack to walk the deepest tree that is accepted.
pub const STACK_BYTES: usize = 1 << 30;

pub(super) fn parse(path: &Path, text: &str) -> Result<Program> {
    if !astro::is_astro(path) {
        return parse_script(path, text, text);
    }
    let mut program = parse_script(path, &astro::script(text), text)?;
    program.as_mut_module().into_iter().for_each(|module| astro::wrap(module, text));
    Ok(program)
}

/// `code` is the part of the file's `text` that is JavaScript, at the same offsets.
fn parse_script(path: &Path, code: &str, text: &str) -> Result<Program> {
    let syntax = if is_typescript(path) {
        Syntax::Typescript(TsSyntax { tsx: extension(path) == "tsx", decorators: true, ..Default::default() })
    } else {
        Syntax::Es(EsSyntax {
            jsx: true,
            decorators: true,
            auto_accessors: true,
            import_attributes: true,
            allow_return_outside_function: true,
            explicit_resource_management: true,
            ..Default::default()
        })
    };
    let input = StringInput::new(code, BytePos(1), BytePos(1 + code.len() as u32));
    let mut parser = Parser::new_from(Lexer::new(syntax, EsVersion::latest(), input, None));
    let parsed = match extension(path) {
        "mjs" | "mts" | "astro" => parser.parse_module().map(Program::Module),
        _ => parser.parse_program(),
    };
    let recovered = parser.take_errors().into_iter().find(|error| {
        let is_frontmatter_return = astro::is_astro(path) && *error.kind() == SyntaxError::ReturnNotAllowed;
        !is_type_complaint(error.kind()) && !is_frontmatter_return
    });
    let error = match (parsed, recovered) {
        (Ok(program), None) => return Ok(program),
        (_, Some(error)) | (Err(error), None) => error,
    };
    let (line, column) = Lines::new(text).position(text, range(error.span()).start);
    Err(anyhow!("{}:{line}:{column}: syntax error: {}", paths::display(path), error.kind().msg()))
}

/// Whether only `tsc` would object: bundlers and Node run such code.
fn is_type_complaint(error: &SyntaxError) -> bool {
    format!("{error:?}").starts_with("TS")
}
