//! Lost work as a promise that a repair can wait for or hand on.

mod callback;
mod emitter;
mod executor;
mod follow;
mod handle;
mod library;
mod timer;

pub use follow::is_discarded;
pub use library::Buffer;

use super::context::{DropSite, FixContext};
use super::text::{END, Patch, as_code};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};
use executor::Executor;

/// What the code does with the promise now.
#[derive(Clone, PartialEq)]
pub enum PromiseUse {
    /// Nothing. The node is the expression with any `void` or useless `await` around it.
    Dropped(Syntax),
    /// It is in this variable or field.
    Named(Syntax),
    /// It is added to this array, set or map.
    Stored(Syntax),
    /// It is part of a larger expression.
    InExpression,
    /// There is no promise, but this code gives one if it runs after the expression's statement.
    Obtainable(String),
    /// It is one of several calls that queue work in a client, all of which one flush sends.
    Buffered(Buffer),
    /// It is awaited by these statements, which nothing waits for.
    Rest(Syntax, Syntax),
}

#[derive(Clone)]
pub struct Work {
    pub expression: Syntax,
    /// The edits that make the expression a promise of all the work.
    pub conversion: Patch,
    /// Whether it is a list of promises.
    pub many: bool,
    /// Whether other code deals with its failure, which waiting for it must then not raise again.
    pub shared: bool,
    pub usage: PromiseUse,
}

/// The ways to see a finding's work as a promise, the likeliest first.
pub fn interpretations(context: &FixContext, site: &DropSite) -> Vec<Work> {
    let mut works = library::interpretations(context, site);
    works.extend(handle::interpretations(site.handle, site));
    let is_loose =
        |work: &Work| matches!(work.usage, PromiseUse::Dropped(_) | PromiseUse::Rest(..) | PromiseUse::Obtainable(_));
    let deeper = site.starts.iter().filter(|&&start| start != site.handle);
    works.extend(deeper.flat_map(|&start| handle::interpretations(start, site)).filter(is_loose));
    let mut distinct: Vec<Work> = Vec::new();
    for work in works {
        if !distinct.iter().any(|it| it.is_same(&work) && it.conversion == work.conversion) {
            distinct.push(work);
        }
    }
    distinct
}

impl Work {
    pub fn is_same(&self, other: &Self) -> bool {
        self.expression == other.expression && self.usage == other.usage
    }

    /// The expressions that start the work.
    pub fn places(&self) -> Vec<Syntax> {
        if let PromiseUse::Buffered(buffer) = &self.usage { buffer.calls.clone() } else { vec![self.expression] }
    }

    pub fn is_inside(&self, code: Syntax) -> bool {
        self.places().into_iter().all(|place| code.holds(place))
    }

    pub fn statement(&self) -> Option<Syntax> {
        self.expression.statement()
    }

    /// Whether this work may go on to start `other`, which may be itself.
    pub fn may_start(&self, other: &Self) -> bool {
        let mut reached = match self.usage {
            PromiseUse::Rest(first, _) => std::iter::once(first).chain(first.following()).collect(),
            _ => vec![self.expression],
        };
        let own_code = reached.iter().take_while(|it| !it.is(Kind::Function)).count();
        add_functions_used(&mut reached);
        if self.is_same(other) {
            return reached[own_code..].iter().any(|code| code.holds(other.expression));
        }
        let emits = |node: Syntax| is_name(node) && node.name() == "emit";
        let is_out_of_sight =
            !self.expression.same_file(other.expression) || reached.iter().any(|it| it.walk().any(emits));
        is_out_of_sight || reached.iter().any(|code| code.holds(other.expression))
    }

    /// Whether the code awaits the expression already, to no effect.
    pub fn is_awaited(&self) -> bool {
        self.expression.wrapped().within(Kind::Await).is_some() && !matches!(self.usage, PromiseUse::Rest(..))
    }

    /// Passes the promise to a call, written as `open`, the promise and `close`.
    pub fn hand_over(&self, patch: &mut Patch, open: &str, close: &str) -> Option<()> {
        patch.include(&self.conversion);
        match &self.usage {
            PromiseUse::Dropped(outer) => {
                patch.unwrap(*outer, self.expression);
                patch.wrap(self.expression, open, close);
            }
            PromiseUse::Named(holder) | PromiseUse::Stored(holder) => {
                let statement =
                    self.statement().filter(|it| !it.is_exit() && !it.is(Kind::Loop) && !it.is(Kind::If))?;
                patch.after(statement, &format!("{open}{}{close}{END}", self.holder_code(*holder)));
            }
            PromiseUse::Buffered(_) => return None,
            PromiseUse::Obtainable(code) => {
                patch.after(self.statement().filter(|it| !it.is_exit())?, &format!("{open}{code}{close}{END}"))
            }
            PromiseUse::Rest(first, last) => {
                patch.enclose(*first, *last, &format!("{open}(async () => "), &format!(")(){close}{END}"));
            }
            PromiseUse::InExpression => {
                let (name, declaration) = self.lift_out(patch)?;
                patch.before(self.statement()?, &format!("{declaration}\n{open}{name}{close}{END}"));
            }
        }
        Some(())
    }

    /// Whether [`Self::name`] can give the promise a variable in the list that its statement is in.
    pub fn can_be_named(&self) -> bool {
        match &self.usage {
            PromiseUse::Dropped(outer) => outer.within(Kind::ExpressionStatement).is_some(),
            PromiseUse::Named(holder) => holder.within(Kind::Declarator).is_some() && holder.is(Kind::Identifier),
            PromiseUse::Stored(_) | PromiseUse::Buffered(_) => false,
            PromiseUse::InExpression | PromiseUse::Obtainable(_) | PromiseUse::Rest(..) => true,
        }
    }

    /// Puts the promise in a variable, unless it is in one, and returns the variable's name.
    pub fn name(&self, patch: &mut Patch) -> Option<String> {
        if let PromiseUse::Named(holder) = self.usage {
            patch.include(&self.conversion);
            return Some(holder.name().into());
        }
        if self.usage == PromiseUse::InExpression {
            let (name, declaration) = self.lift_out(patch)?;
            patch.ahead_of(self.statement()?, &declaration);
            return Some(name);
        }
        let name = match &self.usage {
            PromiseUse::Obtainable(code) if code.contains(".flush") => {
                patch.declare(self.expression.scope(), &["flushed"])
            }
            PromiseUse::Obtainable(_) => patch.declare(self.expression.scope(), &["finished"]),
            _ => patch.declare_for(self.expression, "work"),
        };
        self.hand_over(patch, &format!("const {name} = "), "")?;
        Some(name)
    }

    /// The code for the promises in a holder.
    pub fn holder_code(&self, holder: Syntax) -> String {
        match self.usage {
            PromiseUse::Stored(_) if self.expression.within(Kind::Property).is_some() => {
                format!("Object.values({})", holder.text())
            }
            PromiseUse::Stored(_) if self.expression.passed_to().is_some_and(|call| call.called() == "set") => {
                format!("{}.values()", holder.text())
            }
            _ => holder.text().into(),
        }
    }

    /// Replaces the expression by a new variable; returns its name, and its declaration for the caller to place.
    fn lift_out(&self, patch: &mut Patch) -> Option<(String, String)> {
        let (expression, statement) = (self.expression, self.statement()?);
        let is_optional = |node: Syntax| node.is(Kind::Choice) || node.is(Kind::Loop);
        let runs_earlier =
            |node: Syntax| matches!(node.kind(), Kind::Await | Kind::Assignment) && node.end() <= expression.start();
        let mut around = expression.ancestors().take_while(|&node| statement.holds(node));
        if !self.conversion.edits.is_empty() || around.any(is_optional) || statement.own_nodes().any(runs_earlier) {
            return None;
        }
        let name = patch.declare_for(expression, "work");
        patch.replace(expression, &name);
        let declaration = format!("const {name} = {}{END}", as_code(expression)?);
        Some((name, declaration))
    }
}

fn is_name(node: Syntax) -> bool {
    matches!(node.kind(), Kind::Identifier | Kind::Member)
}

/// Adds the file's functions and methods that the code names, and those that they name in turn.
fn add_functions_used(reached: &mut Vec<Syntax>) {
    let mut next = 0;
    while let Some(&code) = reached.get(next) {
        for name in code.walk().filter(|&node| is_name(node)) {
            let is_its_method =
                |it: &Syntax| name.is(Kind::Member) && it.is(Kind::Property) && it.name() == name.name();
            let methods = code.tree.root().walk().filter(is_its_method).filter_map(|it| it.child(Slot::Value));
            for function in methods.chain([name]).filter_map(Syntax::definition) {
                if !reached.contains(&function) {
                    reached.push(function);
                }
            }
        }
        next += 1;
    }
}

/// The function that is the last argument of a call, written in place.
fn last_function(call: Syntax) -> Option<Syntax> {
    call.children_in(Slot::Argument).next_back().filter(|argument| argument.is(Kind::Function))
}
