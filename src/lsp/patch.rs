//! From the patch that `pgraph fix --diff` prints to an editor's edits.

use super::diagnostics::{Position, Range};
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct DocumentEdit {
    pub range: Range,
    pub new_text: String,
}

impl DocumentEdit {
    pub fn insert(at: Position, text: String) -> Self {
        Self { range: Range { start: at, end: at }, new_text: text }
    }
}

/// The edits of each file, or `None` for a patch that cannot be read, such as one whose file names need quoting.
pub fn edits(patch: &str) -> Option<BTreeMap<String, Vec<DocumentEdit>>> {
    let mut files = BTreeMap::new();
    let mut lines = patch.split_inclusive('\n').peekable();
    while lines.next().is_some() {
        let name = lines.next()?.strip_prefix("+++ b/")?.trim_end_matches(['\t', '\n']);
        let mut edits = Vec::new();
        while let Some(header) = lines.next_if(|line| line.starts_with("@@")) {
            let mut ranges = header.split(' ').skip(1).map(|range| first_and_count(range.get(1..)?));
            let ((first, mut old), (_, mut new)) = (ranges.next()??, ranges.next()??);
            // An empty range names the line before it.
            let mut at = Position { line: if old == 0 { first } else { first - 1 }, character: 0 };
            while old + new > 0 {
                let (sign, mut text) = lines.next()?.split_at_checked(1)?;
                if lines.next_if(|line| line.starts_with('\\')).is_some() {
                    text = text.strip_suffix('\n')?;
                }
                let (is_old, is_new) = (sign != "+", sign != "-");
                (old, new) = (old.checked_sub(is_old.into())?, new.checked_sub(is_new.into())?);
                let start = at;
                at.line += u32::from(is_old);
                if is_old != is_new {
                    // An editor keeps the byte-order mark apart from the text.
                    let new_text = if is_new { text.trim_start_matches('\u{feff}') } else { "" };
                    add(&mut edits, DocumentEdit { range: Range { start, end: at }, new_text: new_text.into() });
                }
            }
        }
        files.insert(name.to_owned(), edits);
    }
    Some(files)
}

/// Reads `12,3`, or `12` for one line.
fn first_and_count(range: &str) -> Option<(u32, u32)> {
    let (first, count) = range.split_once(',').unwrap_or((range, "1"));
    first.parse().ok().zip(count.parse().ok())
}

fn add(edits: &mut Vec<DocumentEdit>, edit: DocumentEdit) {
    match edits.last_mut().filter(|last| last.range.end == edit.range.start) {
        Some(last) => {
            last.range.end = edit.range.end;
            last.new_text += &edit.new_text;
        }
        None => edits.push(edit),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_patch_of_two_files_becomes_edits_of_whole_lines() {
        let patch = "--- a/my a.js\t\n+++ b/my a.js\t\n@@ -1,3 +1,4 @@\n+import x;\n a\n--- b\n+c\r\n d\n\
                     --- a/b.js\n+++ b/b.js\n@@ -9 +9 @@\n-old\n\\ No newline\n+new\n\\ No newline\n";
        let files = super::edits(patch).unwrap();
        let edits = |name: &str| {
            Vec::from_iter(files[name].iter().map(|it| (it.range.start.line, it.range.end.line, &*it.new_text)))
        };
        assert_eq!(edits("my a.js"), [(0, 0, "import x;\n"), (1, 2, "c\r\n")]);
        assert_eq!(edits("b.js"), [(8, 9, "new")]);
    }
}
