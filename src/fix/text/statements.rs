//! Edits that add, move and enclose whole statements, each with the comments that belong to it.

use super::patch::{DEDENT, END, INDENT, Layer, Patch, TextEdit, braces};
use super::style::{indentation, line_start, starts_line};
use crate::semantic::tree::{Kind, Node, Slot};
use std::ops::Range;

impl Patch {
    /// Adds `code` on the line before a statement.
    pub fn before(&mut self, statement: Node, code: &str) {
        self.make_room(statement);
        self.add(statement, extent(statement), Layer::Statement, TextEdit::Open(format!("{code}\n")));
    }

    /// Adds `code` on the line after a statement.
    pub fn after(&mut self, statement: Node, code: &str) {
        self.make_room(statement);
        self.add(statement, extent(statement), Layer::Statement, TextEdit::Close(format!("\n{code}")));
    }

    /// Adds `code` before a statement, outside anything that encloses it and those that follow.
    pub fn ahead_of(&mut self, statement: Node, code: &str) {
        self.make_room(statement);
        let rest = extent(statement).start..statement.parent().unwrap_or(statement).end();
        self.add(statement, rest, Layer::Statement, TextEdit::Open(format!("{code}\n")));
    }

    /// Adds `code` before a top-level statement and any overload signatures that go with it, between empty lines.
    pub fn add_paragraph(&mut self, statement: Node, code: &str) {
        let statement = overload_signatures(statement).last().unwrap_or(statement);
        let above = &statement.tree.text[..extent(statement).start];
        let is_apart = above.lines().next_back().is_none_or(|line| line.trim().is_empty());
        self.ahead_of(statement, &format!("{}{code}\n", if is_apart { "" } else { "\n" }));
    }

    /// Adds `code` after the last statement of a list, outside anything that encloses it and those before.
    pub fn behind(&mut self, last: Node, code: &str) {
        self.make_room(last);
        let all = last.parent().unwrap_or(last).start()..extent(last).end;
        self.add(last, all, Layer::Statement, TextEdit::Close(format!("\n{code}")));
    }

    /// Puts the statements from `first` to `last` in braces, between `open` and `close`.
    pub fn enclose(&mut self, first: Node, last: Node, open: &str, close: &str) {
        self.make_room(first);
        let range = extent(first).start..extent(last).end;
        self.add(first, range.clone(), Layer::Statement, TextEdit::Open(format!("{open}{{{INDENT}\n")));
        self.add(first, range, Layer::Statement, TextEdit::Close(format!("{DEDENT}\n}}{close}")));
    }

    /// Runs `code` however the statements from `first` to `last` end.
    pub fn add_finally(&mut self, first: Node, last: Node, code: &str) {
        let clause = format!(" finally {}", braces(code));
        let is_one_try = first == last && first.is(Kind::Try);
        let runs_through = |block: &Node| !block.may_throw() && !block.own_nodes().any(Node::is_exit);
        let cleanup = first.finalizer().filter(runs_through).and_then(|block| block.children().next_back());
        match cleanup.filter(|_| is_one_try) {
            Some(cleanup) => self.behind(cleanup, code),
            None if is_one_try && first.finalizer().is_none() => {
                self.add(first, first.range(), Layer::Expression, TextEdit::Close(clause));
            }
            None => self.enclose(first, last, "try ", &clause),
        }
    }

    /// Removes a statement, and its line if nothing else is on it. Comments stay.
    pub fn remove(&mut self, statement: Node) {
        if statement.is_listed() {
            self.replace_in(statement, whole_lines(statement, statement.range()), "");
        } else {
            self.replace(statement, "{}");
        }
    }

    /// Removes a statement with its comments, and returns both as code to add elsewhere.
    pub fn cut(&mut self, statement: Node) -> Option<String> {
        self.replace_in(statement, whole_lines(statement, extent(statement)), "");
        without_margin(statement, extent(statement))
    }

    /// Gives an arrow without braces a block, in which `open` and `close` go around its expression.
    pub fn give_block(&mut self, arrow: Node, open: &str, close: &str) {
        let Some(body) = arrow.child(Slot::Body) else { return };
        let (text, range) = (&arrow.tree.text, body.range());
        let gap = text[..body.start()].trim_end().len()..body.start();
        if starts_line(body) && text[..gap.start].ends_with("=>") {
            self.add(arrow, gap.start..range.end, Layer::Braces, TextEdit::Open(" {".into()));
            self.add(body, range.clone(), Layer::Braces, TextEdit::Open(open.into()));
            self.add(body, range.clone(), Layer::Braces, TextEdit::Close(close.into()));
            self.add(arrow, gap.start..range.end, Layer::Braces, TextEdit::Close("\n}".into()));
        } else {
            self.add(arrow, range.clone(), Layer::Braces, TextEdit::Open(format!("{{{INDENT}\n{open}")));
            self.add(arrow, range, Layer::Braces, TextEdit::Close(format!("{close}{DEDENT}\n}}")));
        }
        if body.text().starts_with('(') && body.bare().is(Kind::Object) && body.bare().parent() == Some(body) {
            self.unwrap(body, body.bare());
        }
    }

    /// Makes sure that the statement has a line of its own in a list.
    fn make_room(&mut self, statement: Node) {
        match statement.parent() {
            Some(parent) if !statement.is_listed() => self.add_braces(parent, statement),
            Some(block) if block.is(Kind::Block) && !block.text().contains('\n') => self.unfold(block),
            _ => {}
        }
    }

    fn add_braces(&mut self, parent: Node, statement: Node) {
        let (text, range) = (&statement.tree.text, extent(statement));
        let head_end = text[..range.start].trim_end().len();
        if !starts_line(statement) {
            self.add(statement, range.clone(), Layer::Braces, TextEdit::Open(format!("{{{INDENT}\n")));
            self.add(statement, range, Layer::Braces, TextEdit::Close(format!("{DEDENT}\n}}")));
        } else if text[..head_end].ends_with(')') || text[..head_end].ends_with("else") {
            self.add(parent, head_end..range.end, Layer::Braces, TextEdit::Open(" {".into()));
            self.add(parent, head_end..range.end, Layer::Braces, TextEdit::Close("\n}".into()));
        } else {
            self.add(statement, range.clone(), Layer::Braces, TextEdit::Open("{ ".into()));
            self.add(statement, range, Layer::Braces, TextEdit::Close(" }".into()));
        }
    }

    /// Spreads a block that is written on one line over several.
    fn unfold(&mut self, block: Node) {
        let text = &block.tree.text;
        let space_before = |offset: usize| text[..offset].trim_end().len()..offset;
        for (index, statement) in block.children().enumerate() {
            let code = if index == 0 { format!("{INDENT}\n") } else { "\n".into() };
            self.replace_in(block, space_before(statement.start()), &code);
            if !statement.text().ends_with([';', '}']) {
                self.add(block, statement.range(), Layer::Statement, TextEdit::Close(END.into()));
            }
        }
        self.replace_in(block, space_before(block.end() - 1), &format!("{DEDENT}\n"));
    }
}

/// The signatures without a body that stand before a function's statement or a method, the nearest first.
pub fn overload_signatures(declaration: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let function = |node| Node::walk(node).find(|it| it.is(Kind::Function));
    let name = function(declaration).map(Node::name);
    let earlier = declaration.parent().into_iter().flat_map(|list| list.children().rev());
    earlier.filter(move |it| it.end() <= declaration.start()).take_while(move |&it| {
        function(it).is_some_and(|signature| signature.child(Slot::Body).is_none() && Some(signature.name()) == name)
    })
}

/// A node's text as code to insert elsewhere, unless it holds a literal that indenting would change.
pub fn as_code(node: Node) -> Option<String> {
    without_margin(node, node.range())
}

fn without_margin(node: Node, range: Range<usize>) -> Option<String> {
    let text = &node.tree.text;
    let margin = format!("\n{}", indentation(text, node.start()));
    let can_move = !node.walk().any(Node::is_multiline_literal);
    can_move.then(|| text[range].replace("\r\n", "\n").replace(&margin, "\n"))
}

/// A statement's range with the comment lines right above it and the comment that ends its last line.
fn extent(statement: Node) -> Range<usize> {
    let text = &statement.tree.text;
    let rest = text[statement.end()..].lines().next().unwrap_or_default().trim_end();
    let comment = rest.trim_start();
    let is_comment = comment.starts_with("//") || (comment.starts_with("/*") && comment.ends_with("*/"));
    comments_above(statement)..statement.end() + if is_comment { rest.len() } else { 0 }
}

fn comments_above(statement: Node) -> usize {
    let (text, mut start) = (&statement.tree.text, statement.start());
    let Some(parent) = statement.parent().filter(|_| starts_line(statement)) else { return start };
    let earlier = parent.children().rfind(|it| it.end() <= statement.start());
    let floor = earlier.map_or(parent.start(), Node::end);
    loop {
        let above = text[..line_start(text, start)].strip_suffix('\n').unwrap_or_default();
        let line = line_start(text, above.len());
        let comment = match above[line..].trim() {
            last if last.starts_with("//") => Some(line + indentation(text, line).len()),
            last if last.ends_with("*/") => above.rfind("/*"),
            _ => None,
        };
        match comment.filter(|&at| at >= floor && text[line_start(text, at)..at].trim().is_empty()) {
            Some(at) => start = at,
            None => return start,
        }
    }
}

/// `range` with its indentation and line end if it has its lines to itself, or else with the space after it.
fn whole_lines(node: Node, range: Range<usize>) -> Range<usize> {
    let text = &node.tree.text;
    let start = line_start(text, range.start);
    let rest = text[range.end..].split_inclusive('\n').next().unwrap_or_default();
    if text[start..range.start].trim().is_empty() && rest.trim().is_empty() {
        start..range.end + rest.len()
    } else {
        range.start..range.end + rest.len() - rest.trim_start_matches(' ').len()
    }
}
