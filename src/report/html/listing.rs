//! The source beside a handler's graph: the lines that something points at, and those around them.

use crate::base::words::{markup, shorten};
use crate::report::Sources;
use crate::report::sources::QuotedFile;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::rc::Rc;

const CONTEXT_LINES: u32 = 5;
const LINE_LIMIT: usize = 400;

/// Why a line is listed; a later one wins over an earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LineMark {
    Shown,
    Missed,
    Warning,
    Error,
}

struct ListedFile {
    name: String,
    source: Rc<QuotedFile>,
    marks: BTreeMap<u32, LineMark>,
}

pub struct Listing {
    section: usize,
    files: Vec<ListedFile>,
}

impl Listing {
    pub fn new(section: usize) -> Self {
        Self { section, files: Vec::new() }
    }

    pub fn mark(&mut self, sources: &Sources, name: &str, lines: RangeInclusive<u32>, mark: LineMark) {
        let Some(source) = sources.get(name) else { return };
        let lines = *lines.start()..=source.last_line().min(*lines.end());
        let index = self.files.iter().position(|file| file.name == name).unwrap_or_else(|| {
            self.files.push(ListedFile { name: name.to_owned(), source, marks: BTreeMap::new() });
            self.files.len() - 1
        });
        for line in lines {
            let strongest = self.files[index].marks.entry(line).or_insert(mark);
            *strongest = mark.max(*strongest);
        }
    }

    /// The link to a marked line.
    pub fn address(&self, name: &str, line: u32) -> Option<String> {
        let index = self.files.iter().position(|file| file.name == name && file.marks.contains_key(&line))?;
        Some(format!("#{}", self.anchor(index, line)))
    }

    fn anchor(&self, file: usize, line: u32) -> String {
        format!("h{}-f{file}-L{line}", self.section)
    }

    pub fn render(&self) -> String {
        let files: String = self.files.iter().enumerate().map(|(index, file)| self.render_file(index, file)).collect();
        if files.is_empty() { files } else { format!("<div class=\"source\">{files}</div>") }
    }

    fn render_file(&self, index: usize, file: &ListedFile) -> String {
        let last = file.source.last_line();
        let around = |&line: &u32| line.saturating_sub(CONTEXT_LINES).max(1)..=last.min(line + CONTEXT_LINES);
        let shown: BTreeSet<u32> = file.marks.keys().flat_map(around).collect();
        let mut html = format!("<h4>{}</h4><pre>", markup(&file.name));
        for &line in &shown {
            if line > 1 && !shown.contains(&(line - 1)) {
                html += "<span class=\"gap\"><i>⋮</i></span>";
            }
            let class = match file.marks.get(&line) {
                Some(LineMark::Error) => " class=\"error\"",
                Some(LineMark::Warning) => " class=\"warning\"",
                Some(LineMark::Missed) => " class=\"partial\"",
                Some(LineMark::Shown) | None => "",
            };
            let text = markup(&shorten(file.source.line(line), LINE_LIMIT).replace('\t', "    "));
            html += &format!("<span id=\"{}\"{class}><i>{line}</i>{text}\n</span>", self.anchor(index, line));
        }
        html + "</pre>"
    }
}
