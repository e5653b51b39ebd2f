//! Keeps promises in variables or in a list, so that one place can wait for them all.

use super::specifier::specifier;
use crate::base::handler::Platform;
use crate::fix::context::{FixContext, PlanObstacle};
use crate::fix::text::{END, Patch};
use crate::fix::work::{Buffer, PromiseUse, Work};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot, Tree};

const LIST_NAMES: [&str; 2] = ["pending", "pendingWork"];
const LIST_COMMENT: &str = "// Work that must finish before the invocation ends.";

/// The code for a promise, or for a list of them.
#[derive(PartialEq)]
pub struct Item {
    pub code: String,
    pub many: bool,
}

/// What the place that waits has to wait for.
#[derive(Default)]
pub struct Kept {
    pub items: Vec<Item>,
    /// Whether other code deals with the failure of some of it.
    pub shared: bool,
    /// The arrays among the items that are this repair's to empty.
    pub lists: Vec<String>,
    /// The declaration of the function's own list, for [`Self::declare`].
    declaration: Option<String>,
}

/// Where the waiting happens: in `function`, which sees the variables that its body declares before offset `limit`.
/// With a limit of 0, all the work goes on a list.
#[derive(Clone, Copy)]
pub struct KeptPlace {
    pub function: Syntax,
    pub limit: usize,
}

impl Kept {
    pub fn keep(patch: &mut Patch, context: &FixContext, place: KeptPlace, works: &[Work]) -> Option<Self> {
        let mut kept = Self::default();
        let mut unnamed = Vec::new();
        // Where the function needs a list anyway, new variables beside it would only be noise.
        let is_own = |work: &Work| {
            place.function.holds(work.expression)
                && !matches!(work.usage, PromiseUse::Stored(_) | PromiseUse::Buffered(_))
        };
        let has_list = works.iter().any(|work| is_own(work) && !place.can_name(work));
        for work in works {
            kept.shared |= work.shared || work.expression.function().is_none();
            match work.usage {
                PromiseUse::Buffered(ref buffer) => {
                    patch.include(&work.conversion);
                    kept.add(place.sees_client(buffer).then(|| buffer.flush.clone())?, false);
                }
                PromiseUse::Stored(list) => kept.reuse(patch, context, place, work, list)?,
                PromiseUse::Dropped(_) if has_list && is_own(work) => unnamed.push(work),
                _ if place.can_name(work) => {
                    let name = work.name(patch)?;
                    kept.add(name, work.many);
                }
                _ => unnamed.push(work),
            }
        }
        // One list serves a whole file, and belongs to the invocation if all the work is in sight of it.
        while let Some(first) = unnamed.first().map(|work| work.expression) {
            let together: Vec<_> = unnamed.extract_if(.., |work| work.expression.same_file(first)).collect();
            let name = match together.iter().all(|work| place.function.holds(work.expression)) {
                true => kept.own_list(patch, place.function, &together),
                false => kept.module_list(patch, context, place.function, &together)?,
            };
            together.iter().try_for_each(|work| push(patch, &name, work))?;
        }
        Some(kept)
    }

    /// Declares the function's own list. This comes last, so that it goes outside the patch's other edits.
    pub fn declare(&self, patch: &mut Patch, statement: Syntax) {
        if let Some(declaration) = &self.declaration {
            patch.ahead_of(statement, declaration);
        }
    }

    /// All the promises as one iterable.
    pub fn iterable(&self) -> String {
        match &self.items[..] {
            [Item { code, many: true }] => code.clone(),
            _ => format!("[{}]", self.elements()),
        }
    }

    pub fn elements(&self) -> String {
        let element = |item: &Item| format!("{}{}", if item.many { "..." } else { "" }, item.code);
        self.items.iter().map(element).collect::<Vec<_>>().join(", ")
    }

    /// The one promise, if there is just one and its failure is nobody else's concern.
    pub fn single(&self) -> Option<&str> {
        match &self.items[..] {
            [Item { code, many: false }] if !self.shared => Some(code),
            _ => None,
        }
    }

    pub fn add(&mut self, code: String, many: bool) {
        let item = Item { code, many };
        if !self.items.contains(&item) {
            self.items.push(item);
        }
    }

    fn own_list(&mut self, patch: &mut Patch, function: Syntax, works: &[&Work]) -> String {
        let name = patch.declare(function, &LIST_NAMES);
        self.declaration = Some(declaration(function.tree, &name, works));
        self.add(name.clone(), true);
        self.lists.push(name.clone());
        name
    }

    fn module_list(
        &mut self,
        patch: &mut Patch,
        context: &FixContext,
        function: Syntax,
        works: &[&Work],
    ) -> Option<String> {
        refuse_if_invocations_overlap(context)?;
        let first = works.first()?.expression;
        let root = first.tree.root();
        let drained = root.own_nodes().find(|&node| is_drained_list(node));
        let name = drained.map_or_else(|| patch.declare(root, &LIST_NAMES), |list| list.name().into());
        let (export, local) = share(patch, context, function, first.tree, &name, drained)?;
        if drained.is_none() {
            let user = root.children().find(|statement| statement.holds(first) || statement.holds(function))?;
            patch.add_paragraph(user, &format!("{LIST_COMMENT}\n{export}{}", declaration(first.tree, &name, works)));
        }
        self.add_drained(local);
        Some(name)
    }

    fn add_drained(&mut self, list: String) {
        self.add(format!("{list}.splice(0)"), true);
        self.lists.push(list);
    }

    /// Waits for the list that the code puts the promise in already.
    fn reuse(
        &mut self,
        patch: &mut Patch,
        context: &FixContext,
        place: KeptPlace,
        work: &Work,
        list: Syntax,
    ) -> Option<()> {
        let variable = list.origin().declaration()?;
        let statement = variable.statement()?;
        patch.include(&work.conversion);
        if !variable.same_file(place.function) {
            statement.within(Kind::Program).filter(|_| list.is(Kind::Identifier))?;
        } else if !place.sees(statement) {
            return None;
        }
        let (_, local) = share(patch, context, place.function, list.tree, variable.name(), Some(variable))?;
        match is_drained_list(variable) {
            true => refuse_if_invocations_overlap(context).map(|()| self.add_drained(local))?,
            false => self.add(work.holder_code(list).replacen(variable.name(), &local, 1), true),
        }
        Some(())
    }
}

impl KeptPlace {
    fn can_name(self, work: &Work) -> bool {
        let Some(statement) = work.statement().filter(|_| work.can_be_named()) else { return false };
        let is_lifted_to_limit = work.usage == PromiseUse::InExpression && statement.start() == self.limit;
        self.limit > 0 && (self.sees(statement) || (is_lifted_to_limit && statement.parent() == self.function.block()))
    }

    fn sees_client(self, buffer: &Buffer) -> bool {
        match buffer.client.origin().declaration().and_then(Syntax::statement) {
            Some(declaration) => self.sees(declaration),
            None => buffer.calls.iter().all(|call| call.function() == Some(self.function)),
        }
    }

    /// Whether what the statement declares is in scope where the waiting happens.
    fn sees(self, statement: Syntax) -> bool {
        let statement = statement.within(Kind::Export).unwrap_or(statement);
        match statement.parent() {
            Some(list) if Some(list) == self.function.block() => statement.start() < self.limit,
            Some(list) => statement.is_listed() && list.holds(self.function),
            None => false,
        }
    }
}

/// A module's list belongs to one invocation only where an instance runs one at a time.
fn refuse_if_invocations_overlap(context: &FixContext) -> Option<()> {
    match context.handler.platform {
        Platform::Lambda | Platform::OpenWhisk => Some(()),
        _ => context.refuse(PlanObstacle::SharedList),
    }
}

/// Adds the work to a module's list that `function` waits for since an earlier repair.
pub fn add_to_drained_list(function: Syntax, works: &[Work]) -> Option<Patch> {
    let list = function
        .walk()
        .filter(|it| it.is(Kind::Identifier))
        .filter_map(Syntax::declaration)
        .find(|&it| is_drained_list(it))?;
    let mut patch = Patch::default();
    works
        .iter()
        .try_for_each(|work| push(&mut patch, list.name(), work).filter(|()| work.expression.same_file(list)))?;
    Some(patch)
}

/// Adds the work to a list.
pub fn push(patch: &mut Patch, list: &str, work: &Work) -> Option<()> {
    work.hand_over(patch, &format!("{list}.push({}", if work.many { "..." } else { "" }), ")")
}

fn declaration(tree: &Tree, name: &str, works: &[&Work]) -> String {
    let may_be_absent = |work: &&Work| work.expression.text().contains("?.") || work.expression.is(Kind::Choice);
    let annotation = match (tree.is_typescript(), works.iter().any(|work| work.shared || may_be_absent(work))) {
        (false, _) => "",
        (true, false) => ": PromiseLike<unknown>[]",
        (true, true) => ": unknown[]",
    };
    format!("const {name}{annotation} = []{END}")
}

/// Whether this declares a module's list of work, which each invocation empties, as an earlier repair does.
fn is_drained_list(variable: Syntax) -> bool {
    let is_emptied = || variable.mentions().any(|it| it.next_link().is_some_and(|call| call.called() == "splice"));
    let is_ours = || variable.tree.text[..variable.start()].lines().nth_back(1) == Some(LIST_COMMENT);
    variable.slot() == Slot::Target
        && variable.within(Kind::Declarator).is_some()
        && variable.function().is_none()
        && LIST_NAMES.contains(&variable.name())
        && (is_ours() || is_emptied())
}

/// Lets `function` use a top-level variable of `tree`. Returns what goes before its declaration, and its name there.
fn share(
    patch: &mut Patch,
    context: &FixContext,
    function: Syntax,
    tree: &Tree,
    name: &str,
    declared: Option<Syntax>,
) -> Option<(&'static str, String)> {
    if function.same_file(tree.root()) {
        return Some(("", name.into()));
    }
    let export = patch.export(tree, name, declared.and_then(Syntax::statement));
    Some((export, patch.import(function.tree, name, &specifier(context.project, function.tree, &tree.path)?)))
}
