//! Parses JavaScript and TypeScript.

use crate::base::lines::Lines;
use crate::base::nesting;
use crate::base::paths::{self, extension};
use anyhow::{Result, anyhow, bail};
use std::path::Path;
use swc_common::{BytePos, GLOBALS, Globals, Mark, Span, Spanned, SyntaxContext};
use swc_ecma_ast::{EsVersion, Program};
use swc_ecma_parser::{EsSyntax, Lexer, Parser, StringInput, Syntax, TsSyntax, error::SyntaxError};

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
    matches!(extension(path), "ts" | "mts" | "cts" | "tsx")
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
        work(Parsed { program, unresolved, top_level })
    })
}

/// Enough stack to walk the deepest tree that is accepted.
pub const STACK_BYTES: usize = 1 << 30;

fn parse(path: &Path, text: &str) -> Result<Program> {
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
    let input = StringInput::new(text, BytePos(1), BytePos(1 + text.len() as u32));
    let mut parser = Parser::new_from(Lexer::new(syntax, EsVersion::latest(), input, None));
    let parsed = match extension(path) {
        "mjs" | "mts" => parser.parse_module().map(Program::Module),
        _ => parser.parse_program(),
    };
    let recovered = parser.take_errors().into_iter().find(|error| !is_type_complaint(error.kind()));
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
