//! Code that is written inside a manifest.

use super::Manifest;
use crate::base::handler::{Handler, Platform};
use crate::base::input;
use std::collections::HashSet;

/// Ends a line for JavaScript, but not for those who count the manifest's lines.
const LINE_SEPARATOR: char = '\u{2028}';
const MAX_FOLDED_LINE: usize = 400;

pub fn handler(manifest: &Manifest, function: &str, code: &str, export: &str, platform: Platform) -> Handler {
    let text = input::skim(manifest.path).replace("\r\n", "\n").replace('\r', "\n");
    let source = aligned(code, &text, function);
    Handler { inline_source: Some(source), ..manifest.declare(manifest.path.into(), export, manifest.dir(), platform) }
}

/// The handlers of the named functions. Each of several inline ones gets its own export: `Cleanup.handler`.
pub fn with_distinct_exports(functions: Vec<(String, Handler)>) -> Vec<Handler> {
    let are_several = functions.iter().filter(|(_, handler)| handler.inline_source.is_some()).count() > 1;
    functions
        .into_iter()
        .map(|(name, handler)| if are_several { under_name(&name, handler) } else { handler })
        .collect()
}

fn under_name(function: &str, mut handler: Handler) -> Handler {
    let Some(source) = &mut handler.inline_source else { return handler };
    let name = function.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    let export = handler.export.split('.').next().unwrap_or_default();
    let value = format!("module.exports[{export:?}] ?? {export}");
    *source += &format!("{LINE_SEPARATOR};module.exports = {{ {name:?}: {{ {export:?}: {value} }} }};");
    handler.export = format!("{name}.{}", handler.export);
    handler
}

/// `code` with each line moved to the line and column at which the manifest has it.
fn aligned(code: &str, manifest: &str, function: &str) -> String {
    let written: HashSet<_> = manifest.lines().map(str::trim).collect();
    let lines = code.lines().map(str::trim).filter(|line| !line.is_empty());
    let lines: Vec<_> = lines.flat_map(|line| unfolded(line, &written)).collect();
    let declared = [format!(" {function}:"), format!("{function:?}")].into_iter().filter_map(|key| manifest.find(&key));
    let mut cursor = declared
        .min()
        .filter(|&at| lines.first().is_some_and(|first| find(&manifest[at..], first).is_some()))
        .unwrap_or(0);
    let mut source = "\n".repeat(manifest[..cursor].matches('\n').count());
    let mut is_started = false;
    for line in lines {
        // Past the first line, one that was substituted into must not be looked for in the rest of the manifest.
        let reach =
            if is_started { manifest.ceil_char_boundary(cursor + 2 * line.len() + 400) } else { manifest.len() };
        let found = find(&manifest[cursor..reach], line).map(|(start, end)| (cursor + start, cursor + end));
        let (start, end) = found.or_else(|| next_line(manifest, cursor)).unwrap_or((cursor, cursor));
        let lines_down = manifest[cursor..start].matches('\n').count();
        if lines_down == 0 && is_started {
            source.push(LINE_SEPARATOR);
        } else {
            let column = manifest[..start].rsplit('\n').next().map_or(0, |before| before.chars().count());
            source += &("\n".repeat(lines_down) + &" ".repeat(column));
        }
        source += line;
        (cursor, is_started) = (end, true);
    }
    source
}

/// The manifest's lines that YAML's `>` has joined into `line`. A comment goes on to the end, as it does once deployed.
fn unfolded<'c>(mut line: &'c str, written: &HashSet<&str>) -> Vec<&'c str> {
    let mut pieces = Vec::new();
    while !written.contains(line) {
        let ends = line.match_indices(' ').map(|(at, _)| at).take_while(|&at| at <= MAX_FOLDED_LINE);
        let Some(end) = ends.filter(|&at| written.contains(&line[..at])).last() else { break };
        if line[..end].starts_with("//") || line[..end].contains(" //") {
            break;
        }
        pieces.push(&line[..end]);
        line = line[end..].trim_start();
    }
    pieces.push(line);
    pieces
}

/// Where the content of the line after `cursor` starts and ends, if `cursor` ends its own.
fn next_line(text: &str, cursor: usize) -> Option<(usize, usize)> {
    let start = text.len() - text[cursor..].trim_start().len();
    text[cursor..start].contains('\n').then(|| (start, start + text[start..].lines().next().map_or(0, str::len)))
}

/// Where `text` has `line`, as it is or escaped as in JSON.
fn find(text: &str, line: &str) -> Option<(usize, usize)> {
    let quoted = serde_json::Value::from(line.trim()).to_string();
    let spellings = [line.trim(), &quoted[1..quoted.len() - 1]];
    spellings.iter().filter_map(|spelling| text.find(spelling).map(|start| (start, start + spelling.len()))).min()
}
