//! Parses JavaScript and TypeScript. For the user's files, ask [`super::Module`], which parses each text once.

use super::ast::{declared_names, is_ambient};
use super::build::{self, astro};
use crate::base::lines::Lines;
use crate::base::paths::{self, extension};
use crate::base::sync::Memo;
use crate::base::{input, nesting};
use anyhow::{Result, anyhow, bail};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use swc_common::{BytePos, GLOBALS, Globals, Mark, Span, Spanned, SyntaxContext};
use swc_ecma_ast::{Decl, EsVersion, Expr, Id, Ident, Program};
use swc_ecma_parser::{EsSyntax, Lexer, Parser, StringInput, Syntax, TsSyntax, error::SyntaxError};
use swc_ecma_visit::{Visit, VisitMut, VisitMutWith, VisitWith};

/// Enough stack to walk the deepest tree that is accepted.
pub const STACK_BYTES: usize = 1 << 30;

/// The files that [`as_written`] has parsed, each with its text.
static AS_WRITTEN: Memo<PathBuf, Option<Arc<(String, Program)>>> = Memo::new();

/// A parsed file whose identifiers are resolved: those of one binding share an `Id`.
#[derive(Clone)]
pub struct Parsed {
    pub program: Program,
    /// Marks the identifiers that the file does not declare, such as the global `end`.
    pub unresolved: Mark,
    pub top_level: Mark,
    global_context: SyntaxContext,
    /// swc's table of this file's marks.
    marks: Arc<Globals>,
}

impl Parsed {
    /// The tree is walked recursively, so the thread needs a stack of [`STACK_BYTES`].
    pub fn new(path: &Path, text: &str) -> Result<Self> {
        let known = AS_WRITTEN.peek(path).flatten().filter(|known| known.0 == text);
        let mut program = known.map_or_else(|| parse(path, text), |known| Ok(known.1.clone()))?;
        let marks = Arc::new(Globals::new());
        GLOBALS.set(&marks.clone(), || {
            let (unresolved, top_level) = (Mark::new(), Mark::new());
            program.mutate(swc_ecma_transforms_base::resolver(unresolved, top_level, is_typescript(path)));
            let global_context = SyntaxContext::empty().apply_mark(unresolved);
            let mut parsed = Self { program, unresolved, top_level, global_context, marks };
            build::apply(path, &mut parsed);
            if is_typescript(path) {
                parsed.make_ambient_names_global();
            }
            Ok(parsed)
        })
    }

    /// The context of the identifiers that the file does not declare.
    pub fn global_context(&self) -> SyntaxContext {
        self.global_context
    }

    pub fn is_global(&self, name: &Ident) -> bool {
        name.ctxt == self.global_context
    }

    /// Hands the tree to `work`, which may run swc's passes on it.
    pub fn transform<T>(self, work: impl FnOnce(Self) -> T) -> T {
        GLOBALS.set(&self.marks.clone(), || work(self))
    }

    /// Makes `end` the global again after `declare const end: () => void`.
    fn make_ambient_names_global(&mut self) {
        let mut ambient = AmbientNames { names: Vec::new(), global_context: self.global_context };
        self.program.visit_with(&mut ambient);
        if !ambient.names.is_empty() {
            self.program.visit_mut_with(&mut ambient);
        }
    }
}

struct AmbientNames {
    names: Vec<Id>,
    global_context: SyntaxContext,
}

impl Visit for AmbientNames {
    fn visit_decl(&mut self, declaration: &Decl) {
        match is_ambient(declaration) {
            true => self.names.extend(declared_names(declaration).iter().map(Ident::to_id)),
            false => declaration.visit_children_with(self),
        }
    }

    fn visit_expr(&mut self, _: &Expr) {}
}

impl VisitMut for AmbientNames {
    fn visit_mut_ident(&mut self, name: &mut Ident) {
        if self.names.contains(&name.to_id()) {
            name.ctxt = self.global_context;
        }
    }
}

pub fn is_typescript(path: &Path) -> bool {
    matches!(extension(path), "ts" | "mts" | "cts" | "tsx" | "astro")
}

/// The byte range of `span` in the text that was parsed.
pub fn range(span: Span) -> std::ops::Range<usize> {
    span.lo.0.saturating_sub(1) as usize..span.hi.0.saturating_sub(1) as usize
}

/// Reads a file that says how modules are built, and so is needed before any is. `None` if it does not parse.
pub(super) fn as_written<T>(path: &Path, read: impl FnOnce(&Program) -> T) -> Option<T> {
    let parsed = AS_WRITTEN.get(path, || {
        let text = input::read_text(path).ok()?;
        parse(path, &text).ok().map(|program| Arc::new((text, program)))
    });
    parsed.map(|parsed| read(&parsed.1))
}

fn parse(path: &Path, text: &str) -> Result<Program> {
    if let Some(offset) = nesting::too_deep(text) {
        let (line, _) = Lines::new(text).position(text, offset);
        bail!("{}:{line}: the code is nested more than 2,000 deep", paths::display(path));
    }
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
