//! Prints a program, and remembers where each part of the output came from.

use anyhow::Result;
use swc_common::{SourceMap, sync::Lrc};
use swc_ecma_ast::{EsVersion, Program};
use swc_ecma_codegen::{Config, Emitter, text_writer::JsWriter};

/// A line and column of the output, both from 0, and its offset in the source.
struct Mapping {
    line: u32,
    column: u32,
    offset: u32,
}

/// In the order of the output.
#[derive(Default)]
pub struct Positions(Vec<Mapping>);

impl Positions {
    /// `line` and `column` start at 1.
    pub fn offset(&self, line: u32, column: u32) -> Option<usize> {
        let after = self.0.partition_point(|at| (at.line + 1, at.column) < (line, column));
        // A probe at the start of a line has no position of its own.
        let on_line = |index: usize| self.0.get(index).filter(|position| position.line + 1 == line);
        let before = after.saturating_sub(1);
        Some(on_line(before).or(on_line(after)).or(self.0.get(before))?.offset as usize)
    }
}

pub fn print(program: &Program) -> Result<(String, Positions)> {
    let (mut code, mut mappings) = (Vec::new(), Vec::new());
    let map = Lrc::new(SourceMap::default());
    let writer = JsWriter::new(map.clone(), "\n", &mut code, Some(&mut mappings));
    let cfg = Config::default().with_target(EsVersion::latest());
    Emitter { cfg, cm: map, comments: None, wr: writer }.emit_program(program)?;
    let known = mappings.into_iter().filter(|(at, _)| !at.is_dummy() && !at.is_reserved_for_comments());
    let positions =
        known.map(|(at, output)| Mapping { line: output.line, column: output.col, offset: at.0 - 1 }).collect();
    Ok((String::from_utf8(code)?, Positions(positions)))
}
