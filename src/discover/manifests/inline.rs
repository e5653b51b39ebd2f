//! Code that is written inside a manifest.

use super::Manifest;
use crate::handler::{Handler, Platform};
use crate::input;

/// Ends a line for JavaScript, but not for those who count the manifest's lines.
const LINE_SEPARATOR: char = '\u{2028}';

pub fn handler(manifest: &Manifest, function: &str, code: &str, export: &str, platform: Platform) -> Handler {
    let text = input::skim(manifest.path).replace("\r\n", "\n").replace('\r', "\n");
    let source = aligned(code, &text, function);
    Handler { inline_source: Some(source), ..manifest.declare(manifest.path.into(), export, manifest.dir(), platform) }
}

/// The handlers of the named functions. Each of several inline ones gets its own export: `Cleanup.handler`.
pub fn told_apart(functions: Vec<(String, Handler)>) -> Vec<Handler> {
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
    let declared = [format!(" {function}:"), format!("{function:?}")].into_iter().filter_map(|key| manifest.find(&key));
    let mut cursor = declared
        .min()
        .filter(|&at| code.lines().next().is_some_and(|first| find(&manifest[at..], first).is_some()))
        .unwrap_or(0);
    let mut source = "\n".repeat(manifest[..cursor].matches('\n').count());
    let mut is_started = false;
    for line in code.lines().map(str::trim).filter(|line| !line.is_empty()) {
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
